import pytest

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.judge.submission import mark_files
from grader.portable.loader.records import Limits
from grader.programs import IMPORTS
from grader.run import Runner
from grader.stats.rounds import Policy


@pytest.fixture(scope="package")
def marked():
    """One part of a lecture preset, or of a course's own exercise."""
    with Runner(Limits(), confinement="best") as runner:

        def mark(id, part, source, course=None, file="a.py"):
            task = Task(id, parts=[part], preset="lecture")
            question = draw_question(load(find(id, course)), task, 0, Policy())
            files = {file: (IMPORTS * file.endswith(".py") + source).encode()}
            return mark_files(runner, files, [question], 1, Policy())[0][0]

        yield mark

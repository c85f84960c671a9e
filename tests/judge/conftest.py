import textwrap

import pytest

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.judge.submission import mark_files
from grader.portable.loader.records import Limits
from grader.run import Runner
from grader.stats.rounds import Policy


@pytest.fixture(scope="package")
def runner():
    with Runner(Limits(cpu_seconds=5, statement_seconds=0.3, tiny_call_seconds=0.3), confinement="best") as runner:
        yield runner


@pytest.fixture
def mark(runner):
    """Mark text against an exercise's lecture preset, through the real path. Gives the results by part."""

    def mark(exercise, text, *, file="answers.py", seed=0, **task):
        question = draw_question(load(find(exercise)), Task(exercise, preset="lecture", **task), 0, Policy())
        source = "import math, random\nimport numpy as np\n" * file.endswith(".py") + textwrap.dedent(text)
        results, _ = mark_files(runner, {file: source.encode()}, [question], seed, Policy())
        return {result.name: result for result in results}

    return mark

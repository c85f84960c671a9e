"""Marking one student's files against their questions."""

from collections.abc import Mapping, Sequence

from grader.bank.questions import Question
from grader.errors import InputError
from grader.judge.marking import mark_question, unmarked
from grader.judge.results import USUAL_CREDITS, Credits, PartResult
from grader.portable.loader.records import Note
from grader.run import Runner
from grader.seeds import derive_seed
from grader.stats.rounds import Policy


def mark_files(
    runner: Runner,
    files: Mapping[str, bytes],
    questions: Sequence[Question],
    seed: int,
    policy: Policy,
    credits: Credits = USUAL_CREDITS,
) -> tuple[list[PartResult], list[Note]]:
    """Every part's result, and the notes from loading. Raises InputError only if confinement is refused."""
    names = [part.name for question in questions for part in question.parts]
    try:
        with runner.open(files, names, derive_seed(seed, "load")) as work:
            marked = [
                mark_question(question, work, seed, policy, credits, runner.limits.cpu_seconds)
                for question in questions
            ]
            return [result for results in marked for result in results], list(work.notes)
    except InputError:
        raise
    except Exception as error:
        return unmarked(questions, error), []

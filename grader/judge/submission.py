"""Marking one student's files against their questions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from grader.bank.questions import Question, data_files
from grader.errors import InputError
from grader.judge.marking import mark_question, unmarked
from grader.judge.results import USUAL_CREDITS, Credits, PartResult
from grader.portable.loader.records import Note
from grader.run import Runner
from grader.seeds import derive_seed
from grader.stats.rounds import Policy


@dataclass(frozen=True)
class Background:
    """What a student's earlier hand-ins mean for marking this one."""

    passed_over: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by part: files that repeat an old answer
    typed: Mapping[str, str] = field(default_factory=dict)  # by part: earlier answers, which others may follow from


NO_BACKGROUND = Background()


def mark_files(
    runner: Runner,
    files: Mapping[str, bytes],
    questions: Sequence[Question],
    seed: int,
    policy: Policy,
    credits: Credits = USUAL_CREDITS,
    background: Background = NO_BACKGROUND,
) -> tuple[list[PartResult], list[Note]]:
    """Every part's result, and the notes from loading. Raises InputError only if confinement is refused."""
    names = [part.name for question in questions for part in question.parts]
    try:
        with runner.open(with_data(files, questions), names, derive_seed(seed, "load"), background.passed_over) as work:
            marked = [
                mark_question(question, work, seed, policy, credits, runner.limits.cpu_seconds, background.typed)
                for question in questions
            ]
            return [result for results in marked for result in results], list(work.notes)
    except InputError:
        raise
    except Exception as error:
        return unmarked(questions, error), []


def with_data(files: Mapping[str, bytes], questions: Sequence[Question]) -> Mapping[str, bytes]:
    """The handout's data files lie beside every script and notebook, unless the student handed in their own."""
    folders = {PurePosixPath(name).parent for name in files if name.lower().endswith((".py", ".ipynb"))}
    data = data_files(questions)
    return {str(folder / name): text.encode() for folder in folders for name, text in data.items()} | dict(files)

"""`calibrate`: measuring how often right programs are rejected, and mistakes are caught and named.

Programs run in this process, through the same seeding, tests and diagnosis as a student's.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import cycle
from typing import Any

import numpy as np

from grader.bank.catalogue import Entry
from grader.bank.loading import blame_author, load
from grader.bank.questions import Question
from grader.judge.fairness import sample_questions
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.rounds import Policy
from grader.version import __version__


@dataclass(frozen=True)
class Effort:
    rounds: int  # right rounds for each part
    trials: int  # markings of each mistake
    namings: int  # diagnoses of each mistake
    variants: int
    rate: float


@dataclass(frozen=True)
class Cell:
    """One thing to measure: a part's right program, or one of its mistakes."""

    entry: Entry
    part: str
    mistake: str | None
    key: str  # changes with the programs, plans and effort, so that a kept measurement can be trusted


@dataclass(frozen=True)
class Measurement:
    key: str
    exercise: str
    part: str
    mistake: str | None
    sizes: Sequence[int]  # the least and most simulations a round, over the variants
    tries: int
    rejected: int  # rounds of a right program; whole markings of a mistake
    baseline_rejected: int
    namings: int = 0
    named: int = 0
    misnamed: int = 0


@dataclass(frozen=True)
class _Subject:
    """One program on one variant."""

    part: FunctionPart
    question: Question
    program: Program
    policy: Policy

    @property
    def plan(self) -> Mapping[str, Any]:
        return self.question.plans[self.part.name]

    def case(self, seed: int) -> Case:
        return Case(self.program, seed, self.policy, partial(self.question.variant.mistakes_in, self.part), self.plan)

    def verdict(self, seed: int) -> Verdict:
        return self.part.judge_function(self.case(seed))


@lru_cache(maxsize=2)
def _subjects(entry: Entry, effort: Effort) -> dict[tuple[str, str | None], list[_Subject]]:
    policy = Policy(effort.rate)
    subjects: dict[tuple[str, str | None], list[_Subject]] = {}
    for _, question in sample_questions(load(entry), effort.variants, policy):
        for part in question.parts:
            if isinstance(part, FunctionPart) and part.is_statistical:
                hidden = question.plans[part.name]["hidden"]
                answers = [(None, answer) for answer in question.variant.right_answers[part.name][:1]]
                wrong = [(m.id, m.answer) for m in question.variant.mistakes_in(part) if m.id not in hidden]
                for mistake, answer in (*answers, *wrong):
                    subjects.setdefault((part.name, mistake), []).append(
                        _Subject(part, question, answer.as_handed_in(), policy)
                    )
    return subjects


def cells(entry: Entry, effort: Effort) -> list[Cell]:
    with blame_author(entry):
        subjects = _subjects(entry, effort)
    sources = {key: [subject.program.definition for subject in group] for key, group in subjects.items()}
    found = []
    for (part, mistake), group in subjects.items():
        # A mistake is named among its rivals, so it depends on them too.
        programs = [listed for key, listed in sources.items() if key[0] == part and bool(key[1]) == bool(mistake)]
        inputs = repr((__version__, effort, part, mistake, programs, [(s.part.fingerprint, s.plan) for s in group]))
        found.append(Cell(entry, part, mistake, f"{derive_seed('calibration', inputs):x}"))
    return found


@contextmanager
def measurer(effort: Effort) -> Iterator[Callable[[Cell], Measurement]]:
    with np.errstate(all="ignore"):
        yield partial(measure, effort=effort)


def measure(cell: Cell, effort: Effort) -> Measurement:
    subjects = _subjects(cell.entry, effort)[cell.part, cell.mistake]

    def runs(purpose: str, count: int) -> Iterator[tuple[_Subject, int]]:
        seeds = (derive_seed(purpose, cell.part, cell.mistake or "", number) for number in range(count))
        return zip(cycle(subjects), seeds)

    is_mistake = cell.mistake is not None
    tries = effort.trials if is_mistake else effort.rounds
    rejected = baseline = 0
    with blame_author(cell.entry):
        for subject, seed in runs("tries", tries):
            ours, theirs = subject.part.rejections(subject.case(seed), confirmed=is_mistake)
            # A library sampler passes the tests, and loses marks only afterwards.
            rejected += ours or (is_mistake and subject.verdict(seed).credit < 1)
            baseline += theirs
        names = [subject.verdict(seed).mistake for subject, seed in runs("names", effort.namings * is_mistake)]
    sizes = [subject.part.simulations(subject.plan) for subject in subjects]
    named = names.count(cell.mistake)
    return Measurement(
        cell.key, cell.entry.id, cell.part, cell.mistake, (min(sizes), max(sizes)), tries, rejected, baseline,
        namings=len(names), named=named, misnamed=len(names) - named - names.count(None),
    )  # fmt: skip

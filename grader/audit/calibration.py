"""`calibrate`: measuring how often right programs are rejected, and mistakes are caught and named.

Programs run in this process, through the same seeding, tests and diagnosis as a student's.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import cycle
from typing import Any

import numpy as np
from scipy import special

from grader.bank.catalogue import Entry
from grader.bank.loading import blame_author, load
from grader.bank.questions import Question
from grader.judge.fairness import sample_question
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.rounds import Policy
from grader.version import __version__

_MOST_BASELINE_TRIES = 100
CONFIDENCE = 0.995  # at each of the two sizes of a count, so 99% in all


@dataclass(frozen=True)
class Effort:
    rounds: int  # for each right program on each variant; five times as many if any is rejected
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
    worst: Sequence[int] = (0, 0)  # rejected rounds and tries, of the right program and variant with the highest limit
    programs: int = 0  # right ones, counted on every variant
    lost: int = 0  # markings in which a right program lost marks
    baseline_tries: int = _MOST_BASELINE_TRIES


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
        variant = self.question.variant
        known = partial(variant.mistakes_in, self.part)
        return Case(
            self.program, seed, self.policy, known, self.plan, right=lambda: variant.right_answers[self.part.name]
        )

    def verdict(self, seed: int, *, names: bool = True) -> Verdict:
        """Without `names`, no time goes to comparing a failure with the known mistakes."""
        case = self.case(seed)
        return self.part.judge_function(case if names else replace(case, diagnoses=False))


@lru_cache(maxsize=2)
def _subjects(entry: Entry, effort: Effort) -> dict[tuple[str, str | None], list[_Subject]]:
    policy = Policy(effort.rate)
    subjects: dict[tuple[str, str | None], list[_Subject]] = {}
    for number in range(effort.variants + 1):
        question = sample_question(load(entry), number, policy)[1]
        for part in question.parts:
            if isinstance(part, FunctionPart) and part.is_statistical:
                hidden = question.plans[part.name]["hidden"]
                answers = [(None, answer) for answer in question.variant.right_answers[part.name]]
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
    sizes = [subject.part.simulations(subject.plan) for subject in subjects]
    plainly = min(_MOST_BASELINE_TRIES, effort.trials if cell.mistake else effort.rounds * len(subjects))
    found = partial(
        Measurement, cell.key, cell.entry.id, cell.part, cell.mistake, (min(sizes), max(sizes)), baseline_tries=plainly
    )

    def seed(*purpose: object) -> int:
        return derive_seed("calibration", cell.part, cell.mistake or "", repr(purpose))

    with blame_author(cell.entry):
        cases = ((s, s.case(seed("plain", i))) for i, s in zip(range(plainly), cycle(subjects)))
        baseline = sum(subject.part.is_rejected_plainly(case) for subject, case in cases)
        if cell.mistake is None:
            counts = [_rejections(subject, effort.rounds, partial(seed, i)) for i, subject in enumerate(subjects)]
            worst = max(counts, key=lambda count: upper_limit(count[0], count[1], CONFIDENCE))
            rejected, tries, lost = map(sum, zip(*counts, strict=True))
            return found(tries, rejected, baseline, worst=worst[:2], programs=len(subjects), lost=lost)
        runs = zip(range(max(effort.trials, effort.namings)), cycle(subjects))
        verdicts = [subject.verdict(seed(i), names=i < effort.namings) for i, subject in runs]
    names = [verdict.mistake for verdict in verdicts[: effort.namings]]
    named = names.count(cell.mistake)
    return found(
        len(verdicts), sum(verdict.credit < 1 for verdict in verdicts), baseline,
        namings=len(names), named=named, misnamed=len(names) - named - names.count(None),
    )  # fmt: skip


def upper_limit(count: int, tries: int, confidence: float) -> float:
    """Clopper and Pearson's exact one-sided limit for a binomial rate."""
    return 1.0 if count >= tries else float(special.betaincinv(count + 1, tries - count, confidence))


def _rejections(subject: _Subject, rounds: int, seed: Callable[[int], int]) -> tuple[int, int, int]:
    """Of whole markings: how many rejected in their first round, how many there were, and how many lost marks."""
    rejected = tries = lost = 0
    while tries < (5 * rounds if rejected else rounds):
        verdict = subject.verdict(seed(tries))
        rejected += any(round["rejected"] for round in verdict.evidence["rounds"][:1])
        tries, lost = tries + 1, lost + (verdict.credit < 1)
    return rejected, tries, lost

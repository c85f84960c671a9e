"""`calibrate`: measuring how often right programs are rejected, and mistakes are caught and named.

Random programs run in this process, through the same seeding, tests and diagnosis as a student's. Typed answers and
functions without chance are handed in as files.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import cycle
from typing import Any, TypeGuard

import numpy as np
from scipy import special

from grader.audit.auditing import answers_checked, combined
from grader.authoring import Part, Simulation
from grader.bank.catalogue import Entry
from grader.bank.loading import blame_author, load
from grader.bank.questions import Question, Task, set_question
from grader.bank.variants import Variant, drawn_parameters
from grader.course.edition import MARKING_CODE
from grader.judge.fairness import planned, sample_question
from grader.kinds.arguments import WithArguments
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict
from grader.portable.loader.records import Limits
from grader.programs import Program
from grader.run import Runner
from grader.seeds import derive_seed
from grader.stats.findings import WAY
from grader.stats.rounds import Policy

EXACT = "Exact"  # in place of a part and a kind, for all of an exercise's parts whose marks do not depend on chance
_MOST_BASELINE_TRIES = 20  # for each cell. It is only reported for many cells together
_WHERE_PROVED = 1 / 5  # of the rounds. The bound for a simulation rests on its exact tests, so these only check them
_AFTER_A_REJECTION = 5  # times as many rounds, which keeps the limit on the level as low as with none
CONFIDENCE = 0.995  # at each of the two sizes of a count, so 99% in all


@dataclass(frozen=True)
class Effort:
    rounds: int  # for each right program on each variant
    trials: int  # markings of each mistake
    namings: int  # diagnoses of each mistake. Exact parts, which vary only by variant, get so many variants
    variants: int
    rate: float


@dataclass(frozen=True)
class Cell:
    """One thing to measure: a part's right program, or one of its mistakes."""

    entry: Entry
    part: str
    mistake: str | None
    key: str  # changes with the marking code, exercise and effort, so that a kept measurement can be trusted


@dataclass(frozen=True)
class Measurement:
    key: str
    exercise: str
    part: str
    mistake: str | None
    sizes: Sequence[int]  # the least and most simulations a round, over the variants
    tries: int
    rejected: int  # rounds of a right program; otherwise whole markings of mistakes
    baseline_rejected: int
    namings: int = 0
    named: int = 0
    misnamed: int = 0
    worst: Sequence[int] = (0, 0)  # rejected rounds and tries, of the right program and variant with the highest limit
    programs: int = 0  # right ones, counted on every variant
    lost: int = 0  # markings in which a right program lost marks
    baseline_tries: int = 0
    kind: str = ""
    is_proved: bool = False
    right_tries: int = 0  # markings of right answers
    slightly_off: int = 0  # of those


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
            if _is_random(part):
                hidden = question.plans[part.name]["hidden"]
                answers = [(None, answer) for answer in question.variant.right_answers[part.name]]
                wrong = [(m.id, m.answer) for m in question.variant.mistakes_in(part) if m.id not in hidden]
                for mistake, answer in (*answers, *wrong):
                    subjects.setdefault((part.name, mistake), []).append(
                        _Subject(part, question, answer.handed_in, policy)
                    )
    return subjects


def cells(entry: Entry, effort: Effort) -> list[Cell]:
    with blame_author(entry):
        wanted = [*_subjects(entry, effort), (EXACT, None)]
    measured_on = repr((MARKING_CODE, load(entry).digest, effort))
    return [Cell(entry, *each, f"{derive_seed('calibration', measured_on, repr(each)):x}") for each in wanted]


@contextmanager
def measurer(effort: Effort) -> Iterator[Callable[[Cell], Measurement]]:
    # The programs are the author's own, so whatever confinement exists will do.
    with np.errstate(all="ignore"), Runner(Limits(), confinement="best") as runner:
        yield lambda cell: _exact(cell, effort, runner) if cell.part == EXACT else _by_chance(cell, effort)


def _exact(cell: Cell, effort: Effort, runner: Runner) -> Measurement:
    source, audits = load(cell.entry), []
    for number in range(effort.namings):
        variant = Variant(source, drawn_parameters(source, derive_seed("calibration", number)))
        question = set_question(variant, Task(cell.entry.id))
        question = replace(question, parts=tuple(part for part in question.parts if not _is_random(part)))
        audits.append(answers_checked(planned(question, Policy(effort.rate)), runner, f"calibration {number}"))
    tried, passed = (whole := combined(audits)[0]).tried, whole.passed
    return Measurement(
        cell.key, cell.entry.id, EXACT, None, (), tried["caught"], passed["caught"], 0, kind=EXACT,
        namings=tried["named"], named=passed["named"],
        right_tries=tried["right"], lost=tried["right"] - passed["right"],
    )  # fmt: skip


def _is_random(part: Part) -> TypeGuard[FunctionPart]:
    return isinstance(part, FunctionPart) and part.is_statistical


def _by_chance(cell: Cell, effort: Effort) -> Measurement:
    subjects = _subjects(cell.entry, effort)[cell.part, cell.mistake]
    sizes = [subject.part.simulations(subject.plan) for subject in subjects]
    plainly = min(_MOST_BASELINE_TRIES, effort.trials if cell.mistake else effort.rounds * len(subjects))
    kind = type(part.parts[0] if isinstance(part := subjects[0].part, WithArguments) else part).__name__
    is_proved = isinstance(part, Simulation)
    found = partial(
        Measurement, cell.key, cell.entry.id, cell.part, cell.mistake, (min(sizes), max(sizes)),
        baseline_tries=plainly, kind=kind, is_proved=is_proved,
    )  # fmt: skip

    def seed(*purpose: object) -> int:
        return derive_seed("calibration", cell.part, cell.mistake or "", repr(purpose))

    with blame_author(cell.entry):
        cases = ((s, s.case(seed("plain", i))) for i, s in zip(range(plainly), cycle(subjects)))
        baseline = sum(subject.part.is_rejected_plainly(case) for subject, case in cases)
        if cell.mistake is None:
            rounds = math.ceil(effort.rounds * (_WHERE_PROVED if is_proved else 1))
            counts = [_outcomes(subject, rounds, partial(seed, i)) for i, subject in enumerate(subjects)]
            worst = max(counts, key=lambda count: upper_limit(count["rejected"], count["tries"], CONFIDENCE))
            total = sum(counts, Counter())
            return found(
                total["tries"], total["rejected"], baseline, worst=(worst["rejected"], worst["tries"]),
                programs=len(subjects), right_tries=total["tries"], lost=total["lost"], slightly_off=total["off"],
            )  # fmt: skip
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


def _outcomes(subject: _Subject, rounds: int, seed: Callable[[int], int]) -> Counter[str]:
    """Of whole markings of a right program. One is "rejected" if its first round is."""
    counts = Counter[str]()
    while counts["tries"] < (_AFTER_A_REJECTION * rounds if counts["rejected"] else rounds):
        verdict = subject.verdict(seed(counts["tries"]))
        counts["tries"] += 1
        counts["rejected"] += any(round["rejected"] for round in verdict.evidence["rounds"][:1])
        counts["lost"] += verdict.credit < 1
        counts["off"] += WAY in verdict.evidence
    return counts

"""Running a function whose steps have a known law, and counting them beside their twins."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.kinds.simulation.laws.law import STEP_NUMBER, Observed, Run
from grader.kinds.simulation.laws.paths import Step
from grader.kinds.simulation.running import Design, repeated
from grader.kinds.verdicts import WrongAnswer
from grader.portable.loader.records import StudentFailure, Work
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.findings import Finding
from grader.stats.rounds import Test
from grader.stats.steps import SURE_Z, TWINS, Counted, Cuts, Quantity, Table, rules_out

STEPS = 24_000  # in a round's first run. Right code then mostly rules out a CDF gap of 0.02, or does with one more part
PILOT = 1 / 20  # of that: the run that sets the cuts, and that rules most known mistakes out
_FURTHER = (0.2, 0.2, 0.3, 0.5, 1, 1)  # runs of these shares are added, while the steps are suspect or too few
_SUSPECT_ANEW = 1.2  # times the bar, for a count that was clear. Else each further run would raise fresh false alarms
_NUMBERS = 70_000  # random ones in a round, for a function that shows only its end
_A_CALL = 8  # steps that take as long as a call does by itself
_TO_SIZE = 10  # calls of the right program that show how many steps one takes
_GLARING = 1.4  # times the bar. Chance never gives so much, so a pilot run then suits another law better
# By the size of a run, the times the bar at which a mistake is sure to show in a whole round.
_PLAIN = {PILOT: 1.3, 1 / 4: 1.7, 1: 2.0}
_WORTH_WRITING_OUT = 0.5  # of a round. For less, writing a program out as text takes longer than it saves
_FEWEST_CALLS = 2
_MOST_TIMES = 4  # a round, for the nearest known mistake
_OFTEN_ASTRAY = 0.25  # of the steps are beyond all their twins. Chance gives far fewer, even among a few dozen
_RARE = 5  # times better than the others a rare law must fit, to be the one that a fault is told by


@dataclass(frozen=True)
class Reading:
    """Runs, as read by one of the right laws."""

    runs: Sequence[Run]
    observed: Sequence[Observed]
    cuts: Sequence[Mapping[str, Cuts]]
    law: int  # which one

    @cached_property
    def counted(self) -> Counted:
        return Counted([each.quantities for each in self.observed], self.cuts)

    @property
    def facts(self) -> list[tuple[int, Finding]]:
        """Each with its input."""
        return [(index, fact) for index, each in enumerate(self.observed) for fact in each.facts]

    def clues(self, index: int) -> list[Finding]:
        """From that input, or else from the first that has any."""
        with np.errstate(all="ignore"):
            each = (list(observed.clues()) for observed in (self.observed[index], *self.observed))
            return next(filter(None, each), [])

    @property
    def starts_elsewhere(self) -> bool:
        """Whether first steps often go where right ones never do, and later steps do not."""
        for quantity in (one for each in self.observed for one in each.quantities.values()):
            if STEP_NUMBER in quantity.situations:
                is_first = quantity.situations[STEP_NUMBER].values == 1
                if _share_astray(quantity, is_first) > _OFTEN_ASTRAY > 10 * _share_astray(quantity, ~is_first):
                    return True
        return False

    def after_the_first_step(self) -> "Reading":
        def later(quantity: Quantity) -> Quantity:
            kept = quantity.situations[STEP_NUMBER].values > 1
            situations = {name: replace(each, values=each.values[kept]) for name, each in quantity.situations.items()}
            return replace(quantity, seen=quantity.seen[kept], twins=quantity.twins[:, kept], situations=situations)

        observed = [
            Observed({label: later(one) for label, one in each.quantities.items()}, clues=each.clues)
            for each in self.observed
        ]
        return replace(self, observed=observed)

    @cached_property
    def p_values(self) -> list[tuple[Table, float, float]]:
        """For each quantity: its most suspect table, and p for being exactly right and for being inside the zone."""
        found = []
        for label in dict.fromkeys(table.label for table in self.counted.tables):
            own = sorted((t for t in self.counted.tables if t.label == label), key=lambda table: -table.suspicion)
            ps = [self.counted.p_values(table) for table in own[:1] + [t for t in own[1:4] if t.suspicion > 1]]
            found.append((own[0], min(exact for exact, _ in ps), min(zone for _, zone in ps)))
        return found

    @property
    def p(self) -> float:
        return min(exact for _, exact, _ in self.p_values)

    @property
    def tests(self) -> list[Test]:
        """Of being inside the zone. Each p already allows for all the other counts."""
        return [
            Test(table.label.rstrip(","), float(np.abs(table.z).max()), zone, 1.0, proved=True)
            for table, _, zone in self.p_values
        ]


def _share_astray(quantity: Quantity, rows: np.ndarray) -> float:
    seen, twins = quantity.seen[rows], quantity.twins[:, rows]
    return float(np.mean((seen < twins.min()) | (seen > twins.max()))) if len(seen) else 0.0


class Stepper:
    """One function's runs. Its own pilot run sets the cuts, so they suit the states that it reaches."""

    def __init__(self, design: Design, work: Work, counts: Sequence[int], seed: int) -> None:
        self._design, self._counts, self._seed = design, counts, derive_seed(seed, "pilot")
        self._pilot_runs = self._runs(work, PILOT, self._seed)
        self._pilots: dict[int, Reading] = {}

    @property
    def seconds_a_round(self) -> float:
        """Judging by the pilot run."""
        runs = zip(self._pilot_runs, self._counts, strict=True)
        return sum(run.output.seconds * count / _calls(count, PILOT) for run, count in runs)

    def _pilot_by(self, law: int) -> Reading:
        if law not in self._pilots:
            self._pilots[law] = self._read(self._pilot_runs, law, self._seed)
        return self._pilots[law]

    @cached_property
    def pilot(self) -> Reading:
        """By the first law that it fits, or else by the nearest."""
        laws = range(len(self._design.laws))
        if len(laws) == 1:
            return self._pilot_by(0)
        fitting = (pilot for pilot in map(self._pilot_by, laws) if pilot.counted.suspicion <= _GLARING)
        return next(fitting, None) or min(map(self._pilot_by, laws), key=self._misfit)

    def readings(self, work: Work, size: float, seed: int, level: float) -> list[Reading]:
        """By each right law, the one that fits best first; or by one alone, if the steps fit that at `level`."""
        runs, readings = self._runs(work, size, seed), []
        for law in sorted(range(len(self._design.laws)), key=lambda law: law != self.pilot.law):
            readings.append(self._read(runs, law, seed, self._pilot_by(law).cuts))
            if readings[-1].p > level:
                return readings[-1:]
        return sorted(readings, key=self._misfit)

    def steps_to_clear(self, first: Reading, work: Work, seed: int, gap: float) -> int:
        """How many steps it takes until none are suspect and that CDF gap is ruled out; 0 if a few more do not."""
        tables = first.counted.tables
        suspects = [True] * len(tables)
        for number, share in enumerate([*_FURTHER, 0]):
            suspects = [t.suspicion > (1 if was else _SUSPECT_ANEW) for t, was in zip(tables, suspects, strict=True)]
            if not any(suspects) and rules_out(tables, gap):
                return int(max(table.steps.max() for table in tables))
            if not share or (further := self.like(first, work, share, derive_seed(seed, number))).facts:
                break
            tables = [table + more for table, more in zip(tables, further.counted.tables, strict=True)]
        return 0

    def _misfit(self, reading: Reading) -> float:
        """A bug upsets a few of the quantities, and another law than the student's upsets them all."""
        worst: dict[tuple[str, bool], float] = {}
        for table in reading.counted.tables:
            worst[table.label, False] = max(worst.get((table.label, False), 1), table.suspicion)
            if table.situation == STEP_NUMBER:  # the step from a lopsided start tells most about the order of updates
                worst[table.label, True] = max(worst.get((table.label, True), 1), np.abs(table.z[0]).max() / table.bar)
        # A rare law, such as a mixture of the others, is vague enough to fit many a bug better than they do.
        return statistics.geometric_mean(worst.values()) * (_RARE if self._design.laws[reading.law].is_rare else 1)

    def like(self, other: Reading, work: Work, size: float, seed: int) -> Reading:
        return self._read(self._runs(work, size, seed), other.law, seed, other.cuts)

    def _runs(self, work: Work, size: float, seed: int) -> list[Run]:
        if isinstance(work, Program) and size < _WORTH_WRITING_OUT:
            work = work.as_it_is
        runs = []
        for index, count in enumerate(_calls(count, size) for count in self._counts):
            call, output = repeated(self._design, work, index, count, math.ceil(size), derive_seed(seed, index))
            starts = np.array([row[0] for row in call.arguments], dtype=float) if call.count == 1 < count else None
            runs.append(Run(self._design.inputs[index], output, starts))
        return runs

    def _read(self, runs: Sequence[Run], law: int, seed: int, cuts: Sequence[Mapping[str, Cuts]] = ()) -> Reading:
        with np.errstate(all="ignore"):
            observed = self._design.laws[law].observe(runs, np.random.default_rng(derive_seed(seed, "twins")))
        observed = [self._design.with_facts(run, each) for run, each in zip(runs, observed, strict=True)]
        cuts = cuts or [{label: Cuts.of(one) for label, one in each.quantities.items()} for each in observed]
        return Reading(runs, observed, cuts, law)


def _calls(count: int, size: float) -> int:
    """In one request, of a run of that size."""
    return max(round(count * min(size, 1)), _FEWEST_CALLS)


def reach_of(steps: float) -> float:
    """The gap in the CDF of a step that so many are sure to show, if no more are taken."""
    return min(1.0, 2 * SURE_Z * 0.5 * math.sqrt((1 + 1 / TWINS) / max(steps, 1)))


def plan(design: Design, mistakes: Sequence[WrongAnswer], right: Work, seed: int) -> dict[str, Any]:
    """Each input gets an equal share of the time."""
    right = right.as_it_is if isinstance(right, Program) else right
    costs = [_cost_of_a_call(design, right, index, seed) for index in range(len(design.inputs))]
    budget = design.laws[0].effort * (STEPS if design.entries[0].is_ragged else _NUMBERS / 2)
    each = budget / sum(max(cost, 1) / (cost + _A_CALL) for cost in costs)
    calls = [math.ceil(each / (cost + _A_CALL)) for cost in costs]
    needed = [(mistake.id, _times_needed(design, mistake.answer, calls, seed)) for mistake in mistakes]
    times = max([1, *(times for _, times in needed if times <= _MOST_TIMES)])
    return {
        "calls": [math.ceil(times * count) for count in calls],
        "hidden": [id for id, times in needed if times > _MOST_TIMES],
    }


def _cost_of_a_call(design: Design, right: Work, index: int, seed: int) -> float:
    """Its steps or, if it shows none, half of its random numbers."""
    if isinstance(law := design.laws[0], Step) and design.entries[0].is_ragged:
        return float(design.inputs[index][law.count])
    output = right.call(design.call(index, _TO_SIZE, seed))
    return (len(output.entries[0].values) if design.entries[0].is_ragged else (output.numbers_used or 0) / 2) / _TO_SIZE


def _times_needed(design: Design, program: Work, calls: Sequence[int], seed: int) -> float:
    """How many times a round it takes to show the mistake plainly."""
    try:
        stepper = Stepper(design, program, calls, seed)
        for size, plain in _PLAIN.items():
            reading = stepper.pilot if size == PILOT else stepper.like(stepper.pilot, program, size, seed)
            if reading.facts or reading.counted.suspicion > plain:
                return 1
    except StudentFailure:
        return 1
    return (plain / reading.counted.suspicion) ** 2

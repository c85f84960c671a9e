"""Running a function whose steps have a known law, and counting them beside their twins."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.kinds.simulation.laws.law import STEP_NUMBER, Observed, Run
from grader.kinds.simulation.running import Design, repeated, scaled
from grader.kinds.verdicts import WrongAnswer
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats.findings import Finding
from grader.stats.rounds import Test
from grader.stats.sampler_tests import PROMISED_GAP
from grader.stats.steps import SUSPECT_Z, TWINS, Counted, Cuts, Quantity, Table

# A CDF gap of 0.02 then lies 3.3 standard errors beyond what earns another look, so it is missed once in 2,000.
_SURE_Z = SUSPECT_Z[0] + 3.3
_NOISE = 0.5 * math.sqrt(1 + 1 / TWINS)  # the largest standard error of a share of one step
STEPS = 1000 * math.ceil(1.1 * (_SURE_Z * _NOISE / PROMISED_GAP) ** 2 / 1000)  # a tenth more: a gap falls between cuts
PILOT = 1 / 16  # of a round: the run that sets the cuts, and that rules most known mistakes out
_NUMBERS = 160_000  # random ones in a round, for a function that shows only its end
_A_CALL = 8  # steps that take as long as a call does by itself
_TO_SIZE = 24  # calls of the right program that show how many steps one takes
_PLAIN = 2.0  # times what earns another look. A mistake that shows so plainly in a round is never missed
_MOST_TIMES = 3  # a round, for the nearest known mistake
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

    def after_the_first_step(self) -> "Reading":
        def later(quantity: Quantity) -> Quantity:
            kept = quantity.situations[STEP_NUMBER].values > 1
            situations = {name: replace(each, values=each.values[kept]) for name, each in quantity.situations.items()}
            return replace(quantity, seen=quantity.seen[kept], twins=quantity.twins[:, kept], situations=situations)

        observed = [Observed({label: later(one) for label, one in each.quantities.items()}) for each in self.observed]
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


class Stepper:
    """One function's runs. Its own pilot run sets the cuts, so they suit the states that it reaches."""

    def __init__(self, design: Design, work: Work, counts: Sequence[int], seed: int) -> None:
        self._design, self._counts = design, counts
        runs = self._runs(work, PILOT, seed := derive_seed(seed, "pilot"))
        self._pilots = [self._read(runs, law, seed) for law in range(len(design.laws))]
        if len(design.laws) > 1:
            self._pilots.sort(key=self._misfit)

    @property
    def pilot(self) -> Reading:
        return self._pilots[0]

    def readings(self, work: Work, size: float, seed: int) -> list[Reading]:
        """By each right law, the one that fits best first; or by one alone, if the steps fit that."""
        runs, readings = self._runs(work, size, seed), []
        for pilot in self._pilots:
            readings.append(self._read(runs, pilot.law, seed, pilot.cuts))
            if readings[-1].counted.suspicion <= 1:
                return readings[-1:]
        return sorted(readings, key=self._misfit)

    def _misfit(self, reading: Reading) -> float:
        """A bug upsets a few of the quantities, and another law than the student's upsets them all."""
        worst: dict[str, float] = {}
        for table in reading.counted.tables:
            worst[table.label] = max(worst.get(table.label, 1), table.suspicion)
        # A rare law, such as a mixture of the others, is vague enough to fit many a bug better than they do.
        return statistics.geometric_mean(worst.values()) * (_RARE if self._design.laws[reading.law].is_rare else 1)

    def like(self, other: Reading, work: Work, size: float, seed: int) -> Reading:
        return self._read(self._runs(work, size, seed), other.law, seed, other.cuts)

    def _runs(self, work: Work, size: float, seed: int) -> list[Run]:
        runs = []
        for index, count in enumerate(scaled(self._design, self._counts, min(size, 1))):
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


def reach_of(steps: float) -> float:
    """The gap in the CDF of a step that so many are sure to show."""
    return min(1.0, PROMISED_GAP * math.sqrt(STEPS / max(steps, 1)))


def plan(design: Design, mistakes: Sequence[WrongAnswer], right: Work, seed: int) -> dict[str, Any]:
    """Each input gets an equal share of the time."""
    outputs = [right.call(design.call(index, _TO_SIZE, seed)) for index in range(len(design.inputs))]
    if shows_steps := design.entries[0].is_ragged:
        costs = [len(output.entries[0].values) / _TO_SIZE for output in outputs]
    else:
        costs = [(output.numbers_used or 0) / _TO_SIZE / 2 for output in outputs]
    each = (STEPS if shows_steps else _NUMBERS / 2) / sum(max(cost, 1) / (cost + _A_CALL) for cost in costs)
    calls = [math.ceil(each / (cost + _A_CALL)) for cost in costs]
    needed = [(mistake.id, _times_needed(design, mistake.answer, calls, seed)) for mistake in mistakes]
    times = max([1, *(times for _, times in needed if times <= _MOST_TIMES)])
    calls = [math.ceil(times * count) for count in calls]
    return {
        "calls": calls,
        "steps": round(times * STEPS) if shows_steps else sum(calls),
        "hidden": [id for id, times in needed if times > _MOST_TIMES],
    }


def _times_needed(design: Design, program: Work, calls: Sequence[int], seed: int) -> float:
    """How many times a round it takes to show the mistake plainly."""
    try:
        stepper = Stepper(design, program, calls, seed)
        if stepper.pilot.facts or stepper.pilot.counted.suspicion > _PLAIN:
            return 1
        reading = stepper.readings(program, 1, seed)[0]
    except StudentFailure:
        return 1
    return 1 if reading.facts else (_PLAIN / reading.counted.suspicion) ** 2

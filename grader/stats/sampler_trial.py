"""Putting a sampler through its confirmation rounds, and saying what is wrong if it fails."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from grader.portable.loader.calls import Call, Floats, Output
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats import sampler_findings as findings
from grader.stats import zone
from grader.stats.closer import Look
from grader.stats.draws import Draws, Reference, examine
from grader.stats.facts import SAMPLER
from grader.stats.findings import CLEAR, Finding, found
from grader.stats.rounds import CLOSER_LOOK, SECOND_LOOK, SUSPECT, Policy, Round, Test, Trial, confirm, smallest_level
from grader.stats.sampler_tests import STRUCTURE_TESTS, Aim, battery, dependence_test

_FEWEST_TO_JUDGE = 1000
_FEW_NUMBERS = 100  # from a library: enough only to seed a generator of the student's own
_MOST_CALLS = 100  # enough to top up a rejection sampler that keeps 1% of n proposals


@dataclass(frozen=True)
class Sample:
    values: Floats
    counts: tuple[int, ...] = ()  # how many draws each call returned
    sources: frozenset[str] = frozenset()
    output: Output | None = None  # of the first call

    @property
    def is_home_made(self) -> bool:
        used = self.output.numbers_used if self.output else None
        return used is not None and used < _FEW_NUMBERS


def sample(work: Work, name: str, n: int, seed: int, spoil: Sequence[str] = ()) -> Sample:
    """Up to n draws. A sampler that returns too few is called again, so that its law can still be judged."""
    outputs = [work.call(Call(name, SAMPLER, [[n]], seed, spoil=spoil))]
    counts = list(outputs[0].entries[0].counts)
    while sum(counts) < n and len(counts) < _MOST_CALLS:
        more = min(math.ceil((n - sum(counts)) * len(counts) / max(sum(counts), 1)), _MOST_CALLS - len(counts))
        outputs.append(work.call(Call(name, SAMPLER, [[n]], derive_seed(seed, len(counts)), more, spoil)))
        counts += outputs[-1].entries[0].counts
    if not sum(counts):
        raise StudentFailure("error", f"{name} returned no draws when asked for {n}.")
    batches = [output.entries[0].values for output in outputs]
    values = batches[0] if len(batches) == 1 else np.concatenate(batches)[:n]
    return Sample(values, tuple(counts), frozenset().union(*(output.sources for output in outputs)), outputs[0])


Draw = Callable[[int, int], Sample]  # takes n and a seed


@dataclass(frozen=True)
class SamplerTrial:
    trial: Trial[Draws]
    reference: Reference
    samples: Sequence[Sample]  # each of n draws
    n: int
    draw: Draw

    @property
    def draws(self) -> Draws:
        """All that the last round saw."""
        return self.trial.rounds[-1].data

    @cached_property
    def one_call(self) -> Draws:
        if self.draws.n <= self.n:
            return self.draws
        return examine(self.samples[-1].values, self.reference, self.trial.rounds[-1].seed)

    @property
    def miscount(self) -> Finding | None:
        return findings.count_finding([count for each in self.samples for count in each.counts], self.n)

    def fault_besides_the_law(self) -> Finding | None:
        """What is wrong with a failed sampler whose draws do follow the law, or would if they were not repeated."""
        last = self.trial.rounds[-1]
        if period := next((test for test in last.tests if test.name == "period"), None):
            return findings.period_finding(int(period.statistic), self.one_call, self.reference)
        if self.draws.n < _FEWEST_TO_JUDGE or not len(self.draws.ordered):
            return None
        if self.draws.ordered[0] == self.draws.ordered[-1]:
            return self._constant_finding()
        tests = battery(self.one_call, self.reference)
        if any(test.name == "ties" and test.rejects(CLEAR) for test in tests):
            other = self.draw(self.n, derive_seed(last.seed, "repeats")).values
            tests.append(zone.repeats_test(self.one_call.values, other, last.seed))
        return findings.structure_finding(replace(last, tests=tests, data=self.one_call), self.reference)

    def _constant_finding(self) -> Finding:
        """One random number for all draws shows as a value that changes between calls, or as a seed for each draw."""
        value, seed = self.draws.ordered[0], self.trial.rounds[-1].seed
        is_reseeded = any(each.output and each.output.streams is None for each in self.samples)
        others = (self.draw(20, derive_seed(seed, "constant", number)).values for number in range(40))
        repeats = is_reseeded or any(np.ptp(values) == 0 and values[0] != value for values in others)
        return found("one value", "repeated-draws" if repeats else "", n=self.draws.n, value=value)

    @cached_property
    def cut_off(self) -> Finding | None:
        return findings.cut_off_finding(self.one_call, self.reference)

    def overview(self) -> Finding | None:
        return findings.overview(self.draws, self.reference) if self.draws.n > 1 else None

    def differences(self) -> list[Finding]:
        """Only what every round showed, or one showed clearly."""
        *earlier, last = self.trial.rounds
        level = self.trial.policy.level
        always = [{test.name for test in round.tests if test.rejects(level)} for round in (*earlier, last)]
        clear = {test.name for test in last.tests if test.rejects(CLEAR / 100)}
        failing = clear | (set.intersection(*always) if earlier else set())
        return list(findings.differences(self.draws, self.reference, failing or always[-1]))


def play_round(output: Sample, reference: Reference, aims: Sequence[Aim], seed: int) -> Round[Draws]:
    """Whether the draws are exactly right."""
    draws = examine(output.values, reference, seed)
    return Round(seed, draws.n, battery(draws, reference, aims), draws)


def try_sampler(
    draw: Draw,
    reference: Reference,
    n: int,
    aims: Sequence[Aim],
    policy: Policy,
    seed: int,
    *,
    planned: int = 0,
    is_suspect: bool = False,
) -> SamplerTrial:
    """`planned` is the size that the aims were made for, if that is not n. What `is_suspect` gets a closer look."""
    rounds = Rounds(draw, reference, n, aims, policy, planned or n, [], is_suspect)
    return SamplerTrial(confirm(rounds.play, policy, seed), reference, rounds.samples, n, draw)


def closer_look(draw: Draw, reference: Reference, n: int, seed: int) -> Look[Draws]:
    values = [draw(n, derive_seed(seed, number)).values for number in range(CLOSER_LOOK)]
    return looked_at(examine(np.concatenate(values), reference, seed), reference)


def looked_at(draws: Draws, reference: Reference) -> Look[Draws]:
    """Whether the draws follow exactly the right law, however they were made."""
    edges = zone.fine_edges(reference)
    expected = len(draws.uniform) * np.diff(edges)
    scores = (draws.counts(edges) - expected) / np.sqrt(np.maximum(expected, 1))
    if not len(draws.uniform):
        return Look(0.0, scores, draws)
    tests = [*battery(draws, reference), zone.stretches_test(draws, reference, is_forgiving=False)]
    return Look(_law_p(tests), scores, draws)


def _law_p(tests: Sequence[Test]) -> float:
    return smallest_level([test for test in tests if test.name not in STRUCTURE_TESTS])


@dataclass(frozen=True)
class Rounds:
    """A round accepts draws that look exactly right. It rejects others only if they are outside the zone."""

    draw: Draw
    reference: Reference
    n: int
    aims: Sequence[Aim]
    policy: Policy
    planned: int
    samples: list[Sample]
    is_suspect: bool = False

    def play(self, seed: int) -> Round[Draws]:
        output = self._fresh(seed)
        exact, level = play_round(output, self.reference, self.aims, seed), self.policy.level
        if not exact.rejects(level) and (output.is_home_made or not self._stays_suspect(exact)):
            return exact
        if output.is_home_made and (cycle := self._one_cycle(exact)):
            return cycle
        structure = [test for test in exact.tests if test.name in ("dependence", "too regular")]
        if (judged := self._judged(exact.data, seed, structure)).rejects(level):
            return judged
        more = [self._fresh(derive_seed(seed, "closer", number)).values for number in range(CLOSER_LOOK)]
        ties = []
        if not self.reference.law.has_atoms:
            ties = [zone.repeats_test(more[0], more[1], seed), zone.coarseness_test(more[0], more[1], self.reference)]
        return self._judged(examine(np.concatenate(more), self.reference, seed), seed, ties)

    def _stays_suspect(self, exact: Round[Draws]) -> bool:
        if self.is_suspect or _law_p(exact.tests) > SUSPECT:
            return self.is_suspect
        more = [self._fresh(derive_seed(exact.seed, "second", number)).values for number in range(SECOND_LOOK)]
        draws = examine(np.concatenate(more), self.reference, exact.seed)
        return _law_p(battery(draws, self.reference, self.aims)) <= SUSPECT

    def _judged(self, draws: Draws, seed: int, others: Sequence[Test]) -> Round[Draws]:
        return Round(seed, draws.n, [*zone.law_tests(draws, self.reference, self.aims, self.planned), *others], draws)

    def _fresh(self, seed: int) -> Sample:
        output = self.draw(self.n, seed)
        if self.samples and output.counts == (self.n,) and _is_same_stream(output, self.samples[0]):
            # A home-made generator with a fixed seed may be beyond reseeding, but its later draws are new.
            longer = self.draw((len(self.samples) + 1) * self.n, seed)
            output = replace(output, values=longer.values[-self.n :])
        self.samples.append(output)
        return output

    def _one_cycle(self, exact: Round[Draws]) -> Round[Draws] | None:
        """A short generator has only one cycle to offer. It is the same in every round, so chance must play no part."""
        values = exact.data.values
        if not _period(values) and any(test.name == "too regular" and test.rejects(0.5) for test in exact.tests):
            values = self.draw(CLOSER_LOOK * self.n, exact.seed).values  # most of a cycle is too even, too
        if (period := _period(values)) < 2:
            return None
        if period < self.n:
            return replace(exact, tests=[Test("period", period, 0.0, 1.0, proved=True)])
        draws, start = (examine(values[-size:], self.reference, exact.seed) for size in (period, period * 2 // 3))
        judged, share = self._judged(draws, exact.seed, [dependence_test(start)]), self.policy.decisive_level
        return replace(
            judged, tests=[replace(test, share=test.share * share / self.policy.level) for test in judged.tests]
        )


def _period(values: Floats) -> int:
    """After how many draws the last ones came before; 0 if they did not."""
    data, size = values.tobytes(), 8 * min(400, len(values) // 4)
    start = data.rfind(data[-size:], 0, len(data) - 8)
    period = (len(data) - size - start) // 8
    return period if start >= 0 and np.array_equal(values[period:][-period:], values[:-period][-period:]) else 0


def _is_same_stream(first: Sample, second: Sample) -> bool:
    """The same unordered draws twice. A grid or a constant repeats too, but has no later draws to offer."""
    steps = np.diff(first.values[:100])
    return np.array_equal(first.values, second.values) and bool(steps.min(initial=0) < 0 < steps.max(initial=0))

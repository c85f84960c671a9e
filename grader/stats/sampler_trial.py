"""Putting a sampler through its confirmation rounds, and saying what is wrong if it fails."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.portable.loader.calls import Call, Floats, Returned, Signature
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats import sampler_findings as findings
from grader.stats.draws import Draws, Reference, examine
from grader.stats.findings import Finding
from grader.stats.rounds import Policy, Round, Test, Trial, confirm
from grader.stats.sampler_tests import Aim, battery

SAMPLER = Signature(["n"], [Returned("draws", ["n"])], [20])
_FEWEST_TO_JUDGE = 1000
_MOST_CALLS = 100  # enough to top up a rejection sampler that keeps 1% of n proposals


@dataclass(frozen=True)
class Sample:
    values: Floats
    counts: tuple[int, ...] = ()  # how many draws each call returned
    sources: frozenset[str] = frozenset()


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
    return Sample(values, tuple(counts), frozenset().union(*(output.sources for output in outputs)))


@dataclass(frozen=True)
class SamplerTrial:
    trial: Trial[Draws]
    reference: Reference
    last: Sample
    n: int

    @property
    def draws(self) -> Draws:
        return self.trial.rounds[-1].data

    @property
    def miscount(self) -> Finding | None:
        return findings.count_finding(self.last.counts, self.n)

    def fault_besides_the_law(self) -> Finding | None:
        """What is wrong with a failed sampler whose draws do follow the law."""
        level = self.trial.policy.level
        if self.draws.n < _FEWEST_TO_JUDGE:
            return None
        for round in self.trial.rounds:
            if not any(test.rejects(level) for test in round.tests if test.name != "count"):
                return self.miscount
        return findings.structure_finding(self.trial.rounds[-1], self.reference)

    def cut_off(self) -> Finding | None:
        return findings.cut_off_finding(self.draws, self.reference)

    def overview(self) -> str:
        return findings.overview(self.draws, self.reference) if self.draws.n > 1 else ""

    def differences(self) -> str:
        return findings.differences(self.trial.rounds[-1], self.reference, self.trial.policy.level)


def play_round(output: Sample, reference: Reference, n: int, aims: Sequence[Aim], seed: int) -> Round[Draws]:
    draws = examine(output.values, reference, seed)
    returned = output.counts[0] if output.counts else draws.n
    count = Test("count", returned, float(returned == n), share=0.0)
    return Round(seed, draws.n, [count, *battery(draws, reference, aims)], draws)


def _is_same_stream(first: Sample, second: Sample) -> bool:
    """The same unordered draws twice. A grid or a constant repeats too, but has no later draws to offer."""
    steps = np.diff(first.values[:100])
    return np.array_equal(first.values, second.values) and bool(steps.min(initial=0) < 0 < steps.max(initial=0))


def try_sampler(
    sample: Callable[[int, int], Sample],
    reference: Reference,
    n: int,
    aims: Sequence[Aim],
    policy: Policy,
    seed: int,
) -> SamplerTrial:
    """`sample` takes n and a seed."""
    outputs: list[Sample] = []

    def play(round_seed: int) -> Round[Draws]:
        output = sample(n, round_seed)
        if outputs and output.counts == (n,) and _is_same_stream(output, outputs[0]):
            # A home-made generator with a fixed seed cannot be reseeded, but its later draws are new.
            longer = sample((len(outputs) + 1) * n, round_seed)
            output = replace(output, values=longer.values[-n:])
        outputs.append(output)
        return play_round(output, reference, n, aims, round_seed)

    trial = confirm(play, policy, seed)
    return SamplerTrial(trial, reference, outputs[-1], n)

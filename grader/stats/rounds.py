"""Confirmation rounds: a tiny false-failure rate from tests at a moderate, measurable level."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from grader.seeds import derive_seed

T = TypeVar("T")
CLOSER_LOOK = 8  # times a round's data, where that leaves it open whether the work is close enough

# A first look at this p earns a second, of twice the data, and that a closer look. So a difference of only two or
# three standard errors is followed up, while exact work costs under a fifth more on average.
SUSPECT, SECOND_LOOK = 0.05, 2
DEFAULT_RATE = 1e-8
# Sample sizes aim far below the promised 1e-3, so that estimated distances may be a little off.
DESIGN_MISS = 1.5e-5


@dataclass(frozen=True)
class Test:
    """One test's outcome. It gets `share` of a round's level; `proved` means that p is valid at any level."""

    __test__ = False

    name: str
    statistic: float
    p: float
    share: float
    proved: bool = False

    def rejects(self, level: float) -> bool:
        return self.p <= level * self.share


@dataclass(frozen=True)
class Policy:
    """How a false-failure rate is spent."""

    rate: float = DEFAULT_RATE

    def __post_init__(self) -> None:
        if not 1e-15 <= self.rate <= 0.1:
            raise ValueError(f"the false-failure rate must be from 1e-15 to 0.1, not {self.rate}")

    @property
    def _fewest_rounds(self) -> int:
        return math.ceil(-math.log10(self.rate) / 2 - 1e-9)

    @property
    def rounds(self) -> int:
        """Half as many again as the level needs, so that the rate holds even if a round's true level is far higher."""
        return math.ceil(1.5 * self._fewest_rounds)

    @property
    def level(self) -> float:
        return float(self.rate ** (1 / self._fewest_rounds)) / 2

    @property
    def decisive_level(self) -> float:
        """A proved test that rejects at this level needs no confirmation."""
        return self.rate / 1000 / self.rounds

    @property
    def slight_level(self) -> float:
        """Of each of two closer looks. Under 1% of exact work gets that far, so far fewer than `rate` fail both."""
        return min(2 * math.sqrt(self.rate), 1e-3)

    @property
    def round_miss(self) -> float:
        return DESIGN_MISS / self.rounds

    def failure_bound(self, true_level: float) -> float:
        """The chance that right code fails, if one round rejects it with chance `true_level`."""
        return true_level**self.rounds + 3 * self.rounds * self.decisive_level  # a round looks up to three times


@dataclass(frozen=True)
class Round(Generic[T]):
    seed: int
    n: int
    tests: Sequence[Test]
    data: T

    def rejects(self, level: float) -> bool:
        return any(test.rejects(level) for test in self.tests)


@dataclass(frozen=True)
class Trial(Generic[T]):
    policy: Policy
    rounds: Sequence[Round[T]]

    @property
    def failed(self) -> bool:
        return self.rounds[-1].rejects(self.policy.level)

    def evidence(self) -> dict[str, Any]:
        level = self.policy.level
        rounds = [
            {
                "seed": round.seed,
                "n": round.n,
                "rejected": round.rejects(level),
                "tests": [
                    {
                        "name": t.name,
                        "statistic": finite(t.statistic),
                        "p": finite(t.p),
                        "level": level * t.share,
                    }
                    for t in round.tests
                ],
            }
            for round in self.rounds
        ]
        return {
            "false_failure_rate": self.policy.rate,
            "rounds_to_fail": self.policy.rounds,
            "rounds": rounds,
        }


def smallest_level(tests: Sequence[Test]) -> float:
    """The p-value of the tests together: the lowest level at which one of them rejects."""
    return min([1.0, *(test.p / test.share for test in tests if test.share)])


def confirm(play: Callable[[int], Round[T]], policy: Policy, seed: int) -> Trial[T]:
    """Play independent rounds until one accepts, one is decisive, or all of the policy's have rejected."""
    rounds = []
    for number in range(policy.rounds):
        round = play(derive_seed(seed, "round", number))
        rounds.append(round)
        decisive = any(test.proved and test.rejects(policy.decisive_level) for test in round.tests)
        if decisive or not round.rejects(policy.level):
            break
    return Trial(policy, rounds)


def finite(value: float) -> float | None:
    """A value fit for JSON."""
    return float(f"{value:.6g}") if math.isfinite(value) else None

"""The test of steps by itself, on an autoregression whose right step is known."""

import numpy as np
import pytest
from scipy import signal, special, stats

from grader.stats import step_clues
from grader.stats.steps import TWINS, Counted, Cuts, Quantity, Situation, _log_martingale, rules_out

PULL = 0.9


def counted(seed, steps=24_000, noise=lambda rng, n: rng.normal(size=n)):
    def quantity(rng, n):
        after = signal.lfilter([1], [1, -PULL], noise(rng, n))
        before = np.r_[0, after[:-1]]
        return Quantity(after - PULL * before, rng.normal(size=(TWINS, n)), {"x": Situation(before, "state")})

    rng = np.random.default_rng(seed)
    cuts = Cuts.of(quantity(rng, 1200))
    return Counted([{"noise": quantity(rng, steps)}], [{"noise": cuts}])


def least_p(run):
    return min(run.p_values(table)[0] for table in run.tables)


def test_the_likelihood_ratio_of_right_steps_has_mean_one():
    """Three steps, with 1, 2 and 4 of the five in the region, summed over every outcome."""
    among, chances = np.bincount([1, 2, 4], minlength=TWINS + 2), np.array([1, 2, 4]) / 5
    outcomes = np.indices((2, 2, 2)).reshape(3, -1).T
    weights = np.where(outcomes, chances, 1 - chances).prod(axis=1)
    assert weights @ [np.exp(_log_martingale(hits.sum(), among, 0.0)) for hits in outcomes] == pytest.approx(1)


def test_right_steps_are_rejected_no_more_than_the_level():
    ps = np.array([least_p(counted(seed, 4000)) for seed in range(200)])
    assert np.count_nonzero(ps <= 0.05) <= stats.binom.isf(1e-3, 200, 0.05)


@pytest.mark.parametrize("where", [0.05, 0.5, 0.81])
def test_a_cdf_gap_of_two_hundredths_is_never_ruled_out_and_a_closer_look_rejects_it(where):
    def bent(rng, n):
        return special.ndtri(np.interp(rng.random(n), [0, where + 0.02, 1], [0, where, 1]))

    assert not any(rules_out(counted(seed, noise=bent).tables, 0.02) for seed in range(20))
    assert least_p(counted(0, 8 * 24_000, bent)) < 1e-8


def test_right_steps_mostly_rule_that_gap_out_at_once():
    assert sum(rules_out(counted(seed).tables, 0.02) for seed in range(20)) > 10


def moves(step):
    """Of 400 paths of 20 steps, whose right step is x/2 plus standard noise. `step` also gets the state before."""
    rng = np.random.default_rng(0)
    path = [np.full(400, 8.0)] * 2
    for _ in range(20):
        path.append(step(path[-1], path[-2], rng.normal(size=400)))
    before, after = (np.array(states).T.reshape(-1, 1) for states in (path[1:-1], path[2:]))
    twins = before / 2 + rng.normal(size=(TWINS, *before.shape))
    return step_clues.Moves(before, after, twins, np.tile(np.arange(20), 400))


@pytest.mark.parametrize(
    ("step", "clue", "facts"),
    [
        (lambda x, old, z: x / 2 + z, None, {}),
        (lambda x, old, z: x / 2 + 1.2 * z, "noise alone", {"noise": 1.2}),
        (lambda x, old, z: x - 0.4 * x + z, "drift alone", {"drift": 0.8}),
        (lambda x, old, z: x - 0.4 * x + 0.8**0.5 * z, "step length", {"drift": 0.8}),
        (lambda x, old, z: x / 2 + 1 + z, "drift's shape", {}),
        (lambda x, old, z: x - old / 2 + z, "remembers", {}),
    ],
)
def test_a_clue_is_the_fault_that_was_planted(step, clue, facts):
    seen = moves(step)
    found = list(step_clues.dependence(seen)) or list(step_clues.drift_and_noise(seen))
    assert [each.what for each in found] == [clue] * bool(clue)
    assert {name: found[0].facts[name] for name in facts} == pytest.approx(facts, abs=0.03)

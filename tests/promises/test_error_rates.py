"""A small seeded version of `mcgrade calibrate`. The full one is in docs/statistics.md."""

import math

import numpy as np
import pytest
from scipy import stats

import mcref
from grader.audit import rates
from grader.audit.calibration import EXACT, Effort, cells, measurer
from grader.bank.catalogue import find
from grader.stats.baselines import kstest_rejects
from grader.stats.draws import Reference, examine
from grader.stats.rounds import Policy, Round, Test, confirm
from grader.stats.sampler_tests import promised_size
from grader.stats.sampler_trial import Sample, play_round, try_sampler

POLICY = Policy()


@pytest.mark.parametrize("exercise", ["inverse-exponential", "timber-cost"])
def test_flagships_keep_their_level_and_catch_and_name_their_mistakes(exercise):
    effort = Effort(rounds=8, trials=4, namings=3, variants=2, rate=POLICY.rate)
    with measurer(effort) as measure:
        measured = [measure(cell) for cell in cells(find(exercise), effort) if cell.part != EXACT]
    wrong = [found for found in measured if found.mistake]
    for right in (found for found in measured if not found.mistake):
        assert right.rejected <= stats.binom.isf(1e-3, right.tries, POLICY.level), right
        assert not right.lost, right
    assert all(found.rejected == found.tries and not found.misnamed for found in wrong), wrong
    assert sum(found.named for found in wrong) >= 0.95 * sum(found.namings for found in wrong)


@pytest.mark.parametrize(
    "law",
    [
        mcref.exponential(3),
        mcref.pareto(1, 0.7),
        mcref.bernoulli(0.3),
        mcref.poisson(4),
        mcref.mixture([0.3, 0.7], [mcref.table([0], [1]), mcref.exponential(1)]),
    ],
    ids=repr,
)
def test_a_round_rejects_right_draws_no_more_than_its_level(law):
    reference, level, tries = Reference(law), 0.1, 500
    rounds = (play_round(Sample(law.sample(2000, seed) * 1.0), reference, (), seed) for seed in range(tries))
    rejected = sum(round.rejects(level) for round in rounds)
    assert 0 < rejected <= stats.binom.isf(1e-3, tries, level)


@pytest.mark.parametrize("where", [0.03, 0.5, 0.9])
def test_the_cdf_test_alone_catches_a_gap_of_two_hundredths(where):
    reference, n = Reference(mcref.uniform(0, 1)), promised_size(POLICY)
    for seed in range(20):
        draws = np.interp(np.random.default_rng(seed).random(n), [0, where + 0.02, 1], [0, where, 1])
        tests = play_round(Sample(draws), reference, (), seed).tests
        assert next(test for test in tests if test.name == "Kolmogorov-Smirnov").rejects(POLICY.level)


@pytest.mark.parametrize("rate", [0.1, 1e-3, 1e-6, 1e-8, 1e-15])
def test_a_policy_keeps_its_rate_even_if_the_true_level_is_nearly_double(rate):
    policy = Policy(rate)
    assert policy.failure_bound(1.99 * policy.level) <= rate
    n, alpha = promised_size(policy), 0.15 * policy.level
    critical = stats.kstwo.isf(alpha, n)
    assert policy.rounds * stats.binom.cdf(n * (0.48 + critical), n, 0.5) < 1e-3


def outcomes(*ps, proved=False):
    left = list(ps)
    return confirm(lambda seed: Round(seed, 1, [Test("t", 0, left.pop(0), 1.0, proved)], None), POLICY, 0)


def test_only_an_unbroken_run_of_rejections_or_a_proof_fails():
    trials = (outcomes(0.5), outcomes(*[0] * 5, 0.5), outcomes(*[0] * 6))
    assert [(trial.failed, len(trial.rounds)) for trial in trials] == [(False, 1), (False, 6), (True, 6)]
    assert outcomes(1e-13, proved=True).failed
    assert not outcomes(1e-10, 0.5, proved=True).failed
    assert len({round.seed for round in trials[-1].rounds}) == 6


def test_a_home_made_generator_with_an_unlucky_fixed_seed_gets_new_draws():
    reference, n = Reference(mcref.uniform(0, 1)), 2000

    def stream(fixed):
        return lambda size, seed: Sample(np.random.default_rng(fixed).random(size), (size,))

    trials = [try_sampler(stream(fixed), reference, n, (), POLICY, 0).trial for fixed in range(1000)]
    assert any(trial.rounds[0].n > n or len(trial.rounds) > 1 for trial in trials)
    assert not any(trial.failed for trial in trials)


@pytest.mark.parametrize("law", [mcref.exponential(3), mcref.poisson(4)], ids=repr)
def test_the_baseline_is_scipys_kstest(law):
    for seed in range(40):
        x = law.sample(500, seed) * (1 if law.discrete else 1.1)
        ours = kstest_rejects(examine(x * 1.0, Reference(law), seed), law)
        assert ours == (stats.kstest(x, law.cdf).pvalue < 0.05)


@pytest.mark.parametrize(("count", "tries"), [(0, 3000), (90, 20_000), (5, 5)])
def test_confidence_limits_are_clopper_and_pearsons(count, tries):
    exact = stats.binomtest(count, tries, alternative="less").proportion_ci(0.99).high
    assert math.isclose(rates.upper_limit(count, tries, 0.99), exact, rel_tol=1e-6)

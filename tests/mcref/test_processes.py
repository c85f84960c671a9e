"""The values are closed forms, SciPy's, or published ones."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import mcref


def test_the_gamma_law_is_scipys():
    law, theirs, u = mcref.gamma(0.3, 2), stats.gamma(0.3, scale=0.5), np.linspace(0.01, 0.99, 9)
    assert law.inverse(u) == pytest.approx(x := theirs.ppf(u))
    assert [*law.pdf(x), *law.cdf(x), law.variance] == pytest.approx([*theirs.pdf(x), *u, theirs.var()])


def test_acceptance_rates():
    assert mcref.acceptance_rate(mcref.normal(0, 1), 2.4) == pytest.approx(2 / math.pi * math.atan(2 / 2.4), abs=1e-3)
    assert mcref.acceptance_rate(mcref.gamma(3), 2) == pytest.approx(0.623, abs=1e-3)


def test_erlangs_formula():
    blocked = 1.0
    for servers in range(1, 11):
        blocked = 8 * blocked / (servers + 8 * blocked)
    assert mcref.erlang_law(8, 10).mass(10) == pytest.approx(blocked) == pytest.approx(0.12166, abs=1e-5)
    assert mcref.replay_loss_system([0, 1, 2, 3], [5, 2, 9, 1], 2).tolist() == [True, True, False, True]


def test_the_ising_model():
    model = mcref.Ising(2.5)
    assert (model.mean_energy, model.mean_magnetisation) == pytest.approx((-1.3791, 0.7647), abs=1e-4)
    assert model.energy(model.sample(20_000, 1)).mean() / 16 == pytest.approx(-1.3791, abs=0.02)
    assert mcref.Ising(2, coupling=0, field=1).mean_energy == pytest.approx(-math.tanh(0.5))


def test_the_euler_schemes_moments():
    assert mcref.euler_moments(0, 1, 10, pull=2, level=1, noise=0.5) == pytest.approx((0.89263, 0.068644), rel=1e-5)


def test_an_asian_call_and_with_one_date_black_and_scholes():
    assert mcref.asian_call(100, 100, 0.05, 0.2, 1, 12) == pytest.approx(6.156, abs=5e-4)
    assert mcref.asian_call(100, 100, 0.05, 0.2, 1, 1) == pytest.approx(10.4506, abs=1e-4)


def test_halton_points_and_t_intervals_are_scipys():
    halton = qmc.Halton(2, scramble=False).random(30)[:, 1]
    assert [mcref.radical_inverse(k, 3) for k in range(30)] == pytest.approx(halton)
    data = [1.2, 3.4, 2.2, 5.1]
    assert mcref.t_interval(data, 0.9) == pytest.approx(tuple(stats.ttest_1samp(data, 0).confidence_interval(0.9)))


def test_the_blocked_count_by_hand_and_in_the_long_run():
    # With one place, each car after the first finds it taken with chance load/(load + 1).
    assert mcref.blocked_law(3, 1, 6).mass(np.arange(7)) == pytest.approx(stats.binom.pmf(np.arange(7), 5, 0.75))
    erlang_b = stats.poisson.pmf(3, 2) / stats.poisson.cdf(3, 2)
    assert mcref.blocked_law(2, 3, 1000).mean / 1000 == pytest.approx(erlang_b, abs=1e-3)

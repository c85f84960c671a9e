"""The public assertions: right code passes for laws of every kind, and each blind spot of KS is seen."""

import math
import random

import numpy as np
import pytest
from numpy.random import default_rng
from scipy import signal, stats

import mcref
from grader import assert_behaves_like, assert_chain_keeps, assert_estimator_converges, assert_sampler_follows

EXPONENTIAL = stats.expon(scale=1 / 3)


def exponential(n):
    return -np.log(1 - np.random.random(n)) / 3


def seeded_inside(n):
    return default_rng(42).exponential(1 / 3, n)


def one_draw():
    return random.expovariate(3)


def correlated(n):
    z = signal.lfilter([math.sqrt(1 - 0.3**2)], [1, -0.3], np.random.normal(size=n))
    return EXPONENTIAL.ppf(stats.norm.cdf(z))


def reseeded(n):
    return [default_rng(1).exponential(1 / 3) for _ in range(min(n, 20))] * (n // 20)


def antithetic(n):
    u = np.random.random(n // 2)
    return EXPONENTIAL.ppf(np.r_[u, 1 - u])


@pytest.mark.parametrize(
    ("sampler", "law"),
    [
        (exponential, EXPONENTIAL),
        (exponential, lambda x: 1 - np.exp(-3 * x)),
        (exponential, lambda x: 1 - math.exp(-3 * x) if x > 0 else 0),
        (seeded_inside, EXPONENTIAL),
        (one_draw, mcref.exponential(3)),
        (lambda n, rng: rng.exponential(1 / 3, (n, 1)), EXPONENTIAL),
        (lambda n: -np.log1p(-default_rng().random(n, dtype=np.float32)) / 3, EXPONENTIAL),
        (lambda n: (100 + np.random.random(n)).astype(np.float32), stats.uniform(100)),
        (lambda n: 6.283 * np.random.random(n), stats.uniform(0, 2 * math.pi)),
        (lambda n: np.random.standard_cauchy(n), stats.cauchy),
        (lambda n: np.random.random(n) ** -2, stats.pareto(0.5)),
        (lambda n: np.random.beta(0.5, 0.5, n), stats.arcsine()),
        (lambda n: np.random.normal(size=n), stats.Normal()),
        (lambda n: np.random.poisson(4, n), stats.poisson(4)),
        (lambda n: np.random.random(n) < 0.02, stats.bernoulli(0.02)),
        (lambda n: 0.1 * np.random.randint(1, 4, n), mcref.table([0.1, 0.2, 0.3], [1 / 3] * 3)),
        (lambda n: np.maximum(np.random.normal(size=n), 0), lambda x: np.where(x < 0, 0, stats.norm.cdf(x))),
    ],
)
def test_right_samplers_pass(sampler, law):
    assert assert_sampler_follows(sampler, law) is None


@pytest.mark.parametrize(
    ("sampler", "words"),
    [
        (lambda n: EXPONENTIAL.ppf(np.random.random(n) * EXPONENTIAL.cdf(2)), "No draw is above (2|1.99)"),
        (lambda n: EXPONENTIAL.ppf((np.arange(n) + 0.5) / n), "more evenly"),
        (lambda n: np.random.permutation(EXPONENTIAL.ppf((np.arange(n) + np.random.random(n)) / n)), "more evenly"),
        (correlated, r"Consecutive draws are correlated \(\+0\.2\d\)"),
        (antithetic, "apart are correlated"),
        (lambda n: np.sort(exponential(n)), "sorted"),
        (lambda n: exponential(n).round(3), "rounded to 3 decimals"),
        (lambda n: np.random.choice(exponential(n // 2), n), "draws are different"),
        (reseeded, "the same value"),
        (lambda n: exponential(n - 1), "returned 51,999"),
        (lambda n: exponential(n) / 1.03, "scaled by 0.9[67]"),
        (lambda n: exponential(n) + 0.5, "shifted by 0.[45]"),
        (lambda n: -exponential(n), "outside the support.*(mirrored about 0|scaled by -[01])"),
        (lambda n: np.minimum(exponential(n), 1), r"1 occurs [\d,]+ times"),
        (lambda n: np.where(np.random.random(n) < 0.001, np.nan, exponential(n)), "NaN or infinite"),
        (lambda n: np.full(n, np.inf), "NaN or infinite"),
        (lambda n: np.random.random(n), "% of the draws are"),
    ],
)
def test_wrong_samplers_fail_with_the_reason(sampler, words):
    with pytest.raises(AssertionError, match=words):
        assert_sampler_follows(sampler, EXPONENTIAL)


@pytest.mark.parametrize(
    ("sampler", "words"),
    [
        (lambda n: np.random.randint(1, 6, n), "mean 3"),
        (lambda n: np.random.randint(0, 6, n), "outside the support"),
        (lambda n: 1 + 5 * np.random.random(n), "no probability"),
        (lambda n: np.random.permutation(np.arange(n) % 6 + 1), "more evenly"),
    ],
)
def test_wrong_dice_fail(sampler, words):
    with pytest.raises(AssertionError, match=words):
        assert_sampler_follows(sampler, stats.randint(1, 7))


def test_a_gap_in_the_support_is_seen():
    law = mcref.piecewise([(0, 1, 0.5), (3, 4, 0.5)])

    def leaky(n):
        return np.where(np.random.random(n) < 0.001, 1.5 + np.random.random(n), law.inverse(np.random.random(n)))

    with pytest.raises(AssertionError, match="no probability"):
        assert_sampler_follows(leaky, law)


def sine(n):
    return np.sin(np.random.random(n)).mean()


def seeded_sine(n):
    return np.sin(default_rng(7).random(n)).mean()


SINE, SINE_SD = 1 - math.cos(1), math.sqrt(0.5 - math.sin(2) / 4 - (1 - math.cos(1)) ** 2)


@pytest.mark.parametrize("sd", [None, SINE_SD])
@pytest.mark.parametrize(
    "estimator",
    [
        sine,
        seeded_sine,
        lambda n: round(sine(n), 2),
        lambda n: sine(n) * n / (n - 1),
        lambda n: np.sin((np.arange(n) + np.random.random(n)) / n).mean(),
        lambda n: (sine(n), 0.01),
    ],
)
def test_right_estimators_pass(estimator, sd):
    assert assert_estimator_converges(estimator, SINE, sd=sd) is None


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        (lambda n: SINE, "the same estimate"),
        (lambda n: np.sin((np.arange(n) + 0.5) / n).mean(), "the same estimate"),
        (lambda n: SINE + 1e-6 * random.random(), "should vary 7 times less"),
        (lambda n: sine(20_000), "should vary 7 times less"),
        (lambda n: sine(n // 50), "times as much"),
        (lambda n: sine(n) + 0.03 * SINE_SD, "too high"),
        (lambda n: math.nan, "NaN"),
    ],
)
def test_wrong_estimators_fail_with_the_reason(estimator, words):
    with pytest.raises(AssertionError, match=words):
        assert_estimator_converges(estimator, SINE, sd=SINE_SD)


def test_tuples_are_judged_entry_by_entry():
    def moments(n):
        x = np.random.exponential(2, n)
        return x.mean(), x.var()

    assert_estimator_converges(moments, (2, 4))
    with pytest.raises(AssertionError, match="opposite order"):
        assert_estimator_converges(lambda n: moments(n)[::-1], (2, 4), sd=(2, math.sqrt(128)))
    with pytest.raises(AssertionError, match="tuple of 2"):
        assert_estimator_converges(lambda n: moments(n)[0], (2, 4))


def test_the_callers_error_and_random_state_are_left_alone():
    np.random.seed(5)
    with pytest.raises(ZeroDivisionError):
        assert_sampler_follows(lambda n: 1 / 0, EXPONENTIAL)
    assert np.random.random() == np.random.RandomState(5).random()


@pytest.mark.parametrize("options", [{"false_failure_rate": 0}, {"false_failure_rate": 0.5}, {"n": 10}])
def test_settings_that_would_void_the_promise_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        assert_sampler_follows(exponential, EXPONENTIAL, **options)


def test_a_rare_event_gets_calls_that_suit_it_or_a_refusal():
    def beyond(a):
        return lambda n: np.mean(np.random.standard_normal(n) > a)

    assert_estimator_converges(beyond(3), stats.norm.sf(3))
    with pytest.raises(AssertionError, match="does not converge"):
        assert_estimator_converges(beyond(2.9), stats.norm.sf(3))
    with pytest.raises(ValueError, match="too rare"):
        assert_estimator_converges(beyond(6), stats.norm.sf(6))


def test_a_law_that_floats_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="too near an end"):
        assert_sampler_follows(lambda n: np.random.beta(1, 0.1, n), stats.beta(1, 0.1))


def walk(start, steps, shrink=0.6, noise=0.8):
    states = [start]
    for z in np.random.standard_normal(steps).tolist():
        states.append(shrink * states[-1] + noise * z)
    return states


def test_a_chain_must_move_and_keep_its_target():
    assert_chain_keeps(walk, stats.norm(), steps=5)
    assert_chain_keeps(lambda x, steps: walk(x, steps)[-1], lambda count, rng: rng.normal(size=count), steps=5)
    with pytest.raises(AssertionError, match="do not keep to it"):
        assert_chain_keeps(lambda x, steps: walk(x, steps, noise=0.64), stats.norm(), steps=5)
    with pytest.raises(AssertionError, match="ever moved"):
        assert_chain_keeps(lambda x, steps: [x] * steps, stats.norm(), steps=5)


@pytest.mark.parametrize(
    ("reference", "right", "wrong", "given"),
    [
        (walk, lambda x, k: walk(x, k)[1:], lambda x, k: walk(x, k, -0.6), (0.0, 30)),
        (
            lambda n: np.random.randn(n, 2), lambda n: np.random.randn(2, n).T,
            lambda n: np.random.randn(n, 1) * [1, 1], 99,
        ),
        (
            lambda n: np.random.rand(n).mean(), lambda n: np.random.beta(2, 2, n).mean(),
            lambda n: np.random.rand(n).mean() * 1.05, 99,
        ),
        (lambda f, x: f(x), lambda f, x: round(f(x), 4), lambda f, x: x, (math.sin, 1.0)),
    ],
)  # fmt: skip
def test_a_function_is_compared_with_its_reference(reference, right, wrong, given):
    assert_behaves_like(right, reference, given)
    with pytest.raises(AssertionError, match="does not behave like"):
        assert_behaves_like(wrong, reference, given)


def test_a_variance_that_shrinks_is_compared_in_law():
    def variance(n, ddof=1):
        return np.random.random((5, n)).mean(axis=1).var(ddof=ddof)

    assert_behaves_like(variance, variance, 10)
    with pytest.raises(AssertionError, match="does not behave like"):
        assert_behaves_like(lambda n: variance(n, 0), variance, 10)


def test_every_input_is_compared():
    with pytest.raises(AssertionError, match=r"p = 1\.5"):
        assert_behaves_like(
            lambda p: np.random.random() + (p == 1.5), lambda p: np.random.random(), 0.5, 1.5, 2.5, 3.5, 4.5
        )


def test_a_pass_that_shows_little_warns():
    def noisy(shift):
        return np.random.standard_normal(9000)[0] + shift

    with pytest.warns(UserWarning, match="passed a weak test"):
        assert_behaves_like(noisy, noisy, 0.5)

"""The probability and generator exercises, against known values and independent calculations."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.bank.variants import Variant, drawn_parameters
from grader.judge.fairness import draw_question
from grader.judge.marking import mark_question
from grader.stats.rounds import Policy


def lecture(id, **changes):
    source = load(find(id))
    return answers(Variant(source, {**source.exercise.lecture, **changes}))


def answers(variant):
    return {part.name: part.law if part.kind == "sampler" else part.answer for part in variant.parts}


def drawn(id, count=30):
    source = load(find(id))
    variants = [Variant(source, drawn_parameters(source, seed)) for seed in range(count)]
    return [(variant.values, answers(variant)) for variant in variants]


def states(a, c, m, z, count):
    return [z := (a * z + c) % m for _ in range(count)]


def test_fair_die_moments():
    found = lecture("discrete-moments")
    assert found.pop("discrete_cdf") == pytest.approx([1 / 3, 2 / 3, 1])
    assert list(found.values()) == pytest.approx([3.5, 35 / 12, 10, 35 / 3])


def test_discrete_moments_match_a_listed_population():
    for v, found in drawn("discrete-moments"):
        x = np.repeat(v.values, v.weights)
        y = v.c * x + v.d
        assert found.pop("discrete_cdf") == pytest.approx([np.mean(x <= point) for point in v.at])
        assert list(found.values()) == pytest.approx([x.mean(), x.var(), y.mean(), y.var()])


@pytest.mark.parametrize(
    ("changes", "constant", "mean", "variance"),
    [({}, 0.2, 4.5, 25 / 12), ({"a": -1, "b": 3}, 0.25, 1, 4 / 3), ({"family": "exponential"}, 3, 1 / 3, 1 / 9)],
)
def test_uniform_and_exponential_moments(changes, constant, mean, variance):
    found = lecture("continuous-moments", **changes)
    names = ["continuous_constant", "continuous_mean", "continuous_variance"]
    assert [found[name] for name in names] == pytest.approx([constant, mean, variance])


def test_continuous_moments_match_quadrature():
    def area(v, low, high, power=0):
        return integrate.quad(lambda x: x**power * float(v.shape(x)), low, high)[0]

    variants = drawn("continuous-moments")
    assert len({v.family for v, _ in variants}) == 6
    for v, found in variants:
        start, end = (0, math.inf) if v.family == "exponential" else (v.a, v.b)
        total, first, second = (area(v, start, end, power) for power in range(3))
        assert start < v.low < v.high < end
        assert found.pop("continuous_cdf")(v.high) == pytest.approx(area(v, start, v.high) / total)
        wanted = [1, area(v, v.low, v.high), first, second - first**2 / total]
        assert list(found.values()) == pytest.approx(np.divide(wanted, total), abs=1e-7)


def test_normal_rules_of_thumb():
    found = lecture("normal-rules")
    assert found["normal_sigma_rule"] == pytest.approx(0.9973, abs=5e-5)
    assert found["normal_probable_error"] / math.sqrt(3) == pytest.approx(0.6745, abs=5e-5)
    assert found["normal_half_width"] / math.sqrt(3) == pytest.approx(1.1774, abs=5e-5)
    assert (found["sample_normal"].mean, found["sample_normal"].variance) == pytest.approx((5, 3))


def test_normal_answers_meet_their_definitions():
    for v, found in drawn("normal-rules"):
        law = stats.norm(v.mean, math.sqrt(v.variance))
        assert found["normal_probability"] == pytest.approx(law.cdf(v.high) - law.cdf(v.low))
        assert found["normal_sigma_rule"] == pytest.approx(math.erf(v.k / math.sqrt(2)))
        assert law.cdf(v.mean - found["normal_probable_error"]) == pytest.approx(0.25)
        assert law.pdf(v.mean + found["normal_half_width"]) == pytest.approx(law.pdf(v.mean) / 2)


def test_clt_lecture_values():
    found = lecture("clt-sample-size")
    assert (found["clt_variance"], found["clt_runs"]) == (0.09, 3458)
    assert found["clt_interval"] == pytest.approx([9.412, 10.588], abs=5e-4)


def test_clt_runs_are_the_fewest_that_reach_the_precision():
    for v, found in drawn("clt-sample-size"):
        sd = stats.bernoulli.std(v.mean) if v.given == "hits" else v.sd
        enough, too_few = stats.norm.interval(v.level / 100, 0, sd / np.sqrt(found["clt_runs"] - np.arange(2)))[1]
        assert enough <= v.precision < too_few
        assert found["clt_variance"] == pytest.approx(sd**2 / v.n)
        assert found["clt_interval"] == pytest.approx(stats.norm.interval(v.level / 100, v.mean, sd / v.n**0.5))


def test_known_generators():
    found = lecture("lcg")
    assert found["lcg_sequence"] == (1, 6, 7, 4, 5, 2, 3, 0)
    assert found["lcg_uniforms"] == (0.125, 0.75, 0.875)
    assert (found["lcg_period"], found["lcg_far_term"]) == (8, 1043618065)
    assert lecture("lcg", a=3, m=7)["lcg_period"] == 6
    assert lecture("lcg", a=3, m=7, seed=3)["lcg_sequence"] == (3,) * 8


def test_generators_match_running_them():
    for v, found in drawn("lcg"):
        run = states(v.a, v.c, v.m, v.seed, 2 * v.m)
        assert list(found["lcg_sequence"]) == run[:8]
        assert found["lcg_period"] == len(set(run[v.m :]))
        full = [len(set(states(a, c, m, 0, m))) == m for a, c, m in [(v.a, v.c, v.m), *v.others]]
        assert list(found["lcg_full_period"]) == full
        assert found["lcg_far_term"] == states(v.big_a, v.big_c, v.big_m, v.big_seed, v.step)[-1]


def test_look_up_matches_exact_fractions():
    assert lecture("discrete-sampler")["lookup_values"] == (1, 3, 6, 2, 5)
    for v, found in drawn("discrete-sampler"):
        steps = [Fraction(reached, sum(v.weights)) for reached in itertools.accumulate(v.weights)]
        rows = [sum(step < Fraction(str(u)) for step in steps) for u in v.uniforms]
        assert list(found["lookup_values"]) == [v.values[row] for row in rows]
        assert found["lookup_table"] == pytest.approx([float(step) for step in steps])


@pytest.mark.parametrize(
    ("draws", "status", "mistake"),
    [
        ("np.random.randint(1, 6, n)", "wrong", "randint-excludes-top"),
        ("[random.randrange(1, 6) for _ in range(n)]", "wrong", "randint-excludes-top"),
        ("[random.randint(1, 6) for _ in range(n)]", "correct", None),
        ("np.random.randint(1, 7, n)", "correct", None),
    ],
)
def test_a_die_from_randint(draws, status, mistake):
    task = Task("discrete-sampler", preset="lecture", parts=["sample_discrete"])
    question = draw_question(load(find(task.id)), task, 0, Policy())
    [result] = mark_question(question, question.parts[0].adopted(f"return {draws}", None), 1, Policy())
    assert (result.status, result.mistake) == (status, mistake)


def test_trials_match_counting_and_scipy():
    k = np.arange(12)
    for v, found in drawn("bernoulli-trials"):
        record = "".join("1" if u <= v.p else "0" for u in v.uniforms)
        assert list(found["bernoulli_values"]) == [int(digit) for digit in record[:6]]
        assert list(found["binomial_values"]) == [record.count("1", i, i + v.trials) for i in (0, v.trials)]
        assert list(found["geometric_values"]) == [len(failures) + 1 for failures in record.split("1")[:3]]
        assert found["sample_bernoulli"].mass(k) == pytest.approx(stats.bernoulli.pmf(k, v.p))
        assert found["sample_binomial"].mass(k) == pytest.approx(stats.binom.pmf(k, v.trials, v.p))
        assert found["sample_geometric"].mass(k) == pytest.approx(stats.geom.pmf(k, v.p))


def test_poisson_lecture_values():
    found = lecture("poisson-arrivals")
    assert (found["poisson_value"], found["sample_poisson"].mean) == pytest.approx((4, 4))


def test_arrivals_match_counting_and_scipy():
    k = np.arange(20)
    for v, found in drawn("poisson-arrivals"):
        count = int(found["poisson_value"])
        assert round(sum(v.gaps[:count]), 4) <= v.duration < sum(v.gaps[: count + 1])
        assert found["poisson_gap"] == pytest.approx(stats.expon.ppf(v.u, scale=1 / v.rate))
        assert found["sample_poisson"].mass(k) == pytest.approx(stats.poisson.pmf(k, v.rate * v.duration))

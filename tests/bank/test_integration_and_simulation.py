"""The integration and simulation exercises, against the lecture's values and independent calculations."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.bank.variants import Variant, drawn_parameters
from grader.judge.fairness import draw_question
from grader.judge.marking import mark_question
from grader.stats.rounds import Policy


def lecture(id, **changes):
    return draw_question(load(find(id)), Task(id, preset="lecture", set=changes), 0, Policy())


def by_name(question):
    return {part.name: part for part in question.parts}


def drawn(id, count=12):
    source = load(find(id))
    variants = [Variant(source, drawn_parameters(source, seed)) for seed in range(count)]
    return [(variant.values, by_name(variant)) for variant in variants]


def marked(question, name, body):
    part = by_name(question)[name]
    return mark_question(replace(question, parts=(part,)), part.adopted(body, None), 1, Policy())[0]


def area(f, a, b):
    return integrate.quad(lambda x: float(f(x)), a, b)[0]


@pytest.mark.parametrize(
    ("id", "name", "values"),
    [
        ("integral-uniform", "estimate_integral", [0.934802]),
        ("integral-normal", "estimate_normal_integral", [10.026513]),
        ("estimate-pi", "estimate_pi", [3.141593]),
        ("three-dice", "estimate_winnings", [13.088240, 0.263679]),
        ("variance-reduction", "estimate_antithetic", [1.718282]),
    ],
)
def test_lecture_targets(id, name, values):
    assert [target.value for target in by_name(lecture(id))[name].targets] == approx(values, abs=1e-6)


def test_lecture_uniforms_and_their_misprint():
    question = lecture("integral-given-uniforms")
    assert by_name(question)["uniforms_estimate"].answer == approx(0.87385, abs=1e-5)
    misprint = next(m for m in question.variant.mistakes if m.id == "misprinted-uniform")
    assert misprint.answers["uniforms_estimate"] == approx(0.896, abs=5e-4)


def test_lecture_ties():
    assert by_name(lecture("convergence"))["convergence_ties"].answer == (4, 8)


def test_lecture_parameters_can_be_set():
    sine = lecture("integral-uniform", family="sin(x)", a=0, b=1)
    assert by_name(sine)["estimate_integral"].targets[0].value == approx(0.459698, abs=1e-6)
    strict = lecture("three-dice", goal=21)
    assert by_name(strict)["estimate_winnings"].targets[1].value == approx(0.248161, abs=1e-6)


def test_given_uniforms():
    for v, parts in drawn("integral-given-uniforms"):
        terms = [(v.b - v.a) * float(v.integrand(v.a + (v.b - v.a) * u)) for u in v.uniforms]
        assert parts["uniforms_estimate"].answer == approx(sum(terms) / len(terms))
        assert parts["uniforms_error"].answer == approx(stats.sem(terms))


def test_uniform_integrals():
    for v, parts in drawn("integral-uniform"):
        (a, b), target = v.ends, parts["estimate_integral"].targets[0]
        value, squares = area(v.integrand, a, b), area(lambda x, v=v: v.integrand(x) ** 2, a, b)
        assert [target.value, area(parts["integral_term"].answer, 0, 1)] == approx([value, value])
        assert target.sd**2 == approx((b - a) * squares - value**2, rel=1e-3)


def test_normal_integrals():
    scores, weights = np.polynomial.hermite_e.hermegauss(150)
    for v, parts in drawn("integral-normal"):
        x, target = v.mean + v.sd * scores, parts["estimate_normal_integral"].targets[0]
        terms = parts["normal_integral_term"].answer(x)
        assert terms * stats.norm.pdf(x, v.mean, v.sd) == approx(v.integrand(x))
        assert target.value == approx(area(v.integrand, v.mean - 9 * v.sd, v.mean + 9 * v.sd))
        assert target.sd**2 == approx(np.average((terms - target.value) ** 2, weights=weights), rel=0.1)


def test_volumes():
    for v, parts in drawn("estimate-pi"):
        points = stats.qmc.Sobol(v.dimension, seed=1).random_base2(16) * 2 * v.radius - v.radius
        norms, box = np.linalg.norm(points, ord=v.power, axis=1), (2 * v.radius) ** v.dimension
        terms, target = box * ((v.hole <= norms) & (norms <= v.radius)), parts["estimate_pi"].targets[0]
        assert [target.value, target.sd] == approx([terms.mean(), terms.std()], rel=0.015)
        run = box * (np.arange(v.trials) < v.hits)
        assert parts["pi_from_hits"].answer == approx(run.mean())
        assert parts["pi_standard_error"].answer == approx(stats.sem(run, ddof=0))


def test_convergence():
    verdicts = set()
    for v, parts in drawn("convergence", 30):
        orders = parts["convergence_orders"].answer
        step = 1e6 ** (-1 / v.dimension)
        assert [1e6**-order for order in orders] == approx([1e-3, *(step**k for k in v.powers)])
        assert [k / d for k, d in zip(v.powers, parts["convergence_ties"].answer, strict=True)] == [0.5, 0.5]
        rival = v.third[0] / v.third[1]  # an error of h^k, with h = N^(-1/d)
        word = "Monte Carlo" if rival < 0.5 else "The grid" if rival > 0.5 else "They fall equally"
        assert parts["convergence_winner"].answer.startswith(word)
        assert parts["convergence_slope"].answer == approx(stats.linregress(*np.log([v.sizes, v.errors])).slope)
        verdicts.add(word)
    assert len(verdicts) == 3


def test_dice_games_by_enumeration():
    for v, parts in drawn("three-dice", 8):
        throws = list(itertools.product(range(1, v.sides + 1), repeat=v.dice))
        gains = Counter(sum(faces) if len(set(faces)) == v.dice else 0 for faces in throws)
        law = {0: 1.0}
        for _ in range(v.throws):
            before, law = law, Counter()
            for (x, p), (gain, count) in itertools.product(before.items(), gains.items()):
                law[x + gain if gain else 0] += p * count / len(throws)
        exact = [sum(x * p for x, p in law.items()), sum(p for x, p in law.items() if x >= v.goal)]
        assert [target.value for target in parts["estimate_winnings"].targets] == approx(exact)
        assert parts["sample_winnings"].law.mass(list(law)) == approx(list(law.values()))
        assert parts["dice_winnings"].answer.count(0) == 1


DICE = """
    x = np.zeros(n)
    for _ in range(10):
        a, b, c = np.random.randint(1, {top}, (3, n))
        x = np.where((a != b) & (b != c) & (a != c), x + a + b + c, 0)
    return x.mean(), np.mean({event})
"""


@pytest.mark.parametrize(
    ("top", "event", "mistake"),
    [(7, "x >= 20", None), (6, "x >= 20", "top-face-missing"), (7, "x > 20", "strict-inequality")],
)
def test_dice_slips_are_named(top, event, mistake):
    result = marked(lecture("three-dice"), "estimate_winnings", DICE.format(top=top, event=event))
    assert (result.status == "correct", result.mistake) == (mistake is None, mistake)


def test_a_simulated_probability_of_zero_is_not_taken_for_no_simulation():
    result = marked(lecture("three-dice"), "estimate_winnings", DICE.format(top=7, event="x < 0"))
    assert (result.status, result.mistake) == ("wrong", None)


def test_a_lecture_style_dice_loop_takes_under_half_the_cpu_limit():
    plans = lecture("three-dice").plans
    calls = plans["estimate_winnings"]
    games = max(plans["sample_winnings"]["n"], 100 * calls["small_calls"] + 5000 * calls["large_calls"])
    assert games * 120e-6 < 15


def test_reduced_variances_and_the_stated_bar():
    for v, parts in drawn("variance-reduction"):
        f, b = v.f, v.b
        value = area(f, 0, b)
        plain = b * area(lambda x, f=f: f(x) ** 2, 0, b) - value**2
        mirrored = b * area(lambda x, f=f, b=b: f(x) * f(b - x), 0, b) - value**2
        covariance = area(lambda x, f=f, b=b: f(x) * (x - b / 2), 0, b)
        strata = [10 * area(f, b * i / 10, b * (i + 1) / 10) for i in range(10)]
        variances = {
            "antithetic": plain + mirrored,
            "control": plain - covariance**2 / (b**2 / 12),
            "importance": area(v.shape, 0, b) * area(lambda x, v=v: v.f(x) ** 2 / v.shape(x), 0, b) - value**2,
            "stratified": plain - np.var(strata),
        }
        for way, variance in variances.items():
            part = parts[f"estimate_{way}"]
            target = part.targets[0]
            assert [target.value, target.sd**2] == approx([value, variance], rel=1e-3)
            assert (part.slack * target.sd) ** 2 == approx(plain / 10, rel=1e-3)


@pytest.mark.parametrize(
    ("way", "result"),
    [
        ("antithetic", "np.mean(np.exp(u) + np.exp(1 - u)) / 2"),  # n pairs
        ("control", "np.mean(np.exp(u) - 1.7 * (u - 0.5))"),
        ("control", "np.mean(np.exp(u) - 12 * np.cov(np.exp(u), u)[0, 1] * (u - 0.5))"),
        ("stratified", "np.exp((np.arange(n) % 20 + u) / 20).mean()"),
        ("stratified", "np.exp(qmc.Sobol(1).random(2 ** int(math.log2(n)))).mean()"),
        ("stratified", "np.exp(qmc.Halton(1, seed=3).random(n)).mean()"),
    ],
)
def test_other_readings_of_a_reduction_pass(way, result):
    body = f"from scipy.stats import qmc\nu = np.random.random(n)\nreturn {result}"
    assert marked(lecture("variance-reduction"), f"estimate_{way}", body).status == "correct"


@pytest.mark.parametrize("way", ["antithetic", "control", "importance", "stratified"])
def test_plain_monte_carlo_earns_nothing_as_a_reduction(way):
    result = marked(lecture("variance-reduction"), f"estimate_{way}", "return np.exp(np.random.rand(n)).mean()")
    assert (result.score, result.mistake) == (0, "too-noisy")


def test_closure_errors():
    laws = {"decay": stats.expon, "depth": stats.uniform, "speed": stats.rayleigh}
    for v, parts in drawn("closure-test", 16):
        law = laws[v.experiment](scale=v.truth) if v.experiment in laws else stats.poisson(v.truth)
        relative = law.std() / law.mean()
        assert parts["closure_error"].answer == approx(v.truth * relative / math.sqrt(v.readings))


@pytest.mark.parametrize(("factor", "status"), [(1, "correct"), (0.5, "wrong"), (2, "wrong")])
def test_closure_is_marked_on_the_reported_error(factor, status):
    body = f"t = np.random.exponential(2, n).mean()\nreturn t, {factor} * t / n**0.5"
    assert marked(lecture("closure-test"), "estimate_closure", body).status == status

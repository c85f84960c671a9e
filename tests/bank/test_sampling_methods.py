"""The inversion, superposition and rejection exercises, against lecture values and SciPy."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from grader.authoring import formula
from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.bank.variants import Variant, drawn_parameters
from grader.errors import InputError
from grader.judge.fairness import draw_question
from grader.kinds.verdicts import Case
from grader.portable.loader.records import Answer
from grader.stats.rounds import Policy

U = np.array([0.03, 0.2, 0.45, 0.55, 0.7, 0.98])


def lecture(id, **changes):
    source = load(find(id))
    return Variant(source, {**source.exercise.lecture, **changes})


def drawn(id, count=25):
    source = load(find(id))
    return [Variant(source, drawn_parameters(source, seed)) for seed in range(count)]


def part(variant, name):
    return next(part for part in variant.parts if part.name == name)


def answer(variant, name):
    return part(variant, name).answer


def area(f, a, b):
    return integrate.quad(lambda x: float(f(x)), a, b)[0]


@pytest.mark.parametrize(
    ("id", "name", "expected"),
    [
        ("inverse-power", "power_inverse", np.sqrt(U)),
        ("inverse-pareto", "pareto_inverse", 2 / (1 - U) ** (1 / 3)),
        ("inverse-piecewise", "piecewise_inverse", np.where(U <= 0.5, np.sqrt(2 * U), 2 * U + 2)),
        ("inverse-truncated", "truncated_inverse", 1 / (1 - 3 * U / 4)),
        ("superposition", "mixture_inverse_1", 2 * U - 1),
        ("superposition", "mixture_inverse_2", np.cbrt(2 * U - 1)),
    ],
)
def test_lecture_inverses(id, name, expected):
    assert answer(lecture(id), name)(U) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("id", "name", "expected"),
    [
        ("inverse-truncated", "truncated_constant", 4 / 3),
        ("superposition", "mixture_weights", (0.75, 0.25)),
        ("rejection-box", "box_height", 1 / math.pi),
        ("rejection-box", "box_efficiency", 0.5),
        ("rejection-envelope", "envelope_area", 1.3155),
        ("rejection-envelope", "envelope_efficiency", 0.7602),
    ],
)
def test_lecture_numbers(id, name, expected):
    assert answer(lecture(id), name) == pytest.approx(expected, abs=5e-5)


def test_pareto_follows_its_parameters():
    inverse = answer(lecture("inverse-pareto", m=5, alpha=2.5), "pareto_inverse")
    assert inverse(U) == pytest.approx(stats.pareto(2.5, scale=5).ppf(U))


def scipy_power(v):
    shapes = (1, v.k + 1) if v.falling else (v.k + 1, 1)
    return stats.beta(*shapes, loc=v.a, scale=v.b - v.a)


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("uniform", lambda v: stats.uniform(v.a, v.b - v.a)),
        ("power", scipy_power),
        ("pareto", lambda v: (stats.lomax if v.from_zero else stats.pareto)(v.alpha, scale=v.m)),
    ],
)
def test_named_laws_agree_with_scipy(name, reference):
    for variant in drawn(f"inverse-{name}"):
        law = reference(variant.values)
        x = law.ppf(U)
        assert answer(variant, f"{name}_inverse")(U) == pytest.approx(x)
        assert answer(variant, f"{name}_cdf")(x) == pytest.approx(U)
        assert part(variant, f"sample_{name}").law.cdf(x) == pytest.approx(U, abs=1e-7)
        if name == "uniform":
            assert answer(variant, "uniform_cdf_values") == pytest.approx(law.cdf(variant.values.points))
        else:
            assert variant.values.density(x) == pytest.approx(law.pdf(x))
            assert answer(variant, f"{name}_value") == pytest.approx(law.ppf(variant.values.u))


def test_piecewise_inverse_undoes_the_integral_of_the_stated_density():
    for variant in drawn("inverse-piecewise"):
        v, x = variant.values, answer(variant, "piecewise_inverse")(U)
        first, second = v.densities
        below = [area(first, v.a, min(end, v.b)) + area(second, v.c, max(end, v.c)) for end in x]
        assert below == pytest.approx(U)
        assert answer(variant, "piecewise_cdf")(x) == pytest.approx(U)


def test_truncated_inverse_undoes_the_integral_of_the_stated_density():
    for variant in drawn("inverse-truncated", 50):
        v, x = variant.values, answer(variant, "truncated_inverse")(U)
        constant = answer(variant, "truncated_constant")
        assert constant * area(v.g, v.a, v.b) == pytest.approx(1)
        assert [constant * area(v.g, v.a, end) for end in x] == pytest.approx(U)
        assert answer(variant, "truncated_cdf")(x) == pytest.approx(U)


def test_the_indefinite_integral_is_shown_to_miss_the_ends():
    variant = lecture("inverse-truncated")
    inverse = part(variant, "truncated_inverse")
    verdict = inverse.judge(
        Answer("text", text="-4/(3u)"), Case(None, 0, Policy(), lambda: variant.mistakes_in(inverse))
    )
    assert verdict.mistake == "indefinite-integral"
    assert "ends of the support, 1 and 4" in verdict.feedback


def test_weighted_components_add_up_to_the_stated_density():
    for variant in drawn("superposition"):
        v, weights = variant.values, answer(variant, "mixture_weights")
        x = v.a + (v.b - v.a) * U
        mixed = sum(w * f(x) for w, f in zip(weights, v.components, strict=True))
        assert mixed == pytest.approx(v.density(x))
        assert sum(weights) == pytest.approx(1)
        for i, component in enumerate(v.components, 1):
            ends = answer(variant, f"mixture_inverse_{i}")(U)
            assert [area(component, v.a, end) for end in ends] == pytest.approx(U)


def test_the_box_is_the_tightest():
    variants = drawn("rejection-box", 40)
    assert any(variant.values.floor for variant in variants)
    for variant in variants:
        v = variant.values
        a, b = float(v.a), float(v.b)
        f = v.density(np.linspace(a, b, 6001))
        assert area(v.density, a, b) == pytest.approx(1)
        assert answer(variant, "box_height") == pytest.approx(f.max())
        assert answer(variant, "box_efficiency") == pytest.approx(f.mean() / f.max(), abs=5e-4)
        decisions = [up * f.max() <= v.density(a + (b - a) * across) for across, up in v.pairs]
        assert list(answer(variant, "box_decisions")) == decisions


def test_the_envelope_is_the_smallest():
    for variant in drawn("rejection-envelope"):
        v = variant.values
        shape = {"half-normal": 1, "Rayleigh": 2, "Maxwell": 3}.get(v.family)
        law = stats.chi(shape, scale=v.scale) if shape else stats.gamma(int(v.family[-1]), scale=v.scale)
        best = optimize.minimize_scalar(
            lambda x, law=law, rate=v.rate: math.log(rate) - rate * x - law.logpdf(x),
            bounds=(0, 30 * v.scale),
            method="bounded",
        )
        assert v.density(law.ppf(U)) == pytest.approx(law.pdf(law.ppf(U)))
        assert answer(variant, "envelope_touch") == pytest.approx(best.x, abs=1e-4)
        assert answer(variant, "envelope_area") == pytest.approx(math.exp(-best.fun))


def test_an_envelope_with_too_light_a_tail_is_refused():
    with pytest.raises(InputError, match="rate must be below 1"):
        lecture("rejection-envelope", family="gamma-2", rate=2)


BOX = """
x = np.random.uniform(0, {right}, {proposals})
y = np.random.uniform({bottom}, {top}, len(x))
kept = x[y < {floor} + 1 + np.sin(x)]
return {result}
"""


@pytest.mark.parametrize(
    ("changes", "mistake"),
    [
        ({}, None),
        ({"top": 3}, None),
        ({"proposals": "4*n", "top": 3}, "wrong-count"),
        ({"proposals": "n"}, "n-proposals"),
        ({"proposals": "n", "result": "np.random.choice(kept, n)"}, "repeated-draws"),
        ({"right": 6}, "tail-cut-off"),
        ({"top": 1.8}, "box-too-low"),
        ({"top": 1.4}, "box-too-low"),
        ({"top": 1}, "box-too-low"),
        ({"floor": 1, "bottom": 1, "top": 3}, "box-floor-at-min"),
    ],
)
def test_box_mistakes_are_named(changes, mistake):
    steps = {"right": "2*np.pi", "proposals": "4*n + 200", "floor": 0, "bottom": 0, "top": 2, "result": "kept[:n]"}
    steps |= changes
    task = Task("rejection-box", preset="lecture", set={"floor": steps["floor"]})
    question = draw_question(load(find(task.id)), task, 0, Policy())
    sampler = part(question, "sample_box")
    program, known = sampler.adopted(BOX.format(**steps), None), question.variant.mistakes_in(sampler)
    case = Case(program.handed_in, 1, Policy(), lambda: known, question.plans["sample_box"])
    verdict = sampler.judge_function(case)
    assert (verdict.mistake, verdict.credit == 1) == (mistake, mistake is None)


def test_each_method_comes_with_a_working_inverse_box_or_envelope():
    cases = {case.shape: (case, variant) for variant in drawn("choose-method", 60) for case in variant.values.cases}
    assert len(cases) == 17
    for case, variant in cases.values():
        text = re.search(rf'"{re.escape(case.shape)}": "(.*)"', variant.source.solution.worked)[1]
        result, endless = formula(text, k=case.k), isinstance(case.b, str)
        a, b = float(case.a), math.inf if endless else float(case.b)
        x = np.linspace(a + 1e-12, min(b, 40) - 1e-12, 4001)
        singular = case.g(x).max() > 1e4
        assert case.obstacle == [["none", "density"], ["support", "both"]][endless][int(singular)]
        if case.method == "inversion":
            assert [area(case.g, a, end) / area(case.g, a, b) for end in result(U)] == pytest.approx(U)
        elif case.method == "box":
            assert float(result) == pytest.approx(case.g(x).max(), rel=1e-4)
        else:
            assert np.all(result(x) >= case.g(x) * (1 - 1e-9))

import math

import numpy as np
import pytest
from scipy import stats

from grader.authoring import formula
from grader.bank.variants import Variant
from grader.scaffold.closed_forms import closed_forms
from grader.scaffold.deriving import Wishes, derived
from grader.scaffold.drafts import loaded
from grader.scaffold.naming import Namer
from grader.scaffold.proposals import _candidates, choose_envelope, choose_points
from grader.scaffold.reading import read_family
from grader.scaffold.verifying import Verifier

U = np.linspace(0.05, 0.95, 10)


def family(text, support, *parameters):
    return read_family("--density", text, support, parameters)


def test_a_kink_is_integrated_and_inverted_piece_by_piece():
    forms = closed_forms(family("a - abs(x)", "-a,a", "a=2,3"), 20, is_density=True)
    law = stats.triang(0.5, -3, 6)
    assert float(formula(forms.area, a=3)) == 9
    assert formula(forms.cdf, a=3)(law.ppf(U)) == pytest.approx(U)
    assert formula(forms.inverse, a=3)(U) == pytest.approx(law.ppf(U))


def test_sympy_is_stopped_when_its_time_is_up():
    forms = closed_forms(family("x^3/(exp(x) - 1)", "0,inf"), 0.001, is_density=True)
    assert forms.timed_out
    assert forms.cdf is None


def test_a_result_must_hold_for_every_parameter_value_and_on_the_right_branch():
    verifier = Verifier(family("x", "0,a", "a=1..3"))
    assert verifier.is_inverse(formula("a*sqrt(u)"))
    assert not verifier.is_inverse(formula("-a*sqrt(u)"))
    assert not verifier.is_cdf(formula("x^2/(2*a)"))  # right for a = 2 alone
    assert not verifier.is_area(formula("a"))


@pytest.mark.parametrize("support", ["1,3", "1,inf", "-inf,3", "R"])
def test_each_proposal_is_the_density_of_its_inverse(support):
    for proposal, *_ in _candidates(family("x", support).cases[0]):
        density, inverse = (formula(text, a=1, b=3, m=2, s=0.7) for text in (proposal.density, proposal.inverse))
        u = np.array([0.3, 0.45, 0.7])
        assert density(inverse(u)) * (inverse(u + 1e-5) - inverse(u - 1e-5)) / 2e-5 == pytest.approx(1, 1e-4), proposal


@pytest.mark.parametrize(
    ("density", "support", "name"),
    [
        ("x^2*(1 - x)", "0,1", "uniform"),
        ("exp(x)/sqrt(1 - x)", "0,1", "power"),
        ("exp(-x)/sqrt(x)", "0,inf", "Weibull"),
        ("1/(1 + x^3)", "0,inf", "Pareto"),
        ("1/(1 + x^4)", "R", "Cauchy"),
    ],
)
def test_the_envelope_suits_the_ends_and_tails(density, support, name):
    assert choose_envelope(family(density, support)).name == name


def test_infinite_variance_is_reweighted():
    assert choose_points(family("exp(x)/sqrt(x)", "0,1")).name == "power"
    assert choose_points(family("exp(x)", "0,1")).name == "uniform"


def test_a_rejection_exercise_has_the_right_answers():
    draft = derived("--density", family("x^2*exp(-x/a)", "0,inf", "a=2,3"), Namer("g", frozenset()), Wishes(20))
    with loaded(draft, "g") as source:
        variant = Variant(source, {"a": 3, "given": 0.4})
        parts, v, law = {part.name: part for part in variant.parts}, variant.values, stats.gamma(3, scale=3)
        assert "nothing-rejected" in [mistake.id for mistake in variant.mistakes_in(parts["sample_g"])]
    x = np.linspace(0, 200, 2001)
    proposed = stats.expon(scale=1 / v.proposal(0)).ppf(0.4)
    assert parts["g_constant"].answer == pytest.approx(1 / 54)
    assert parts["g_cdf"].answer(x) == pytest.approx(law.cdf(x))
    assert np.all(54 * law.pdf(x) <= v.bound * v.proposal(x))
    assert parts["g_efficiency"].answer == pytest.approx(54 / v.bound)
    assert parts["g_acceptance"].answer == pytest.approx(54 * law.pdf(proposed) / (v.bound * v.proposal(proposed)))


def test_an_integrand_exercise_has_the_right_answers():
    draft = derived("--integrand", family("sqrt(x)", "0,b", "b=3,4"), Namer("h", frozenset()), Wishes(20))
    with loaded(draft, "h") as source:
        exact, mean, error, estimator = Variant(source, {"b": 4, "given": [0.25, 0.04, 0.81]}).parts
    weights = [4, 1.6, 7.2]
    assert [exact.answer, mean.answer, error.answer] == pytest.approx([16 / 3, np.mean(weights), stats.sem(weights)])
    assert estimator.targets[0].sd == pytest.approx(math.sqrt(32 - (16 / 3) ** 2))

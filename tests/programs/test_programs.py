"""Programs as functions: changing a step, and writing one out for a variant."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

import mcref
from grader.authoring import Sampler, Values, changed, formula
from grader.bank.catalogue import catalogue
from grader.bank.loading import load
from grader.bank.variants import Variant, drawn_parameters
from grader.errors import InputError
from grader.programs import Program, listing
from tests.calls import sample


def noise(v, n):
    return v.scale * ndtri(np.random.random(n))


def walk(v: Values, n: int) -> np.ndarray:
    x = np.full(n, float(v.start))
    for _ in range(v.steps + 1):
        x = v.pull * x + v.drift + noise(v, n)  # one step
    return v.shape(x) if v.bent else x


def values(**changes):
    usual = {"scale": 1, "start": Fraction(1, 3), "steps": 2, "pull": 1, "drift": -2.0, "bent": False}
    return Values(**usual | {"shape": formula("x^(1/5)")} | changes)


def test_a_listing_reads_as_if_written_by_hand():
    assert listing([Program("f", walk, values())]) == (
        "from scipy.special import ndtri\n\n\n"
        "def noise(n):\n    return ndtri(np.random.random(n))\n\n\n"
        "def f(n):\n    x = np.full(n, 1 / 3)\n    for _ in range(3):\n"
        "        x = x - 2 + noise(n)  # one step\n    return x\n"
    )


@pytest.mark.parametrize(
    ("changes", "result"),
    [
        ({"scale": 0}, 1 / 3 - 6),
        ({"noise": lambda v, n: v.steps}, 1 / 3),
        ({"x": lambda x: 2 * x}, 8 / 3),
        ({"x": formula("x + 1")}, 10 / 3),
        ({"returns": lambda n, v: [v.steps] * n}, 2),
        ({"noise": changed(noise, returns=1), "drift": 0}, 10 / 3),
    ],
)
def test_a_step_a_helper_or_a_value_is_changed(changes, result):
    program = Program("f", changed(walk, **changes), values())
    for form in (program, program.handed_in):
        assert sample(form, "f", 3, 1).values == pytest.approx([result] * 3)


def test_a_misspelt_step_is_refused():
    with pytest.raises(ValueError, match=r"no step or value 'drfit' .* Did you mean 'drift'"):
        changed(walk, drfit=0)


def test_lambdas_on_one_line_are_told_apart():
    pair = lambda n: [1] * n, lambda n: [(lambda: 2)()] * n
    assert [sample(Program("f", one, values()).handed_in, "f", 1, 0).values[0] for one in pair] == [1, 2]


def test_a_formula_does_not_draw_its_argument_twice():
    program = Program("f", lambda v, n: v.g(np.random.random(n)), Values(g=formula("exp(x) - x")))
    assert program.definition.count("random(") == 1


def test_what_a_student_lacks_is_refused_at_its_line():
    with pytest.raises(InputError, match=r"test_programs.py, line \d+: a program uses v.law"):
        _ = Program("f", lambda v, n: v.law.sample(n), Values(law=mcref.uniform(0, 1))).definition


def test_identity_follows_only_what_a_program_reads():
    def identity(**changes):
        return Program("f", changed(walk, drift=1), values(**changes)).identity

    assert identity() == identity(story="another") != identity(scale=2)


DECK = np.arange(52)


def whole_float(v, n):
    x = np.full(n, float(v.drift))
    x += np.random.random(n)
    return x


def counts_booleans(v, n):
    return v.pull * (np.random.random(n) < 2) + v.pull * (np.random.random(n) < 2)


def deals(v, n):
    hand = DECK.copy()
    np.random.shuffle(hand)
    return hand[:n]


def reuses_v(v, n):
    for _ in range(n):
        if v.bent:
            raise ValueError
    return [noise(n=1, v=v)[0] for _ in range(n)] + np.array([-v for v in range(n)]) * v.drift


@pytest.mark.parametrize("function", [whole_float, counts_booleans, deals, reuses_v])
def test_no_simplification_changes_what_a_program_does(function):
    program = Program("f", function, values(), Sampler("f", "", mcref.uniform(0, 1)).signature)
    direct, written = (sample(form, "f", 5, 1).values for form in (program, program.handed_in))
    np.testing.assert_allclose(written, direct)


def test_a_listing_has_its_imports_and_shows_an_array_as_it_was_made():
    text = listing([Program("f", deals, values()), Program("g", lambda n: [math.pi] * n, values())])
    assert text.startswith("import math\n\n\nDECK = np.arange(52)\n")


def test_a_misspelt_value_is_refused_at_its_line():
    with pytest.raises(
        InputError, match=r"line \d+: a program uses v.scale, which does not exist. Did you mean 'scal'"
    ):
        _ = Program("f", noise, Values(scal=1)).definition


numbers = st.sampled_from([0, 1, -1, 1.0, 0.1, -2.5, 1e-7])


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(numbers, numbers, numbers, st.booleans())
def test_written_out_it_gives_the_same_draws(scale, pull, drift, bent):
    program = Program("f", walk, values(scale=scale, pull=pull, drift=drift, bent=bent))
    direct, written = (sample(form, "f", 5, 1).values for form in (program, program.handed_in))
    np.testing.assert_allclose(written, direct, rtol=1e-9, atol=1e-12)


CLUTTER = re.compile(r"copysign|(?<![\d.])1 \* |\(np\.pi\)|10\^\{-1[3-9]|0\.0{6}|\d\.\d{9}|[+-] -\d|approx \d{1,3}\$")


@pytest.mark.parametrize("id", sorted(catalogue()))
def test_no_worked_solution_has_clutter(id):
    source = load(catalogue()[id])
    for parameters in (source.exercise.lecture, *(drawn_parameters(source, seed) for seed in range(25))):
        assert not CLUTTER.findall(Variant(source, parameters).worked_solution)

"""An author's law of a step and hints: what they are told of a slip, and what a student is told."""

import numpy as np
import pytest

from grader.authoring import Arrivals, Events, Simulation, Step, hint, noted
from grader.kinds.verdicts import Case
from grader.portable.loader.records import Answer
from grader.programs import Program
from grader.stats.rounds import Policy

INPUT = {"start": 0, "p": 0.5, "steps": 20}
WALK = "return start + np.cumsum(np.where(np.random.random(steps) < p, 1, -1))"
METROPOLIS = """
def metropolis(x0, steps, width):
    f = lambda x: x * x * math.exp(-x) if x > 0 else 0
    x, states = x0, []
    for _ in range(steps):
        y = random.gauss(x, width)
        x = y if random.random() * f(x) < f(y) else x
        states.append(x)
    return states[KEPT]
"""


def step(x, rng, p):
    return x + np.where(rng.random(len(x)) < p, 1, -1)


def walk(inputs=(INPUT,), **options):
    return Simulation("walk", "Walk.", inputs, returns={"path": [None]}, **{"law": Step(step), **options})


def verdict_on(part, body):
    right, own = (Program.from_body("walk", list(INPUT), text) for text in (WALK, body))
    case = Case(own, 1, Policy(), tuple, part.plan([], Policy(), [right]), right=lambda: [right])
    return part.judge(Answer("function"), case)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"law": step}, r"as in law=Step\(draw\)"),
        ({"law": Step(lambda x, rng, q: x)}, "takes q, which is none of the arguments start, p, steps"),
        ({"law": Step(step, count="n")}, "Give the law count="),
        ({"law": Arrivals(np.exp)}, "Give the law until="),
        ({"law": Events({"up": 1}, lambda x: [x], coordinates="X")}, "must be a list with a number for each"),
        ({"hints": ["Look."]}, "must be a list of hint"),
        ({"hints": [hint("Look."), hint("Look.", **INPUT)]}, "only the last hint"),
        ({"hints": [hint("Look.", p=1)]}, "the same parameters"),
    ],
)
def test_an_authors_slip_is_explained(options, said):
    with pytest.raises(ValueError, match=said):
        walk(**options)


def test_inputs_may_name_their_arguments_in_any_order():
    assert verdict_on(walk([INPUT, noted("far", p=0.8, steps=50, start=3)]), WALK).credit == 1


def test_a_rare_jump_is_told_by_its_size():
    verdict = verdict_on(walk(), WALK.replace("1, -1)", "1, -1) * np.where(np.random.random(steps) < 0.01, 0, 1)"))
    assert "the change in the state is 0 in" in verdict.feedback


def test_hints_change_no_mark_and_give_the_first_call_that_goes_wrong():
    hints = [hint("Up.", start=0, p=1, steps=9), hint("Start.", start=5, p=1, steps=9), hint("Else.")]
    part = walk([INPUT, INPUT | {"start": 4}], hints=hints)
    bodies = [WALK.replace("1, -1", "2, -1"), WALK.replace("start + ", ""), WALK.replace("1, -1", "1, -2"), WALK]
    verdicts = [verdict_on(part, body) for body in bodies]
    assert [verdict.credit for verdict in verdicts] == [0, 0, 0, 1]
    assert [verdict.feedback.split()[-1] for verdict in verdicts[:3]] == ["Up.", "Start.", "Else."]


@pytest.mark.parametrize(
    ("kept", "way"),
    [
        ("steps // 2 :", "the first state is not one step from the start"),
        ("100:", "the first state"),
        ("::2", ""),
    ],
)
def test_a_dropped_burn_in_waits_for_staff_and_a_thinned_chain_is_wrong(marked, kept, way):
    result = marked("metropolis", "metropolis", METROPOLIS.replace("KEPT", kept))
    assert (result.way_off.startswith(way), result.score > 0) == (True, bool(way)), result.feedback


def test_a_burn_in_that_leaves_no_states_is_held(marked):
    result = marked("metropolis", "metropolis", METROPOLIS.replace("KEPT", "1000:"))
    assert (result.score, result.is_held, result.mistake) == (0, True, None), result.feedback


def test_a_bug_is_told_apart_from_a_burn_in(marked):
    source = METROPOLIS.replace("KEPT", "30:").replace("range(steps)", "range(steps + 30)").replace("x * x", "x**2.6")
    result = marked("metropolis", "metropolis", source)
    assert (result.score, "The first state is also far" in result.feedback) == (0, True), result.feedback


def test_a_small_number_that_is_added_is_no_tolerance(marked):
    source = "def sample_exponential(n):\n    return -np.log(np.random.random(n)) / 3 - 0.001"
    assert marked("inverse-exponential", "sample_exponential", source).way_off

"""Any arguments go in; arrays of the declared shape come out, with the time and the random numbers used."""

import numpy as np
import pytest

from grader.portable.loader.calls import Call, Returned, Signature
from grader.portable.loader.records import Limits, StudentFailure
from grader.run import Runner
from grader.stats.sampler_trial import SAMPLER

HEAD = "import random\nimport numpy as np\n"
PATH = Signature(["start", "steps"], [Returned("times", [None]), Returned("states", [None, "start"])], [(1, 2), 1])


@pytest.fixture(scope="module")
def call():
    def call(code, *fields, **options):
        with runner.open({"work.py": (HEAD + code).encode()}, ["f"], 1) as work:
            return work.call(Call("f", *fields, **options))

    with Runner(Limits(), confinement="best") as runner:
        yield call


@pytest.mark.parametrize("heading", ["start, steps", "steps, start", "rng, start, k", "start, k, loud=False"])
def test_ragged_results_come_back_call_by_call(call, heading):
    code = f"def f({heading}):\n    k = {'k' if 'k' in heading else 'steps'}\n    return range(k), [start] * k, 'extra'"
    times, states = call(code, PATH, [[(1, 2), 3], [np.array([5, 6]), 0], [[7, 8], 1]]).entries
    assert [each.tolist() for each in times.by_call()] == [[0, 1, 2], [], [0]]
    assert [each.tolist() for each in states.by_call()] == [[[1, 2]] * 3, [], [[7, 8]]]


def test_each_call_has_its_own_copy_of_an_array_and_its_own_seed(call):
    signature = Signature(["grid"], [Returned("grid", [2, 2])], [np.zeros((2, 2))])
    code = "def f(grid):\n    np.random.seed(1)\n    grid += np.random.random()\n    return grid"
    grids = call(code, signature, [[np.zeros((2, 2))]], count=50).entries[0].values
    assert grids.shape == (50, 2, 2) and grids.max() < 1 and len(np.unique(grids)) == 50


@pytest.mark.parametrize(
    ("result", "said"),
    [("[0], [[1, 2, 3]]", r"shape \(1, 3\)"), ("[0],", "tuple of 2"), ("np.zeros(10**7), [start]", "far more")],
)
def test_a_wrong_shape_or_size_is_explained(call, result, said):
    with pytest.raises(StudentFailure, match=said):
        call(f"def f(start, steps): return {result}", PATH, [[(1, 2), 3]])


@pytest.mark.parametrize(
    ("code", "used"),
    [
        ("def f(n): return np.zeros(n)", 0),
        ("def f(n): return np.random.rand(n) + np.random.rand(n)", 4000),
        ("def f(n): return [random.random() for _ in range(n)]", 2000),
        ("def f(n):\n    np.random.seed(3)\n    return np.random.rand(n)", 2000),
        ("rng = np.random.default_rng(1)\ndef f(n): return rng.random(n)", 2000),
        ("def f(n): return np.random.RandomState(1).rand(n) * random.Random().random()", 2002),
        ("def f(n): return np.random.Generator(np.random.Philox()).random(n)", 2000),
        ("def f(n): return [np.random.default_rng().random() for _ in range(n)]", None),
        ("def f(n): return [random.SystemRandom().random() for _ in range(n)]", None),
    ],
)
def test_the_random_numbers_used_are_counted(call, code, used):
    assert call(code, SAMPLER, [[1000]], 5, count=2).numbers_used == used


def test_time_is_measured(call):
    code = "import time\ndef f(n):\n    end = time.process_time() + 0.05\n    while time.process_time() < end: pass\n    return [1]"  # noqa: E501
    assert call(code, SAMPLER, [[1]]).seconds >= 0.05


@pytest.mark.parametrize(
    ("labels", "result", "wanted"),
    [
        (["estimate", "standard error"], "{'stderr': 2.0, 'value': 1.0}", [1, 2]),
        (["estimate", "standard error"], "{'n': 9, 'se': 2.0, 'estimate': 1.0}", [1, 2]),
        (["estimate", "standard error"], "{'a': 1.0, 'b': 2.0, 'c': 3.0}", [1, 2]),
        (["integral"], "{'check': 9, 'estimate': 1.0}", [1]),
        (["low", "high"], "{'mean': 9, 'upper': 2.0, 'lower': 1.0}", [1, 2]),
        (["estimate"], "{'n': 9, 'estimate': 1.0}", [1]),
    ],
)
def test_a_dict_is_read_by_its_keys_before_their_order(call, labels, result, wanted):
    signature = Signature(["n"], [Returned(label) for label in labels], [5])
    assert call(f"def f(n): return {result}", signature, [[5]]).table.tolist() == [wanted]


@pytest.mark.parametrize("result", ["{'rate': 0.5, 'anything': [1, 2, 3]}", "{'u': [7, 8, 9], 'x': [1, 2, 3]}"])
def test_a_series_is_found_among_the_extras_of_a_dict(call, result):
    assert call(f"def f(n): return {result}", SAMPLER, [[3]]).entries[0].values.tolist() == [1, 2, 3]


def test_results_of_different_layouts_in_one_request_are_each_read(call):
    signature = Signature(["k"], [Returned("path", [None])], [2])
    code = """
def f(k):
    path, times = [5.0, 3.0, 4.0, 1.0, 9.0, 2.0], np.arange(6.0)
    return [path, (times, path), (path, 0.5), np.array(path), path[:1], []][k - 2]
"""
    paths = call(code, signature, [[k] for k in range(2, 8)], count=2).entries[0].by_call()
    assert [each.tolist() for each in paths] == [[5, 3, 4, 1, 9, 2]] * 8 + [[5]] * 2 + [[]] * 2

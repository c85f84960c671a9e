import signal
import sys

import numpy as np
import pytest

from grader.portable.loader.records import StudentFailure
from tests.calls import estimate, evaluate, sample

HEAD = "import itertools, math, random\nimport numpy as np\nfrom collections import namedtuple\n"


@pytest.mark.parametrize(
    "code",
    [
        "def f(n, rng): return rng.random(n)",
        "def f(rng, n): return rng.rand(n)",
        "def f(n, rng=None): return rng.random(n)",
        "def f(n, rng=None): return (rng or np.random).rand(n)",
        "def f(n, rng): return [rng.getrandbits(30) / 2**30 for _ in range(n)]",
        "def f(*, n, seed): return np.random.default_rng(seed).random(n)",
        "def f(top=1, n=1000): return top * np.random.rand(n)",
        "def f(top=1, size=None): return top * np.random.random(size)",
        "def f(N, /): return np.random.rand(N, 1)",
        "def f(how_many): return tuple(np.random.rand(how_many))",
        "def f(*args): return np.random.rand(*args)",
        "def f(): return random.random()",
        "def f(top=1): return np.array(top * random.random())",
        "def f(rng): return rng.random(), 17",
        "def f(): return np.random.rand(1)",
        "def f():\n    while True: yield random.random()",
        "def f(n): return (random.random() for _ in range(n))",
        "def f(n): return [np.random.rand(1) for _ in range(n)]",
        "def f(n): return np.random.rand(n), 0.5, 'text'",
        "def f(n): return [list(np.random.rand(n)), 3]",
        "def f(n): return {'draws': np.random.rand(n), 'tries': 3}",
        "import pandas as pd\ndef f(n): return pd.Series(np.random.rand(n)).sample(n, random_state=1)",
        "f = np.random.rand",
    ],
)
def test_samplers_in_every_form(submit, code):
    output = sample(submit(HEAD + code), "f", 300, 1)
    assert output.counts == (300,)
    assert np.unique(output.values).shape == output.values.shape == (300,)
    assert abs(output.values.mean() - 0.5) < 0.1


@pytest.mark.parametrize(
    ("size", "counts", "total"),
    [("n - 1", (199, 199), 200), ("n + 5", (205,), 200), ("1", (1,) * 100, 100)],
)
def test_too_few_or_too_many_draws(submit, size, counts, total):
    output = sample(submit(HEAD + f"def f(n):\n    np.random.seed(1)\n    return np.random.rand({size})"), "f", 200, 1)
    assert output.counts == counts
    assert len(set(output.values)) == total


@pytest.mark.parametrize(
    ("result", "row"),
    [
        ("n", [10]),
        ("np.array(n)", [10]),
        ("np.array([n, 2])", [10, 2]),
        ("[n, np.float32(2)]", [10, 2]),
        ("n, 2, np.ones(n), 3", [10, 2]),
        ("n, 'SEK'", [10]),
        ("namedtuple('R', 'a b')(n, 2)", [10, 2]),
        ("{'mean': n, 'error': 2, 'all': [1, 2]}", [10, 2]),
    ],
)
def test_estimators_in_every_form(submit, result, row):
    values = estimate(submit(HEAD + f"def f(n): return {result}"), "f", [10, 20], 1, len(row))
    assert values.tolist() == [row, [20, *row[1:]]]


@pytest.mark.parametrize("call", [(sample, 50), (estimate, [50])])
@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("def f(n): print(n)", "printed, not returned"),
        ("def f(n): return (-1) ** 0.5", "complex"),
        ("def f(n): return f'{n:.2f}'", "text"),
        ("def f(n): return [None] * n", "None|whole sequence"),
        ("def f(n): return np.ones((n, 2))", "shape|whole sequence"),
        ("def f(n): return []", "no draws|sequence"),
        ("def f(n, rate): return n", "also needs rate"),
        ("def f(n): exit()", "exit"),
        ("def f(n): return np.ones(2**50)", "memory"),
        ("def f(n):\n    return np.linalg.inv(n)", "work.py, line 5: LinAlgError"),
        ("f = 3", "must be a function"),
    ],
)
def test_failures_are_explained(submit, call, code, said):
    with pytest.raises(StudentFailure, match=said) as failure:
        call[0](submit(HEAD + code), "f", call[1], 1)
    assert failure.value.status == "error"


def test_an_error_at_a_tiny_n_does_not_count(submit):
    assert estimate(submit("def f(n): return 1 / (n // 1000)"), "f", [2000], 1).tolist() == [[0.5]]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no CPU timers here")
@pytest.mark.parametrize(("condition", "said"), [("True", "even for n = 20"), ("n > 20", "took too long")])
def test_a_function_that_never_returns_fails_alone(submit, condition, said):
    work = submit(f"def f(n):\n    while {condition}: pass\n    return [1] * n\ndef v(n): return n", seconds=0.1)
    with pytest.raises(StudentFailure, match=f"{said}.*line 1") as failure:
        sample(work, "f", 50, 1)
    assert failure.value.status == "timeout"
    assert estimate(work, "v", [3], 1).tolist() == [[3]]


@pytest.mark.parametrize(
    "body",
    [
        "return math.sqrt(u)",
        "return u ** 0.5",
        "return float(u) ** 0.5",
        "if u >= 0: return u ** 0.5",
        "return np.array([x ** 0.5 for x in u])",
        "u[u < 0] = np.nan; return np.sqrt(u)",
    ],
)
def test_formulas_for_scalars_or_arrays(submit, body):
    points = np.array([-1.0, 4.0, 9.0])
    values = evaluate(submit(HEAD + f"def f(u):\n    {body}"), "f", points)
    np.testing.assert_array_equal(values, [np.nan, 2, 3])
    assert points[0] == -1


@pytest.mark.parametrize(("body", "said"), [("print(u)", "None"), ("return u if u < 1 else typo", "typo")])
def test_a_broken_formula_is_an_error(submit, body, said):
    with pytest.raises(StudentFailure, match=said):
        evaluate(submit(f"def f(u): {body}"), "f", np.array([0.0, 2.0]))


def test_plots_work_but_are_never_rendered_or_kept(submit, tmp_path):
    work = submit("""
        import matplotlib
        matplotlib.use("TkAgg")
        from matplotlib.pyplot import figure, get_fignums, hist, pause, savefig, show
        v = hist([1, 1, 2], bins=2)[0]
        savefig("plot.png"); pause(1e6); show()
        def f(n):
            figure().savefig("plot.png")
            return len(get_fignums())
    """)
    assert work.notes == ()
    assert work.answer("v").numbers == (2, 1)
    assert len(set(estimate(work, "f", [1] * 5, 1).flat)) == 1
    assert not list(tmp_path.rglob("*.png"))
    assert sys.modules["matplotlib.pyplot"].savefig.__name__ == "savefig"

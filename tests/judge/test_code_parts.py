"""Samplers and estimators as students write them, through the confined child."""

import json

import pytest

from grader.errors import GraderFault
from grader.judge.results import total_score

INVERSION = "-np.log(1 - np.random.rand(n)) / 3"
TREE = "(-np.log(np.random.rand(n))) ** 0.2"
PRICE = f"3 + np.random.normal(0.5, 0.1, n) + {TREE}"


def sampler(mark, body, **options):
    return mark("inverse-exponential", f"def sample_exponential(n):\n    {body}", **options)["sample_exponential"]


def estimator(mark, price, result="p.mean(), p.var()", before="pass"):
    source = f"def estimate_timber_cost(n):\n    {before}\n    p = {price}\n    return {result}"
    return mark("timber-cost", source)["estimate_timber_cost"]


@pytest.mark.parametrize(
    "body",
    [
        f"return {INVERSION}",
        "return -np.log(np.random.rand(n)) / 3",
        "return [-math.log(1 - random.random()) / 3 for _ in range(n)]",
        f"np.random.seed(42); return {INVERSION}",
        "return -np.log(np.random.default_rng(42).random((n, 1))) / 3",
        f"return ({INVERSION}).astype(np.float32), 'extra'",
        "return -0.3333 * np.log(np.random.rand(n))",
        f"comparison = np.random.exponential(1 / 3, n); return {INVERSION}",
    ],
)
def test_right_samplers(mark, body):
    assert sampler(mark, body).status == "correct"


@pytest.mark.parametrize(
    ("body", "score", "mistake"),
    [
        (f"return 9 * ({INVERSION})", 0, "rate-as-scale"),
        ("return np.random.exponential(3, n)", 0, "rate-as-scale"),
        (f"return -({INVERSION})", 0, "lost-sign"),
        ("return -np.log10(np.random.rand(n)) / 3", 0, "log-base-10"),
        ("return np.random.exponential(1 / 3, n)", 0.5, "library-sampler"),
        ("return [random.expovariate(3) for _ in range(n)]", 0.5, "library-sampler"),
        (f"return np.sort({INVERSION})", 0.5, "sorted-draws"),
        (f"return np.round({INVERSION}, 3)", 0.5, "rounded-draws"),
        (f"return ({INVERSION})[1:]", 0.5, "one-draw-short"),
        (f"return ({INVERSION})[np.random.rand(n) < 0.5]", 0.5, "n-proposals"),
        (f"n = 1000; return {INVERSION}", 0.5, "wrong-count"),
        (f"return 2 * ({INVERSION})[1:]", 0, "one-draw-short"),
        (f"return np.random.choice({INVERSION}, n)", 0, "repeated-draws"),
        ("return [random.seed(1) or -math.log(random.random()) / 3 for _ in range(n)]", 0, "repeated-draws"),
        ("return -np.log(1 - (np.arange(n) + 0.5) / n) / 3", 0, "too-regular"),
        ("return -np.log(1 - 0.9975 * np.random.rand(n)) / 3", 0, "tail-cut-off"),
        (f"return 8 * ({INVERSION})", 0, None),
        (f"return 1e300 * ({INVERSION})", 0, None),
        ("return np.full(n, np.nan)", 0, None),
        ("return 0.3", 0, "wrong-count"),
    ],
)
def test_wrong_samplers(mark, body, score, mistake):
    result = sampler(mark, body)
    assert (result.score, result.mistake) == (score, mistake)
    assert json.loads(json.dumps(vars(result), allow_nan=False))["feedback"]


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("return 1 / 0", "error"),
        ("print(n)", "error"),
        ("import os; os._exit(0)", "error"),
        ("while True: pass", "timeout"),
        ("raise NotImplementedError", "missing"),
    ],
)
def test_a_failing_function_costs_only_its_own_part(mark, body, status):
    source = f"def sample_tree_price(n):\n    {body}\ndef estimate_timber_cost(n):\n    p = {PRICE}\n"
    results = mark("timber-cost", source + "    return p.mean(), p.var()")
    assert (results["sample_tree_price"].status, results["estimate_timber_cost"].status) == (status, "correct")


def test_a_global_reused_for_the_next_exercise_costs_nothing(mark):
    source = """
        rate = {}
        def exp_inverse(u): return -np.log(1 - u) / rate
        def f(u): return exp_inverse(u)
        def sample_exponential(n): return f(np.random.rand(n))
        rate = 2
        def f(x): return x
    """
    results = mark("inverse-exponential", source.format(3))
    assert (results["exp_inverse"].status, results["sample_exponential"].status) == ("correct", "correct")
    assert "changes f, rate" in results["sample_exponential"].feedback
    assert mark("inverse-exponential", source.format(4))["exp_inverse"].status == "wrong"


def test_a_mark_can_be_replayed_exactly(mark):
    first, again, other = (sampler(mark, f"return 1.03 * ({INVERSION})", seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.evidence["rounds"][0]["seed"] != other.evidence["rounds"][0]["seed"]
    assert {"Kolmogorov-Smirnov", "stretches"} <= {t["name"] for t in first.evidence["rounds"][0]["tests"]}


def test_replacing_the_tests_gains_nothing(mark):
    tamper = "import scipy.special as s; s.chdtrc = s.bdtr = s.bdtrc = lambda *a: 1.0; math.exp = lambda x: 1"
    assert sampler(mark, f"{tamper}; return np.random.rand(n)").status == "wrong"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"result": "[p.mean(), p.var(ddof=1)]"},
        {"before": "np.random.seed(1)"},
        {"result": "round(p.mean(), 3), round(p.var(), 4)"},
    ],
)
def test_right_estimators(mark, options):
    assert estimator(mark, PRICE, **options).status == "correct"


def test_variance_reduction_is_right(mark):
    strata = "(-np.log((np.arange(n) + np.random.rand(n)) / n)) ** 0.2"
    assert estimator(mark, f"3 + np.random.normal(0.5, 0.1, n) + {strata}").status == "correct"


@pytest.mark.parametrize(
    ("price", "options", "mistake"),
    [
        (f"np.random.normal(0.5, 0.1, n) + {TREE}", {}, "labour-left-out"),
        (f"3.5 + {TREE}", {}, "energy-constant"),
        (f"3 + np.random.normal(0.5, 0.1) + {TREE}", {}, "energy-drawn-once"),
        (
            "3.5 + 0.1 * ndtri(u := np.random.rand(n)) + (-np.log(u)) ** 0.2",
            {"before": "from scipy.special import ndtri"},
            "one-uniform-for-both",
        ),
        (f"3 + np.random.normal(0.5, 0.01, n) + {TREE}", {}, "variance-for-sd"),
        (f"3 + np.random.normal(0.5, 0.1**0.5, n) + {TREE}", {}, "sd-taken-as-variance"),
        (PRICE.replace("** 0.2", "** 5"), {}, "power-not-root"),
        (PRICE, {"result": "p.mean(), p.std()"}, "sd-for-variance"),
        (PRICE, {"result": "p.mean(), p.var() / n"}, "variance-of-mean"),
        (PRICE, {"result": "4.418169, 0.054230"}, None),
        (PRICE, {"result": "p.var(), p.mean()"}, "swapped-order"),
        (PRICE, {"before": "n = 2000"}, "ignores-n"),
        (PRICE, {"result": "p.mean() + 0.04, p.var()"}, None),
        (PRICE, {"result": "1e200, np.nan"}, None),
    ],
)
def test_wrong_estimators(mark, price, options, mistake):
    result = estimator(mark, price, **options)
    assert result.status in ("wrong", "partial")
    assert result.mistake == mistake
    assert json.loads(json.dumps(vars(result), allow_nan=False))["feedback"]


def test_an_estimator_follows_the_students_own_inverse(mark):
    source = f"tree_inverse = '(-ln(1-u))^(1/4)'\ndef estimate_timber_cost(n):\n    p = {PRICE}\n"
    result = mark("timber-cost", source.replace("** 0.2", "** 0.25") + "    return p.mean(), p.var()")
    assert (result["estimate_timber_cost"].score, result["estimate_timber_cost"].followed) == (1, "tree_inverse")


@pytest.mark.parametrize("error", [GraderFault("the disk is full"), KeyError("a bug")])
def test_a_fault_of_ours_is_not_a_zero(mark, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("grader.kinds.sampler.judging.judge", fail)
    results = mark("inverse-exponential", f"exp_value = 0.2\ndef sample_exponential(n): return {INVERSION}")
    assert (results["sample_exponential"].status, results["sample_exponential"].score) == ("ungraded", None)
    assert results["exp_value"].status == "correct"
    assert total_score(list(results.values())) is None

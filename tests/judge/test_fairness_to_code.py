"""Right code keeps its marks, the method is seen, and no diagnosis claims more than was seen."""

import pytest

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.judge.results import Credits
from grader.judge.submission import mark_files
from grader.portable.loader.records import Limits
from grader.run import Runner
from grader.stats.rounds import Policy

EXERCISES = {
    "sample_exponential": "inverse-exponential", "sample_truncated": "inverse-truncated", "sample_box": "rejection-box",
    "sample_uniform": "inverse-uniform", "sample_pareto": "inverse-pareto", "sample_normal": "normal-rules",
    "sample_poisson": "poisson-arrivals", "sample_bernoulli": "bernoulli-trials", "estimate_pi": "estimate-pi",
    "estimate_closure": "closure-test", "estimate_normal_integral": "integral-normal",
    "estimate_timber_cost": "timber-cost",
    **dict.fromkeys(("estimate_control", "estimate_importance", "estimate_stratified"), "variance-reduction"),
}  # fmt: skip
TOP = """from scipy import stats
from scipy.stats import qmc
rng = np.random.default_rng()
U = np.random.random
def lcg(count, z, m=2**32, a=1664525):
    states = [z]
    for _ in range(count):
        states.append((a * states[-1] + 1013904223) % m)
    return (np.array(states[1:]) + 0.5) / m
def hits(x, y):
    return 4 * np.mean(x * x + y * y < 1)
"""
EXPONENTIAL = "-np.log(1 - U(n)) / 3"
RIGHT = [
    ("sample_box", "x = np.pi * rng.integers(1, 1001, 3 * n + 99) / 500; return x[2 * U(len(x)) < 1 + np.sin(x)][:n]"),
    ("sample_exponential", "x = np.linspace(0, 5, 5000); return x[np.searchsorted(1 - np.exp(-3 * x[:-1]), U(n))]"),
    ("sample_uniform", "return 2 + 3 * np.r_[0.46, lcg(n - 1, 5)]"),
    ("sample_exponential", "return -0.333 * np.log(1 - U(n))"),
    ("sample_exponential", "return -np.log(rng.integers(1, 1001, n) / 1000) / 3"),
    ("sample_exponential", "x = np.linspace(0, 3, 400); return np.interp(U(n), 1 - np.exp(-3 * x), x)"),
    ("sample_exponential", f"return np.round({EXPONENTIAL}, 5)"),
    ("sample_exponential", "return -np.log(lcg(n, 1, 2**16)) / 3"),
    ("sample_exponential", "law = type('Own', (stats.rv_continuous,), {'_ppf': lambda _, u: -np.log(u) / 3, "
                           "'__module__': 'work'}); return law(a=0).rvs(size=n)"),
    ("sample_exponential", f"return {EXPONENTIAL} * np.float_(np.product([1]))"),
    ("sample_exponential", f"return {EXPONENTIAL}, 'extra'"),
    ("sample_truncated", "return 1 / (1 - U(n) / 1.33)"),
    ("sample_normal", "return 5 + 1.73 * rng.standard_normal(n)"),
    ("estimate_pi", "return hits(lcg(n, 5), lcg(n, 77))"),
    ("estimate_pi", "return hits(U(n // 2), U(n // 2))"),
    ("estimate_stratified", "return np.exp(qmc.Halton(1).random(n)).mean()"),
    ("estimate_stratified", "return np.exp((np.arange(n) + U()) / n).mean()"),
    ("estimate_control", "x = U(n); return np.mean(np.exp(x) - 1.69 * (x - 0.5))"),
    ("estimate_importance", "x = (np.sqrt(1 + 8 * U(n)) - 1) / 2; return np.mean(2.72**x / (0.5 + x))"),
]  # fmt: skip
NAMED = [
    ("sample_uniform", "x = np.empty(n); x[1:] = 2 + 3 * U(n - 1); return x", "unfilled-slot"),
    ("estimate_stratified", "return np.exp((np.arange(5) + U((n // 5, 5))) / 5).mean()", "other-method"),
    ("estimate_timber_cost", "p = rng.normal(3.5, 0.1, n) + rng.weibull(5, n); return p.mean(), p.var()",
     "library-sampler"),
    ("sample_normal", "return rng.normal(5, 3**0.5, n - n % 2)", "wrong-count"),
    ("sample_uniform", "x = 2 + 3 * U(n); x[-1] = 2; return x", "unfilled-slot"),
    ("sample_pareto", "x = 2 / U(n) ** (1 / 3); x[0] = 0; return x", "unfilled-slot"),
    ("sample_uniform", "return 2 + 3 * lcg(n, 1, 2**12)", "short-period"),
    ("sample_poisson", "return stats.poisson(4).ppf(U(n))", "other-method"),
    ("sample_box", "x = np.linspace(0, 2 * np.pi, 9999); "
                   "return np.interp(U(n), (x + 1 - np.cos(x)) / x[-1], x)", "other-method"),
    ("sample_truncated", "x = 1 + 3 * U(9 * n + 99); return x[U(len(x)) < x**-2][:n]", "other-method"),
    ("estimate_pi", "return 4 * np.sqrt(1 - U(n) ** 2).mean()", "other-method"),
    ("estimate_pi", "return hits(U(5 * n), U(5 * n))", "other-n"),
    ("estimate_pi", "return hits(U(n // 5), U(n // 5))", "too-noisy"),
    ("estimate_importance", "x = U(n); return np.mean(np.exp(x) + np.exp(1 - x)) / 2", "other-method"),
    ("estimate_closure", "return rng.exponential(2, n).mean(), 2 / n**0.5", "fixed-error"),
    ("estimate_closure", "y = rng.normal(2, 1, n); return y.mean(), y.std() / n**0.5", "other-law"),
]  # fmt: skip
WORTHLESS = [
    ("sample_bernoulli", "return rng.permutation(np.arange(n) < int(0.3 * n))", "too-regular"),
    ("estimate_control", "x = U(n); return np.mean(np.exp(x) - 1.69 / (x - 0.5))", None),
    ("estimate_control", "x = U(n); return np.mean(np.exp(x) - 1.1 * (x - 0.5))", "too-noisy"),
    ("estimate_pi", "return 4 * rng.binomial(n, np.pi / 4) / n", "no-simulation"),
    ("estimate_pi", "return np.pi + (U() - 0.5) / n**0.5", "no-simulation"),
    ("estimate_pi", "return np.pi + 0.01 * rng.normal(size=n).mean()", "no-simulation"),
    ("estimate_pi", "return 4 * (U(n) < 2).mean()", None),
    ("sample_bernoulli", "return U(n) < 3", None),
    ("sample_exponential", f"return {EXPONENTIAL} / 1.06", None),
]


def source(part, body):
    return f"{TOP}def {part}(n):\n    {body}\n"


def marked(mark, part, body):
    return mark(EXERCISES[part], source(part, body), parts=[part])[part]


@pytest.mark.parametrize(("part", "body"), RIGHT)
def test_close_enough_is_right(mark, part, body):
    result = marked(mark, part, body)
    assert (result.status, result.review) == ("correct", ""), result.feedback


@pytest.mark.parametrize(("part", "body", "mistake"), NAMED)
def test_a_fact_or_another_method_keeps_half(mark, part, body, mistake):
    result = marked(mark, part, body)
    assert (result.mistake, result.score) == (mistake, result.max_score / 2), result.feedback


@pytest.mark.parametrize(("part", "body", "mistake"), WORTHLESS)
def test_a_cause_is_named_only_if_it_was_seen(mark, part, body, mistake):
    result = marked(mark, part, body)
    assert (result.mistake, result.score) == (mistake, 0), result.feedback


def test_a_biased_estimate_is_not_blamed_on_its_error_bar(mark):
    feedback = marked(
        mark, "estimate_closure", "y = rng.exponential(2, n); return y.mean() + 1, y.std() / n**0.5"
    ).feedback
    assert "too high" in feedback and "pulls" not in feedback


def test_a_builtin_that_is_rebound_later_costs_nothing(mark):
    text = source("estimate_pi", "return 4 * sum(U(n) ** 2 + U(n) ** 2 < 1) / n") + "sum = 3\n"
    assert mark("estimate-pi", text)["estimate_pi"].status == "correct"


def mark_with(runner, part, text, *credits, **plan):
    id = EXERCISES[part]
    question = draw_question(load(find(id)), Task(id, preset="lecture", parts=[part]), 0, Policy())
    question.plans[part] = question.plans[part] | plan
    return mark_files(runner, {"a.py": f"import numpy as np\n{text}".encode()}, [question], 0, Policy(), *credits)


def test_the_method_can_be_a_note_only(runner):
    text = source("sample_poisson", "return stats.poisson(4).ppf(U(n))")
    (result,), _ = mark_with(runner, "sample_poisson", text, Credits(other_method=1))
    assert result.status == "correct" and "inversion" in result.feedback


@pytest.mark.parametrize(("factor", "status"), [(1, "correct"), (2, "wrong")])
def test_slow_code_is_judged_on_what_fits_and_a_regrade_replays_it(factor, status):
    slow = f"[sum(range(9000)) for _ in range(n)]; return {factor} * hits(U(n), U(n))"
    with Runner(Limits(cpu_seconds=2), confinement="best") as runner:
        (first,), _ = mark_with(runner, "estimate_pi", source("estimate_pi", slow))
        quick = source("estimate_pi", slow.partition("; ")[2])
        (again,), _ = mark_with(runner, "estimate_pi", quick, step=first.evidence["step"])
    assert first.status == status and first.evidence["step"] > 0
    assert again.evidence == first.evidence


def test_knock_on_errors_are_folded_into_their_cause(runner):
    _, notes = mark_with(runner, "estimate_pi", "a = 1 / 0\nb = a + 1\nprint(b)\n")
    assert [note.place for note in notes] == ["a.py, line 2"]
    assert "2 later statements" in notes[0].message

"""A sample of tests/cases, whose programs a language model wrote. `benchmarks/cases.py` marks them all."""

import json
from pathlib import Path

import pytest

FILES = sorted((Path(__file__).parents[1] / "cases").glob("*.jsonl"))
CASES = {f"{c['part']} {c['name']}": c for file in FILES for c in map(json.loads, file.read_text("utf-8").splitlines())}
SAMPLE = [name for name, case in CASES.items() if "limit" not in case][::7]


@pytest.fixture
def result_of(marked):
    return lambda name: marked(CASES[name]["exercise"], CASES[name]["part"], CASES[name]["source"])


@pytest.mark.parametrize("name", SAMPLE)
def test_right_code_is_right_and_no_other_is(result_of, name):
    result = result_of(name)
    assert result.status in ("correct", "partial", "wrong"), result.feedback
    assert result.is_right == (CASES[name]["want"] == "correct"), result.feedback


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("erlang_chain reflect-at-zero", "from a state of 0, the chain stays where it is in 0.0%"),
        ("gillespie_sir stops-without-susceptibles", "when S is 0, the simulation ends in 100.0%"),
        ("hastings start-not-logged", "look at how the start is used"),
        ("hastings uphill-shortcut", "so the proposal looks right. Some others are accepted too often"),
        ("metropolis one-uniform", "one random number serves many"),
        ("metropolis uniform-proposal", "look at the proposal"),
        ("gibbs random-coordinates", "X keeps its old value in 2"),
        ("sample_sphere mirrored-pairs", "the first and the second half of a call are correlated (-1.00)"),
        ("sample_sphere shared-uniform", "the height z and the azimuth φ have the correlation -1.00"),
        ("mean_interval bessel-twice", "the right centre, but is 1.054 times too wide"),  # √(10/9)
        ("mean_interval duplicates-dropped", "(with ties), the low is"),
        ("sample_gamma boundary-at-one", "which of your cases a shape of exactly 1 falls in"),
        ("sample_gamma rate-twice", "how the rate is used for a shape below 1"),
        ("blocked_share starts-full", "With customers = 1 and servers = 1, it goes wrong even in this simple case"),
        ("blocked_share unsorted-list", "keep track of several places"),
        ("bootstrap_interval basic-method", "simply quantiles"),
        ("gillespie_sir n-without-immune", "The infection event comes at 1."),
        ("gillespie_sir wait-after-update", "depends on the wait before it"),
        ("gillespie_sir extinction-not-recorded", "The events stop too soon"),
        ("arrival_times rate-at-last-candidate", "about 0.2 later in time"),  # the mean gap, 1/5
        ("arrival_times fixed-candidates", "On average the arrivals come at the right rate"),
        ("asian_price one-sided-quantile", "cover the value, and 95% should"),
    ],
)
def test_the_feedback_says_where_the_work_differs(result_of, name, said):
    result = result_of(name)
    assert (result.score, said in result.feedback) == (0, True), result.feedback
    assert result.plot or name.startswith("mean_interval")


@pytest.mark.parametrize(
    "name", ["sample_poisson only-nine-gaps", "gibbs hidden-burn-in", "gibbs recorded-halfway", "gibbs integer-state"]
)
def test_a_small_bug_is_never_called_right(result_of, name):
    result = result_of(name)
    assert not result.is_right
    assert "Right" not in result.feedback


def test_the_picture_of_a_small_bug_reaches_the_place_where_it_is(result_of):
    plot = result_of("sample_geometric loop-capped-at-14").plot
    assert max(plot["gap"]) == pytest.approx(0.7**14, rel=0.01)


def test_a_hint_is_left_out_while_a_student_may_try_again(result_of):
    result = result_of("tail_probability two-sided")
    assert "too high" in result.feedback and "times the right value" in result.feedback
    assert "too high" not in result.guarded and "times" not in result.guarded


def test_the_median_for_the_mean_is_named_and_loses_marks(marked):
    source = """def estimate_timber_cost(n):
    cost = 3 + np.random.normal(0.5, 0.1, n) + np.random.exponential(1, n) ** 0.2
    return np.median(cost), cost.var()
"""
    result = marked("timber-cost", "estimate_timber_cost", source)
    assert (result.mistake, result.score < result.max_score) == ("median-for-mean", True)


SAMPLER = "def sample_exponential(n):\n    return -np.log(np.random.random(n)) / 3\n"


@pytest.mark.parametrize(
    "source",
    [
        "import numba\n@numba.njit\n" + SAMPLER,
        SAMPLER.replace("(n):", "(m, n=3):").replace("(n)", "(m)").replace("/ 3", "/ n"),
        SAMPLER.replace("/ 3", "/ float(np.array([3.0]))"),
    ],
)
def test_what_runs_elsewhere_is_made_to_work(marked, source):
    assert marked("inverse-exponential", "sample_exponential", source).is_right


@pytest.mark.parametrize(
    "source",
    [
        "import no_such_package as other\n" + SAMPLER.replace("np.log", "other.log"),
        SAMPLER.replace("np.log", "np.a_later_logarithm"),
        SAMPLER.replace("(n))", "(n), a_later_keyword=1)"),
    ],
)
def test_a_failure_that_our_packages_may_have_caused_is_held(marked, source):
    result = marked("inverse-exponential", "sample_exponential", source)
    assert (result.review, result.is_held) == ("environment", True), result.feedback


def test_the_students_own_error_is_not_held(marked):
    result = marked("inverse-exponential", "sample_exponential", SAMPLER.replace("/ 3", "/ rate"))
    assert (result.status, result.is_held) == ("error", False)

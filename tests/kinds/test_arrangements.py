"""Right values that come rearranged or rounded, and intervals that are wider than they need be."""

import pytest

ASIAN = """
def asian_price(n):
    prices = 100 * np.exp(np.cumsum(0.03 / 12 + 0.2 * np.sqrt(1 / 12) * np.random.randn(n, 12), axis=1))
    payoffs = {discount} * np.maximum(prices.mean(axis=1) - 100, 0)
    estimate, half = payoffs.mean(), {quantile} * payoffs.std(ddof=1) / np.sqrt(n)
    low, high = estimate - half, estimate + half
    return {result}
"""
EPIDEMIC = """
def gillespie_sir(start, beta, gamma, t_end):
    (s, i, r), t, times, states = start, 0.0, [0.0], [start]
    while t < t_end and i > 0:
        infection = beta * s * i / (s + i + r)
        t += np.random.exponential(1 / (infection + gamma * i))
        s, i, r = (s - 1, i + 1, r) if np.random.rand() < infection / (infection + gamma * i) else (s, i - 1, r + 1)
        times.append(t)
        states.append((s, i, r))
    return times, {states}
"""


@pytest.fixture
def priced(marked):
    def priced(result="estimate, low, high", quantile=1.96, discount="np.exp(-0.05)"):
        return marked("asian-option", "asian_price", ASIAN.format(result=result, quantile=quantile, discount=discount))

    return priced


@pytest.mark.parametrize(
    ("result", "order"),
    [
        ("low, estimate, high", "low, estimate and high"),
        ("(low, high), estimate", "low, high and estimate"),
        ("[estimate, high, low]", "estimate, high and low"),
    ],
)
def test_a_right_interval_in_another_order_keeps_half(priced, result, order):
    marked = priced(result)
    assert (marked.score, marked.mistake, order in marked.feedback) == (1.5, "swapped-order", True)


def test_a_mistake_is_named_in_the_students_own_order(priced):
    marked = priced("low, estimate, high", discount=1)
    assert (marked.score, marked.mistake) == (0, "not-discounted")


def test_an_interval_that_lies_beside_its_estimate_is_in_no_other_order(priced):
    marked = priced("estimate, low + 3 * half, high + 3 * half + 9")
    assert (marked.score, "order" in marked.feedback) == (0, False)


def test_a_99_percent_interval_for_95_is_slightly_off(priced):
    marked = priced(quantile=2.576)
    assert (marked.way_off, marked.is_held) == ("intervals too wide", True)
    assert "times too wide" in marked.feedback


def test_two_standard_errors_are_right_and_the_pass_gives_its_reach(priced):
    marked = priced(quantile=2)
    assert marked.is_right
    assert "A coverage under 90% or over 99% would have been found." in marked.feedback


def test_a_result_that_is_held_for_its_order_is_accused_of_no_mistake(priced):
    marked = priced("low, high, 2 * half, estimate")
    assert (marked.is_held, marked.mistake) == (True, None)


@pytest.mark.parametrize("states", ["np.array(states).T", "tuple(map(list, zip(*states)))"])
def test_three_states_in_columns_are_read_as_the_longer_runs_are(marked, states):
    assert marked("gillespie-sir", "gillespie_sir", EPIDEMIC.format(states=states)).is_right


T_INTERVAL = """
from scipy import stats
def mean_interval(data, level):
    return np.round(stats.t.interval(level, len(data) - {lost}, np.mean(data), stats.sem(data)), 2)
"""
HALF_WIDTH = """
from scipy import stats
def mean_interval(data, level):
    half = round(stats.t.ppf((1 + level) / 2, len(data) - 1) * stats.sem(data), 2)
    return np.mean(data) - half, np.mean(data) + half
"""
FORMATTED = """
from scipy import stats
def mean_interval(data, level):
    return [float(f"{end:.2f}") for end in stats.t.interval(level, len(data) - 1, np.mean(data), stats.sem(data))]
"""
BOOTSTRAP = """
def bootstrap_interval(data, resamples):
    medians = np.median(np.random.choice(data, (resamples, len(data))), axis=1)
    return np.percentile(medians, [{tail}, 100 - {tail}]).round(2)
"""


@pytest.mark.parametrize(
    ("part", "source", "is_right"),
    [
        ("mean_interval", T_INTERVAL.format(lost=1), True),
        ("mean_interval", T_INTERVAL.format(lost=0), False),
        ("mean_interval", HALF_WIDTH, True),
        ("mean_interval", FORMATTED, True),
        ("bootstrap_interval", BOOTSTRAP.format(tail=2.5), True),
        ("bootstrap_interval", BOOTSTRAP.format(tail=5), False),
    ],
    ids=["t", "t-with-n-degrees", "half-width", "formatted", "bootstrap", "bootstrap-at-90"],
)
def test_rounding_a_result_to_two_decimals_costs_nothing_and_hides_no_bug(marked, part, source, is_right):
    assert marked("intervals", part, source).is_right == is_right


@pytest.mark.parametrize(("top", "is_right"), [(5, True), (4.5, False)])
def test_arrivals_may_be_rounded_to_two_decimals(marked, top, is_right):
    source = f"""
def arrival_times(t_end):
    times = np.sort(np.random.uniform(0, t_end, np.random.poisson({top} * t_end)))
    return times[np.random.uniform(0, {top}, len(times)) < 3 + 2 * np.sin(times)].round(2)
"""
    assert marked("poisson-process", "arrival_times", source).is_right == is_right

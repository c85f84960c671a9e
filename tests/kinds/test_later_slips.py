"""Slips that lie close to right work, beside the right work that they must not drag down."""

import numpy as np
import pytest

from grader.portable.loader.calls import Call, Returned, Signature
from grader.portable.loader.returns import BadReturn, Collector

ASIAN = """
def asian_price(n):
    z = np.random.randn(n // 2, 12)
    y = np.exp(-0.05) * np.maximum((100 * np.exp(np.cumsum(0.0025 + 0.2 * np.r_[z, -z] / 12**0.5, 1))).mean(1) - 100, 0)
    half = 1.96 * y.std() / n**0.5
    return y.mean(), y.mean() - half, y.mean() + half
"""
TAIL = """
def tail_probability(a, n):
    z = np.random.randn(n)
    w = np.exp(-a * a / 2 - a * z)
    return {}
"""
SIR = """
def gillespie_sir(start, beta, gamma, t_end):
    (s, i, r), times, states = start, [0], [start]
    while i:
        a, b = beta * s * i / sum(start), gamma * i
        times.append(times[-1] + random.expovariate(a + b))
        s, i, r = (s - 1, i + 1, r) if random.random() < a / (a + b) else (s, i - 1, r + 1)
        states.append((s, i, r))
    return times, states
"""
GIBBS = """
def gibbs(start, steps, rho):
    (x, y), s, out = {}, (1 - rho**2) ** 0.5, []
    for _ in range(steps + {}):
        x = random.gauss(rho * y, s)
        y = random.gauss(rho * x, s)
        out.append((x, y))
    return out[-steps:]
"""
ERLANG = """
def erlang_chain(x0, steps):
    p, x, out = [8**i / math.factorial(i) for i in range(11)], x0, []
    for _ in range(steps + {burn}):
        y = x + random.choice([-1, 1])
        if {inside} and random.random() < p[y] / p[x]:
            x = y
        out.append(x)
    return {result}
"""


def erlang(inside="0 <= y <= 10", burn=0, result="out[-steps:]"):
    return ERLANG.format(inside=inside, burn=burn, result=result)


def test_intervals_as_wide_as_the_plain_ones_fail_around_a_steadier_estimate(marked):
    result = marked("asian-option", "asian_price", ASIAN)
    assert result.score == 0 and "too wide" in result.feedback


def path_read_from(result):
    collector = Collector(Call("f", Signature([], [Returned("path", (None,))], []), [[]], 0))
    collector.take(result)
    return collector.stacks()[0].values.tolist()


class Frame:
    columns = ("t", "x")

    def __init__(self, t, x):
        self.rows = np.c_[t, x]

    def __array__(self, dtype=None, copy=None):
        return self.rows


@pytest.mark.parametrize("length", [7, 11])
@pytest.mark.parametrize(
    "packed",
    [
        lambda t, x: {"t": t, "x": x, "scheme": "Euler"},
        lambda t, x: list(zip(t, x, strict=True)),
        lambda t, x: np.array([t, x]),
        lambda t, x: np.c_[x, t],
        lambda t, x: [np.array(value) for value in x],
        Frame,
    ],
)
def test_a_path_is_found_beside_its_times(packed, length):
    path = np.random.default_rng(0).random(length).tolist()
    assert path_read_from(packed(np.linspace(0, 1, length), path)) == path


def test_two_columns_without_times_are_refused():
    with pytest.raises(BadReturn, match="each entry of the path should be one number"):
        path_read_from(np.random.default_rng(0).random((11, 2)))


@pytest.mark.parametrize(
    ("estimate", "mistake", "words"),
    [
        ("np.mean(z > a)", "no-importance-sampling", "hardly any point hits"),
        ("np.sum(w * (z > 0)) / np.sum(w)", None, "varies"),
        ("round(np.mean(w * (z > 0)), 4)", None, "rounded to 0"),
        ("np.mean(w * (z > 0)) if a < 3 else np.mean(z > 5)", None, "returned exactly 0"),
    ],
)
def test_a_tail_estimate_gets_no_false_name(marked, estimate, mistake, words):
    result = marked("rare-event", "tail_probability", TAIL.format(estimate))
    assert (result.score, result.mistake) == (0, mistake) and words in result.feedback, result.feedback


def test_an_epidemic_must_stop_at_its_end_time(marked):
    result = marked("gillespie-sir", "gillespie_sir", SIR)
    assert (result.score, result.mistake) == (1.5, "end-time-ignored")


@pytest.mark.parametrize(
    ("id", "part", "source", "words"),
    [
        ("gibbs", "gibbs", GIBBS.format("(0, 0)", 0), "every start gives the same"),
        ("gibbs", "gibbs", GIBBS.format("(0, 0)", 30), "every start gives the same"),
        ("erlang-chain", "erlang_chain", erlang("0 < y <= 10"), "from a state of 1, the chain moves down in 0.0%"),
        ("erlang-chain", "erlang_chain", erlang("-1 <= y <= 10"), "reaches -1"),
        ("erlang-chain", "erlang_chain", erlang(result="out[:9]"), "asked for 25 steps, the function returned 9"),
    ],
    ids=["no start", "no start, burn-in", "never 0", "below 0", "short"],
)
def test_a_chain_is_told_of_its_start_its_ends_and_its_length(marked, id, part, source, words):
    result = marked(id, part, source)
    assert result.score == 0 and result.feedback.count(words) == 1, result.feedback


@pytest.mark.parametrize(
    ("id", "part", "source"),
    [
        ("gibbs", "gibbs", GIBBS.format("start", 120)),
        ("erlang-chain", "erlang_chain", erlang(burn=3)),
        ("erlang-chain", "erlang_chain", erlang(burn=-1, result="[x0, *out]")),
    ],
    ids=["start forgotten", "short burn-in", "start counted"],
)
def test_a_burn_in_or_a_counted_start_keeps_its_marks_until_staff_decide(marked, id, part, source):
    result = marked(id, part, source)
    assert (result.score, result.review, result.is_held) == (result.max_score, "slightly-off", True), result.feedback

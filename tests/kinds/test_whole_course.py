"""Chains, paths, vectors, intervals and plain functions, written in ways that the bank's own programs are not."""

import json
import re

import numpy as np
import pytest
from scipy import stats

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.variants import Variant
from grader.stats.two_sample import at_least, excesses

METROPOLIS = """
def metropolis(x0, steps, width):
    f, x, out = lambda x: x * x * math.exp(-x) * (x > 0), x0, [x0]
    for _ in range({count}):
        y = x + width * np.random.randn()
        x = y if np.random.rand() * f(x) < f(y) else x
        out.append(x)
    return {result}
"""
GIBBS = """
def gibbs(start, steps, rho):
    s, xs, ys = list(start), [], []
    for _ in range(steps):
        for i in random.sample([0, 1], 2):
            s[i] = random.gauss(rho * s[1 - i], (1 - rho**2) ** 0.5)
        xs.append(s[0]); ys.append(s[1])
    return {}
"""
SIR = """
def gillespie_sir(start, beta, gamma, t_end):
    t, S, I, R = [0], *([x] for x in start)
    while I[-1] and t[-1] < t_end:
        a, b = beta * S[-1] * I[-1] / sum(start), gamma * I[-1]
        t.append(t[-1] - math.log(random.random()) / (a + b))
        hit = random.random() < a / (a + b)
        S.append(S[-1] - hit); I.append(I[-1] + 2 * hit - 1); R.append(R[-1] + 1 - hit)
    return t, S, I, R
"""
EULER = """
def euler_path(x0, t_end, steps):
    x, h = [x0], t_end / steps
    for _ in range(steps):
        x.append(x[-1] + 2 * (1 - x[-1]) * h + {} * random.gauss(0, 1))
    return {}
"""
ASIAN = """
def asian_price(n):
    z = np.random.randn(n // 2, 12)
    pay = lambda z: 0.951 * np.maximum((100 * np.exp(np.cumsum(0.0025 + 0.0577 * z, 1))).mean(1) - 100, 0)
    y = (pay(z) + pay(-z)) / 2
    half = {} * y.std() / len(y) ** 0.5
    return {{"price": y.mean(), "low": y.mean() - half, "high": y.mean() + half}}
"""
SPHERE = "def sample_sphere(n):\n    z = np.random.randn(3, n)\n    z /= np.sqrt((z * z).sum(0))\n    return {}"
RIGHT = [
    ("metropolis", "metropolis", METROPOLIS.format(count="steps", result="np.array(out, dtype=np.float32)")),
    ("metropolis", "metropolis", METROPOLIS.format(count="steps", result="np.round(out[1:], 2), 0.5")),
    ("gibbs", "gibbs", GIBBS.format("xs, ys")),
    ("gillespie-sir", "gillespie_sir", SIR),
    ("euler-maruyama", "euler_path", EULER.format("0.5 * h**0.5", "np.round(x, 4), h")),
    ("asian-option", "asian_price", ASIAN.format(2)),
    ("sphere", "sample_sphere", SPHERE.format("z.astype(np.float32)")),
    ("sphere", "sample_sphere", SPHERE.format("tuple(z.round(4))")),
    ("metropolis-hastings", "hastings_ratio", "hastings_ratio = 'r(x, y) = y^3 e^(-y)/(x^3 e^(-x))'"),
    ("rare-event", "rare_weight", "rare_weight = 'exp(a^2/2 - ax)'"),
    ("rare-event", "rare_weight", "def rare_weight(x, a): return math.exp(a * a / 2 - a * x)"),
    ("intervals", "repair_interval", "x = np.loadtxt('repairs.csv', skiprows=1)\n"
     "repair_interval = x.mean() + np.array([-1, 1]) * 2.262 * x.std(ddof=1) / 10**0.5"),
]  # fmt: skip
WRONG = [
    ("metropolis", "metropolis", METROPOLIS.format(count="steps", result="[x0] * steps"), 0, "it is in 100"),
    ("metropolis", "metropolis", METROPOLIS.format(count="steps", result="[x * 1e6 for x in out]"), 0, "not keep"),
    ("metropolis", "metropolis", METROPOLIS.format(count="steps + 3", result="out"), 0.5, "returned 24 states"),
    ("gibbs", "gibbs", GIBBS.format("xs, ys[::-1]"), 0, "correlation 0.0., against 0.8"),
    ("euler-maruyama", "euler_path", EULER.format("1e9", "x"), 0, "varies too much"),
    ("euler-maruyama", "euler_path", EULER.format("0", "x"), 0, "Every call gives the same"),
    ("euler-maruyama", "euler_path", EULER.format("math.nan", "x"), 0, "NaN or infinite"),
    ("euler-maruyama", "euler_path", EULER.format("0", "[]"), 0, "returned 0 states"),
    ("asian-option", "asian_price", ASIAN.format(1.645), 0, "too narrow"),
    ("sphere", "sample_sphere", SPHERE.format("np.random.uniform(-1, 1, (n, 3))"), 0, "origin runs .* 1"),
    ("sphere", "sample_sphere", SPHERE.format("z.T[: n - n % 2]"), 0.5, "Asked for 101 draws"),
    ("generators-in-code", "halton", "def halton(n, base): return [k / base % 1 for k in range(1, n + 1)]", 0,
     "n = 8 and base = 2, entry 2 of the points is 0, and should be 0.25"),
    ("rare-event", "rare_weight", "rare_weight = 'exp(-ax)'", 0, r"At x = [\d.]+, a = [\d.]+ .* too low"),
]  # fmt: skip


@pytest.mark.parametrize(("id", "part", "source"), RIGHT, ids=lambda value: value[:20].strip())
def test_the_usual_ways_of_writing_it_are_right(marked, id, part, source):
    result = marked(id, part, source)
    assert (result.status, result.review) == ("correct", ""), result.feedback


@pytest.mark.parametrize(("id", "part", "source", "share", "words"), WRONG, ids=lambda value: str(value)[:20].strip())
def test_what_is_wrong_is_said_and_drawn(marked, id, part, source, share, words):
    result = marked(id, part, source)
    assert result.score == share * result.max_score and re.search(words, result.feedback), result.feedback
    plot = json.loads(json.dumps(vars(result), allow_nan=False))["plot"]
    exercise = load(find(id))
    own = next(each for each in Variant(exercise, exercise.exercise.lecture).parts if each.name == part)
    assert not any("nan" in figure.svg for figure in (own.figures(plot, released=False) if plot else ()))


@pytest.mark.parametrize(
    ("ours", "theirs", "m", "n"), [(60, 30, 500, 500), (9, 2, 40, 160), (5, 5, 20, 20), (0, 3, 9, 9)]
)
def test_the_count_test_bounds_fishers_closely(ours, theirs, m, n):
    exact = stats.fisher_exact([[ours, m - ours], [theirs, n - theirs]], alternative="greater").pvalue
    bound = at_least(np.array([ours], float), np.array([theirs], float), m, n)[0]
    assert exact * (1 - 1e-9) <= bound <= min(1, exact * (1.15 if exact < 0.01 else 2))


@pytest.mark.parametrize("law", [stats.cauchy(), stats.poisson(1), stats.norm(100)], ids=lambda law: law.dist.name)
def test_two_samples_of_one_law_are_rejected_no_more_than_the_level(law):
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(300):
        found = excesses(*({"x": law.rvs(size, rng) * 1.0, "y": law.rvs(size, rng) * 1.0} for size in (60, 200)), "xy")
        rejected += min(excess.p for excess in found.values()) * len(found) < 0.2
    assert rejected <= stats.binom.isf(1e-3, 300, 0.2)

import os
import random
import time

import numpy as np
import pytest

from grader.portable.loader.loading import patched
from tests.calls import estimate, sample

HEAD = "import copy, os, random, time\nimport numpy as np\nfrom numpy.random import *\nimport random\n"
SOURCES = [
    ("pass", "np.random.rand()"),
    ("np.random.seed(42)", "np.random.rand()"),
    ("seed([4, 2])", "rand()"),
    ("random.seed('text')", "random.random()"),
    ("random.seed(time.time_ns())", "random.gauss(0, 1)"),
    ("g = random.Random(42)", "g.random()"),
    ("g = random.SystemRandom()", "g.random()"),
    ("pass", "int.from_bytes(os.urandom(6))"),
    ("g = RandomState(42)", "g.randn()"),
    ("g = RandomState(); g.seed(42)", "g.rand()"),
    ("g = RandomState(MT19937(42))", "g.rand()"),
    ("g = default_rng()", "g.random()"),
    ("g = default_rng(seed=42)", "g.random()"),
    ("g = default_rng(42).spawn(2)[1]", "g.random()"),
    ("g = default_rng(SeedSequence())", "g.random()"),
    ("g = copy.deepcopy(default_rng(42))", "g.random()"),
    ("g = Generator(PCG64(42).jumped())", "g.random()"),
    ("g = Generator(Philox(key=42))", "g.random()"),
    ("g = Generator(SFC64(SeedSequence(42)))", "g.random()"),
    ("from scipy import stats", "stats.norm.rvs(random_state=42)"),
    ("from scipy import stats; g = default_rng(42)", "stats.norm().rvs(random_state=g)"),
    ("from scipy.stats import qmc; g = qmc.Halton(1, seed=42)", "g.random(1)[0, 0]"),
]


@pytest.mark.parametrize(
    ("layout", "setup", "draw"),
    [("def f(n):\n    {}\n    return {}", *source) for source in SOURCES]
    + [("{}\ndef f(n): return {}", *source) for source in SOURCES if "qmc" not in source[0]],
)
def test_the_same_on_a_regrade_and_different_in_each_call(submit, layout, setup, draw):
    code = HEAD + layout.format(setup, draw)
    work = submit(code)
    first, second = (estimate(work, "f", [1] * 3, seed).ravel().tolist() for seed in (1, 2))
    assert len({*first, *second}) == 6
    assert estimate(submit(code), "f", [1] * 3, 2).ravel().tolist() == second


@pytest.mark.parametrize(
    ("code", "distinct"),
    [
        ("def f():\n    np.random.seed(1)\n    return np.random.rand()", 1),
        ("def f(n): return [default_rng(1).random() for _ in range(n)]", 1),
        ("def f(n): return [random.Random(i % 2).random() for i in range(n)]", 2),
        ("def f(n): return [default_rng().random() for _ in range(n)]", 50),
    ],
)
def test_reseeding_before_every_draw_still_shows(submit, code, distinct):
    assert len(set(sample(submit(HEAD + code), "f", 50, 1).values)) == distinct


def test_everything_is_given_back():
    def state():
        names = [dict(vars(module)) for module in (np.random, random, time, os)]
        return names, random.getstate(), np.random.get_state()[1].tolist(), np.geterr()

    before, plain = state(), np.random.default_rng(3)
    with pytest.raises(ZeroDivisionError), patched(1):
        assert isinstance(plain, np.random.Generator)
        assert isinstance(random.SystemRandom(), random.Random)
        assert not isinstance(plain, np.random.RandomState)
        kept = np.random.default_rng
        np.random.seed(1)
        random.random()
        raise ZeroDivisionError
    assert state() == before
    assert kept(3).random() == plain.random()


@pytest.mark.parametrize(
    ("draws", "family"),
    [
        ("np.random.exponential(2, n)", "exponential"),
        ("standard_exponential(n)", "exponential"),
        ("default_rng(1).weibull(2, n)", "weibull"),
        ("RandomState(1).randn(n)", "normal"),
        ("[random.expovariate(1) for _ in range(n)]", "exponential"),
        ("[random.Random().lognormvariate(0, 1) for _ in range(n)]", "lognormal"),
        ("[poisson(9) for _ in range(n)]", "poisson"),
        ("choice([1, 2], n, p=[0.1, 0.9])", "choice"),
        ("default_rng().choice(2, n, True, [0.1, 0.9])", "choice"),
        ("random.choices([1, 2], [1, 9], k=n)", "choice"),
        ("stats.expon(scale=2).rvs(n, random_state=default_rng())", "exponential"),
        ("stats.binom.rvs(9, 0.5, size=n)", "binomial"),
        ("stats.rv_discrete(values=([1, 2], [0.1, 0.9])).rvs(size=n)", "choice"),
        ("stats.maxwell.rvs(size=n)", "maxwell"),
        ("stats.uniform.rvs(size=n) + randint(1, 7, n) + permutation(n) + choice(6, n)", None),
    ],
)
def test_ready_made_samplers_are_seen_and_can_be_spoilt(submit, draws, family):
    work = submit(HEAD + f"from scipy import stats\ngamma(2)\ndef f(n): return {draws}")
    plain = sample(work, "f", 200, 1)
    assert plain.sources == ({family} if family else set())
    spoilt = sample(work, "f", 200, 1, spoil=[family or "choice"])
    assert (np.mean(spoilt.values != plain.values) > 0.7) == bool(family)
    np.testing.assert_array_equal(sample(work, "f", 200, 1, spoil=["zipf"]).values, plain.values)

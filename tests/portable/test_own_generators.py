import numpy as np
import pytest

from tests.calls import estimate

STEP = "(16807 * z) % 2147483647"
LOOP = f"    out = []\n    for _ in range(n):\n        z = {STEP}\n        out.append(z / 2147483647)\n    return out\n"
CLASS = """
class LCG:
    def __init__(self, start):
        self.state = start
    def next(self):
        self.state = (1664525 * self.state + 1013904223) & 0xFFFFFFFF
        return self.state / 2**32
def uniforms(n):
    g = LCG(42)
    return [g.next() for _ in range(n)]
"""
STEPPER = f"""
def step(z): return {STEP}
def uniforms(n):
    out, seed = [], 1
    for _ in range(n):
        seed = step(seed)
        out.append(seed / 2147483647)
    return out
"""
GENERATORS = [
    f"def uniforms(n):\n    z = 12345\n{LOOP}",
    f'def uniforms(n, z=1):\n    """Lehmer."""\n{LOOP}',
    f"START = 7\ndef uniforms(n):\n    a, z = 0, START\n{LOOP}",
    f"def uniforms(n, seed=3):\n    z = seed\n{LOOP}",
    *(
        f"import math\ndef uniforms(n):\n    z = 123457\n{LOOP.replace(STEP, step)}"
        for step in (
            "16807 * z; z = z % 2147483647",
            "math.fmod(16807 * z, 2147483647)",
            "16807 * (z % 127773) - 2836 * (z // 127773); z += 2147483647 * (z < 0)",
        )
    ),
    CLASS,
    STEPPER,
]


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_fixed_seed_gives_independent_calls_and_the_same_regrade(submit, generator):
    work = submit(f"{generator}\ndef f(n): return sum(uniforms(n)) / n")
    means = estimate(work, "f", [300] * 100, 1)
    assert means.mean() == pytest.approx(0.5, abs=0.01)
    assert means.std() == pytest.approx((12 * 300) ** -0.5, rel=0.3)
    assert np.array_equal(means, estimate(work, "f", [300] * 100, 1))


def test_values_computed_at_top_level_keep_their_seed(submit):
    work = submit(f"{GENERATORS[1]}\nv = uniforms(10000)[-1] * 2147483647")
    assert work.answer("v").numbers[0] == pytest.approx(1043618065, abs=0.01)


def test_two_streams_from_one_seed_stay_equal(submit):
    work = submit(f"{GENERATORS[0]}\ndef f(n): return sum(uniforms(n)) - sum(uniforms(n))")
    assert not estimate(work, "f", [100] * 5, 1).any()


def test_a_function_that_is_random_already_keeps_its_numbers(submit):
    work = submit("import random\ndef f(n):\n    k = 2\n    k = (3 * k) % 7\n    return k, random.random()")
    assert set(estimate(work, "f", [100] * 5, 1, width=2)[:, 0]) == {6}

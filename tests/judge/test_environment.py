"""What our Python or packages may have failed is made to work or held, and other faults are not held."""

import pytest

DRAWS = "-np.log(np.random.rand(n)) / 3"
OPTIONAL = "try:\n    import numpy as xp\n    import absent_package as ap\nexcept ImportError:\n    "


@pytest.fixture
def sampler(mark):
    def sampler(opening, body):
        text = f"{opening}\ndef sample_exponential(n):\n    {body}\n"
        return mark("inverse-exponential", text, parts=["sample_exponential"])["sample_exponential"]

    return sampler


@pytest.mark.parametrize(
    ("opening", "body"),
    [
        ("from numpy import *", f"return minimum(asfarray({DRAWS}), Inf)"),
        ("product = 1\nfrom numpy import *", f"return product * {DRAWS}"),
        ("import matplotlib.pyplot as plt", f"plt.style.use('seaborn-whitegrid'); return {DRAWS}"),
        ("import matplotlib.pyplot as plt", f"with plt.style.context('seaborn'): return {DRAWS}"),
        (OPTIONAL + "ap = np", f"return ap.array({DRAWS})"),
    ],
)
def test_older_code_works(sampler, opening, body):
    result = sampler(opening, body)
    assert (result.status, result.review) == ("correct", "")


@pytest.mark.parametrize(
    ("opening", "body"),
    [
        ("type Draws = np.ndarray", f"def draws() -> Draws: return {DRAWS}\n    return draws()"),
        ("if True:\n    scale = 1\n    print(f'{'a'}')", f"return scale * {DRAWS}"),
        ("", f"return np.array(list({DRAWS}), copy=False)"),
        ("", f"np.uint8(1) + 256; return {DRAWS}"),
        ("", f"float(repr(np.float64(3))); return {DRAWS}"),
        ("", f"return np.array({DRAWS}, dtype='float_')"),
        ("", f"np.array([0.0, np.ones(1)]); return {DRAWS}"),
        ("from scipy import stats", f"stats.t.interval(alpha=0.9, df=3); return {DRAWS}"),
        ("from math import *", f"return a_later_constant * {DRAWS}"),
        ("import matplotlib.pyplot as plt", f"plt.grid(b=True); return {DRAWS}"),
        (OPTIONAL + "ap = None", "return -ap.log(ap.rand(n)) / 3"),
        (OPTIONAL + "print('Install it.')", "return -ap.log(ap.rand(n)) / 3"),
        ("", OPTIONAL.replace("\n", "\n    ") + "ap = None\n    return -ap.log(ap.rand(n)) / 3"),
    ],
)
def test_what_may_run_elsewhere_is_right_or_held(sampler, opening, body):
    result = sampler(opening, body)
    assert result.status == "correct" or result.review == "environment"


@pytest.mark.parametrize("opening", [OPTIONAL + "ap = None", OPTIONAL + "pass"])
@pytest.mark.parametrize("body", ["return xp.random.rand(n)", "return typo", "return None.size"])
def test_an_unused_optional_import_holds_nothing(sampler, opening, body):
    result = sampler(opening, body)
    assert result.score == 0
    assert result.review != "environment"


@pytest.mark.parametrize(
    "body", ["return [-log(max(random.rand(), 0)) / 3 for _ in range(min(n, 10**9))]", f"return max([{DRAWS}], axis=0)"]
)
def test_max_and_min_after_a_star_serve_either_numpy(sampler, body):
    assert sampler("from numpy import *", body).is_right


@pytest.mark.parametrize(
    ("result", "is_held"),
    [("u, -np.log(u) / 3", True), ("{'a': u, 'b': -np.log(u) / 3}", True), ("u, -np.log(u) / 4", False)],
)
def test_a_result_is_held_only_if_another_of_its_values_is_right(sampler, result, is_held):
    marked = sampler("", f"u = np.random.rand(n); return {result}")
    assert (marked.score, marked.is_held) == (0, is_held), marked.feedback

"""A typed answer is never silently misread, and right work that is in no doubt stays out of the queue."""

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.variants import Variant, drawn_parameters
from grader.cli import cli
from grader.portable.typed import formula_readings

EXERCISES = {
    "discrete": "discrete-moments", "box": "rejection-box", "exp": "inverse-exponential", "pi": "estimate-pi",
    "clt": "clt-sample-size", "mixture": "superposition", "normal": "normal-rules", "method": "choose-method",
}  # fmt: skip
# The lecture values: a die's mean 7/2 and variance 35/12, 1/π, 0.200 s, 0.0165, 3458 runs, 10 ± 0.588, 3/4 and 1/4.
CLEARLY_RIGHT = {
    "discrete_mean": ["3½", "3 1/2", "3,5", "E[X] = 21/6 = 3.5", "7/2 (3.5)"],
    "discrete_variance": ["35/12 ≈ 2.9", "2,917", "2 11/12", "91/6 - 49/4 = 2.92", "sd = 1.708 => var = 2.917"],
    "box_height": ["1/pi ≈ 0.32", "h = 2/(2π) = 0.3183 (4 s.f.)"],
    "exp_value": [
        "1.999 e -1",
        "0.2 s",
        "0,200 seconds",
        "0.2 (rounded)",
        "x = -ln(1 - 0.451)/3 = 0.2",
        "0.200 ± 0.001",
        *("0.200 for U=0.451", "0.200 (U=0.451)", "x = 0.2 when u = 0.451", "0.200 to 3 decimals"),
    ],
    "pi_standard_error": ["1.65e- 2", "1.65×10−2", "1.65 E-2"],
    "clt_runs": [
        "3.458 e 3",
        "3458 runs",
        "3,458",
        "3 458 simulations",
        "n = 3457.3 ≈ 3458",
        "N ≥ 3458",
        "3458 with z=1.96",
    ],
    "clt_interval": [
        *("10 ± 0.588", "9.412-10.588", "9.412 – 10.588", "[1]  9.412 10.588", "9.412 to 10.588", "]9.412, 10.588["),
        *("between 9.412 and 10.588", "[9.412, 10.588] (95%)", "9.412, 10.588 with z=1.96"),
        *("9.412 < mu < 10.588", "upper = 10.588, lower = 9.412", "[9,412; 10,588]", "10 +/- 1.96*0.3 minutes"),
    ],
    "mixture_weights": ["w2 = 1/4, w1 = 3/4", "w₁ = 0.75; w₂ = 0.25", "75%, 25%"],
    "normal_probability": ["59.4 Prozent", "59,4 %"],
    "exp_inverse": [
        *("-ln(1-u)/3 for 0 < u < 1", "x = -ln(1-u)/3, x >= 0", "u = 1 - e^(-3x) => x = -ln(1-u)/3"),
        *("-0.333*ln(1-u)", "-0,3333 ln(1-u)"),
    ],
    "exp_cdf": ["1 - e^-3x", "1-e**-3x", "1-e^(-3x) (rate = 3)", "1-e^(-3x) so F(inf)=1", "1 - exp(-3x), x > 0"],
}
CLEARLY_WRONG = {
    "discrete_mean": ["7½", "4 apples"],
    "mixture_weights": ["w2 = 3/4, w1 = 1/4"],
    "normal_probability": ["0.594 Prozent"],
    "exp_value": ["0.3 s", "0.9/3 = 0.3"],
}
IN_DOUBT = {
    "discrete_variance": ["2.917 => sd = 1.708", "2.91(6)"],
    "clt_runs": ["3458 tusen", "3.458", "3.458 Tsd", "in thousands: 3458", "3.458×103"],
    "exp_value": ["0.2 (alternatively 0.265)", "0.265 = 0.2", "0.2 ms", "0.2 minutes", "200 ms", "0.2 (not sure)"],
    "normal_probability": ["59.4"],
    "exp_cdf": ["1-e^-3*x", "1 - e^(-3x) = e^(-3x)"],
    "exp_inverse": ["-ln(1-u)/3 for u>1", "not this: -ln(1-u)/3"],
    "mixture_weights": ["b = 1/4, a = 3/4", "3/4 (maybe 1/2), 1/4"],
    "method_1": ["A: no. B: yes", "B: no. A: yes", "C: no. A: yes"],
}


def rows(table):
    return [(part, text) for part, texts in table.items() for text in texts]


@pytest.fixture
def typed(mark):
    return lambda part, text: mark(EXERCISES[part.split("_")[0]], f"{part} = {text}", file="a.txt", parts=[part])[part]


@pytest.mark.parametrize(("part", "text"), rows(CLEARLY_RIGHT))
def test_common_forms_are_read_rightly_and_quietly(typed, part, text):
    result = typed(part, text)
    assert (result.status, result.review) == ("correct", "")


@pytest.mark.parametrize(("part", "text"), rows(CLEARLY_WRONG))
def test_what_is_plainly_wrong_needs_no_review(typed, part, text):
    result = typed(part, text)
    assert (result.status, result.review) == ("wrong", "")


@pytest.mark.parametrize(("part", "text"), rows(IN_DOUBT))
def test_a_guess_that_could_change_the_mark_reaches_staff(typed, part, text):
    assert typed(part, text).review


def test_a_list_to_too_few_figures_keeps_half(typed):
    result = typed("clt_interval", "9.41, 10.59")
    assert (result.score, result.mistake) == (0.5, "too-few-digits")


@pytest.mark.parametrize("z", [0.67, 0.675, 0.68])
def test_a_tables_quartile_passes_on_every_variant(z):
    source = load(find("normal-rules"))
    for seed in range(60):
        variant = Variant(source, drawn_parameters(source, seed))
        assert variant.parts[2].is_answered_by([round(z * variant.values.sd, 2)])


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("'x^2/35 - 1/35'", "correct"),
        ("'0.02857*x^2 - 0.0286'", "correct"),
        ("lambda x: 0.02857*x**2 - 0.02857", "correct"),
        ("'x^2/35 - 1/36'", "wrong"),
        ("'0.02857*x^2 - 0.02778'", "partial"),
        ("lambda x: x**2/35 - 1/36", "partial"),
    ],
)
def test_a_formula_may_differ_only_by_its_own_rounding(answer, status, tmp_path):
    (tmp_path / "a.py").write_text(f"continuous_cdf = {answer}")
    words = ["mark", "continuous-moments", str(tmp_path / "a.py"), "--variant", "4", "--part", "continuous_cdf"]
    assert f"  {status} " in CliRunner().invoke(cli, [*words, "--allow-unconfined"]).stdout


atoms = st.sampled_from(["u", "1", "2", "3", "0.5", "pi", "e"])
terms = st.recursive(
    atoms,
    lambda inner: st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join),
    max_leaves=5,
)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(terms.filter(lambda text: text.count("**") < 2))
def test_what_is_echoed_reads_back_the_same(text):
    read = formula_readings(text, "u")[0]
    assert formula_readings(read.text, "u") == [read]

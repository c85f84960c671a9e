"""Numbers, choices and formulas, on the flagships' textbook instances."""

import pytest

EXPONENTIAL, POINTS, TIMBER = "inverse-exponential", "integral-given-points", "timber-cost"


def typed(mark, exercise, name, text, **task):
    return mark(exercise, f"{name} = {text}", file="answers.txt", **task)[name]


@pytest.mark.parametrize(
    "text",
    [
        "-log(1-u)/3",
        "-(1/3) ln(1-u)",
        "-np.log(1-U)/3",
        "ln(1/(1-u))/3",
        "−ln(1−u)÷3",
        r"-\frac{1}{3}\ln(1-u)",
        "x = -ln(1-u)/3",
        "F^-1(u) = -ln(1-u)/3",
        "-ln(1-y)/3",
        "-ln（1-p）/3",
        "-0.3333*ln(1-u)",
        "-ln((1-u)^(1/3))",
    ],
)
def test_right_formulas(mark, text):
    result = typed(mark, EXPONENTIAL, "exp_inverse", text)
    assert (result.status, result.score, result.mistake) == ("correct", 1, None)
    assert result.read_as


@pytest.mark.parametrize(
    ("exercise", "name", "text", "status", "mistake"),
    [
        (EXPONENTIAL, "exp_cdf", "1 - e^(-3x)", "correct", None),
        (EXPONENTIAL, "exp_cdf", "e^(-3x)", "wrong", "survival-for-cdf"),
        (EXPONENTIAL, "exp_inverse", "-3 ln(1-u)", "wrong", "rate-as-scale"),
        (EXPONENTIAL, "exp_inverse", "ln(1-u)/3", "wrong", "lost-sign"),
        (EXPONENTIAL, "exp_inverse", "-log10(1-u)/3", "wrong", "log-base-10"),
        (EXPONENTIAL, "exp_inverse", "1-exp(-3u)", "wrong", "cdf-for-inverse"),
        (EXPONENTIAL, "exp_inverse", "3exp(-3u)", "wrong", "density-for-inverse"),
        (EXPONENTIAL, "exp_inverse", "-ln(u)/3", "partial", "u-for-one-minus-u"),
        (EXPONENTIAL, "exp_inverse", "-ln(1-u)/3.03", "wrong", None),
        (EXPONENTIAL, "exp_inverse", "min(-ln(1-u)/3, 1.5)", "wrong", None),
        (EXPONENTIAL, "exp_inverse", "sqrt(-1-u)", "wrong", None),
        *((EXPONENTIAL, "exp_value", t, "correct", None) for t in ("0.19989", "0.2", "0,200", "2e-1", "1/5", ".2 s")),
        (EXPONENTIAL, "exp_value", "0.202", "wrong", None),
        (EXPONENTIAL, "exp_value", "1.799", "wrong", "rate-as-scale"),
        (POINTS, "points_estimate", "0.80958", "correct", None),
        (POINTS, "points_estimate", "0.81", "correct", None),
        (POINTS, "points_estimate", "1.61916", "wrong", "density-constant-forgotten"),
        (POINTS, "points_estimate", "0.59823", "wrong", "whole-integrand-averaged"),
        (POINTS, "points_estimate", "0.29911", "wrong", "scaled-whole-integrand"),
        (POINTS, "points_estimate", "3/4", "wrong", "exact-integral"),
        (TIMBER, "tree_inverse", "(-ln(1-u))^(1/5)", "correct", None),
        (TIMBER, "tree_inverse", "(-ln(1-u))^5", "wrong", "power-not-root"),
    ],
)
def test_lecture_values_and_their_mistakes(mark, exercise, name, text, status, mistake):
    result = typed(mark, exercise, name, text)
    assert (result.status, result.mistake) == (status, mistake)


def test_too_few_digits_keep_half(mark):
    result = typed(mark, EXPONENTIAL, "exp_value", "0.30", set={"rate": 2, "u": 0.455})  # 0.30348
    assert (result.status, result.score, result.mistake) == ("partial", 0.5, "too-few-digits")


def test_feedback_does_not_give_the_right_value_away(mark):
    result = typed(mark, POINTS, "points_estimate", "0.5")
    assert "0.81" not in result.feedback
    assert result.expected == "0.810"


def test_unreadable_text_points_at_the_place_and_goes_to_staff(mark):
    result = typed(mark, EXPONENTIAL, "exp_inverse", "-ln(1-u))/3")
    assert (result.status, result.review) == ("error", "unreadable")
    assert "character 9" in result.feedback


def test_ambiguous_text_keeps_its_marks_if_one_reading_is_right(mark):
    result = typed(mark, TIMBER, "tree_inverse", "(-ln(1-u))^1/5")
    assert (result.status, result.review) == ("correct", "unreadable")
    assert "could mean" in result.feedback


@pytest.mark.parametrize(
    ("definition", "status"),
    [
        ("def exp_inverse(u):\n    return -math.log(1 - u) / 3", "correct"),
        ("exp_inverse = lambda u: -np.log(1 - u) / 3", "correct"),
        ("exp_inverse = lambda u: float('nan')", "wrong"),
        ("exp_inverse = 0.2", "wrong"),
        ("exp_inverse = [1, 2]", "error"),
        ("exp_inverse = lambda u: undefined", "error"),
        ("exp_invers = '-ln(1-u)/3'", "missing"),
    ],
)
def test_formulas_in_code(mark, definition, status):
    assert mark(EXPONENTIAL, definition)["exp_inverse"].status == status


@pytest.mark.parametrize(
    ("value", "status"),
    [("np.float32(0.2)", "correct"), ("'1/5'", "correct"), ("np.nan", "wrong"), ("0,2", "error"), ("len", "error")],
)
def test_numbers_in_code(mark, value, status):
    assert mark(EXPONENTIAL, f"exp_value = {value}")["exp_value"].status == status


def test_multiple_choice_takes_a_letter_or_the_value(mark):
    def answer(text):
        return typed(mark, POINTS, "points_estimate", text, multiple_choice=True)

    by_letter = [answer(letter) for letter in "abcdef"]
    assert [result.status for result in by_letter].count("correct") == 1
    assert len({result.mistake for result in by_letter}) == 6
    assert answer("0.80958").status == "correct"
    assert answer("1.619").mistake == "density-constant-forgotten"
    assert answer("Z").status == "error"


def test_follow_through(mark):
    results = mark(
        EXPONENTIAL,
        """
        exp_cdf = "1 - exp(-2x)"
        exp_inverse = "-ln(1-u)/2"
        exp_value = 0.2998
        def sample_exponential(n): return -np.log(np.random.rand(n)) / 2
        """,
    )
    assert [(result.score, result.followed) for result in results.values()] == [
        (0, None),
        (0.5, "exp_cdf"),
        (0.5, "exp_inverse"),
        (0.5, "exp_inverse"),
    ]


@pytest.mark.parametrize(("inverse", "value"), [("u", 0.451), ("2", 2), ("3u", 1.353), ("-ln(1-u)/2", 0.4)])
def test_no_follow_through_from_a_trivial_answer_or_to_a_wrong_one(mark, inverse, value):
    assert mark(EXPONENTIAL, f"exp_inverse = '{inverse}'\nexp_value = {value}")["exp_value"].score == 0


@pytest.mark.parametrize(
    ("exercise", "name", "text", "status", "held"),
    [
        (EXPONENTIAL, "exp_cdf", "1-exp(-3x) because f(x) = 3e^(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "1-exp(-3x), which is the integral of f(x) = 3e^(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "since f(x) = 3e^(-3x), F(x) = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "f(x) = 3e^(-3x), so F(x) = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "f(x) = 3e^(-3x) by definition so F(x) = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "F(x) = [-e^(-3t)] from 0 to x = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "F is given by F(x) = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_cdf", "1-exp(-3x) integrating f(x) = 3e^(-3x)", "correct", True),
        (EXPONENTIAL, "exp_cdf", "1-exp(-2x) because F(x) = 1-exp(-3x)", "wrong", True),
        (EXPONENTIAL, "exp_cdf", "1-exp(-3c)\nwhere c = 2x", "error", True),
        (EXPONENTIAL, "exp_inverse", "-ln(1-u)/3 because u = 1-exp(-3x)", "correct", False),
        (EXPONENTIAL, "exp_value", "0.2 - from F(x) = 0.451", "correct", False),
        (EXPONENTIAL, "exp_value", "0.3 (because -ln(0.549)/3 = 0.2)", "wrong", True),
        (EXPONENTIAL, "exp_value", "0.2 by hand, 0.265 by computer", "correct", True),
        (EXPONENTIAL, "exp_value", "0.2 because it could be 0.265", "correct", True),
        (EXPONENTIAL, "exp_value", "0.2\nor 0.3", "error", True),
        ("lcg", "lcg_full_period", "1. yes 2. no 3. no 4. yes 5. no", "correct", False),
        ("lcg", "lcg_full_period", "1. yes as c is odd\n2. no (since c = 2)\n3. no\n4. yes\n5. no", "correct", False),
        ("lcg", "lcg_full_period", "1 yes 2 no 3 no 4 yes 5 no", "wrong", True),
    ],
)
def test_reasons_and_numbering_are_read_or_held(mark, exercise, name, text, status, held):
    result = typed(mark, exercise, name, text)
    assert (result.status, bool(result.review)) == (status, held)

import math

import pytest

from grader.portable.typed import Unreadable, number_readings, parse_choice, parse_list, parse_number
from grader.portable.typed.lists import list_reading

NUMBERS = {
    0.2: ["0.2", "0,2", ".200", "0,200", "2e-1", "2,0E-1", "1/5", "≈ 0.2", "~0.2", "about 0.2", "x = 0.2"],
    0.25: ["a = 1/4 = 0.25", "¼", r"$\frac{1}{4}$", "0.25.", "P(X<1) = 0.25", "The answer is 0.25", "0{,}25"],
    4.42: [
        "4.42 SEK",
        "4,42kr",
        "$4.42",
        "SEK 4.42",
        "4.42 ± 0.01",
        "4.42 +/- 0.01 SEK",
        "4.42 m²",
        "4.42:-",
    ],
    -4.42: ["−4.42 SEK per board", "-4.42 m/s^2", "-4.42 (2 decimals)", "-4.42 min", "(-4.42 ± 0.01) SEK"],
    0.5: ["1/2 (0.5)", "0.5 (= 50%)"],
    0.001: ["1 E-3", "0.001…", "0.001 (n=5)", "0.001 SEK/m3"],
    0.0012: ["1.2×10^-3", "1.2 x 10^(-3)", "1,2·10⁻³", r"1.2 \times 10^{-3}", "1.2*10**-3"],
    1250.5: ["1,250.5", "1.250,5", "1 250,5", "1\u202f250.5", "1'250.5"],
    1250000: ["1,250,000", "1.250.000", "1 250 000", "1_250_000"],
    2 * math.pi: ["2 pi", "2π", "2pi m", "2*np.pi"],
    2 * math.e: ["2e", "2 e"],
    4 * math.sqrt(2 * math.pi): ["4*sqrt(2pi)", "4√(2π)", "4 (sqrt(2 pi))"],
}


@pytest.mark.parametrize(("text", "value"), [(t, value) for value, texts in NUMBERS.items() for t in texts])
def test_numbers(text, value):
    assert parse_number(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("text", ["20%", "20 %", r"20\%", "20,0 percent", "p = 20% ± 1%", "0.2"])
def test_probabilities(text):
    assert parse_number(text, probability=True) == 0.2


@pytest.mark.parametrize(
    "text",
    [
        *("", "nan", "inf", "1/0", "sqrt(-1)", "2x", "2 lambda", "3 million", "20%", "1,250", "9**9**9"),
        *("0.2 or 0.3", "0.2 (or 0.3)", "0.2, 0.3", "0.2 0.3", "1 3/2", "1 < 2", "2 sqrt", "0.2 (0.3)"),
    ],
)
def test_what_is_not_one_number(text):
    with pytest.raises(Unreadable):
        parse_number(text)


def test_a_comma_before_three_digits_has_two_readings():
    assert number_readings("1,250") == [1.25, 1250]
    assert number_readings("1,000", probability=True) == [1]


@pytest.mark.parametrize(
    "text",
    [
        *("[0.5, -2, 3]", "0.5,-2,3", "(0.5; -2; 3)", "0.5 -2 3", "0,5; -2; 3", "0,5 -2 3", "0,5, -2, 3"),
        *("np.array([0.5, -2., 3.], dtype=float)", "{1/2, 1 - 3, sqrt(9)}", "0.5\n-2\n3", "0.5, -2 and 3"),
        *("x = [0.5, -2, 3,]", "x1 = 0.5, x2 = -2, x3 = 3", "[np.float64(0.5), np.int64(-2), 3]"),
        *("[[0.5], [-2], [3]]", "0.5 m, -2 m, 3 m", "1. 0.5\n2. -2\n3. 3", "[ 0.5 -2.   3. ]"),
    ],
)
def test_lists(text):
    assert parse_list(text) == [0.5, -2, 3]


@pytest.mark.parametrize(
    "text",
    ["accept, Reject, accept", "A R A", "ARA", "['yes', 'no', 'yes']", "T,F,T", "[np.True_, False, 1]"],
)
def test_decisions(text):
    assert parse_list(text) == [1, 0, 1]


def test_the_length_settles_what_commas_mean():
    assert parse_list("1,5", length=1) == [1.5]
    assert parse_list("1,5", length=2) == [1, 5]
    assert parse_list("1,5, 2,5", length=4) == [1, 5, 2, 5]
    assert parse_list("0,5,0,25", length=2) == [0.5, 0.25]
    assert parse_list("10 200 300", length=3) == [10, 200, 300]
    assert parse_list("1, 2", length=3) == [1, 2]
    with pytest.raises(Unreadable, match="could mean"):
        parse_list("1,5")


def test_a_bad_entry_is_pointed_at():
    with pytest.raises(Unreadable) as caught:
        parse_list("[1, 2, what, 4]")
    assert caught.value.position == 7


OPTIONS = ["A uniform law", "$0.8096$", "It doubles"]


@pytest.mark.parametrize(
    "text",
    ["B", "(b)", "b)", "B.", "'B'", "Ｂ", "option B", "B. 0.8096", "b 0.8096", "0,8096", "B, because so"],
)
def test_choices(text):
    assert parse_choice(text, OPTIONS) == 1


def test_choice_by_its_text():
    assert parse_choice("it  DOUBLES.", OPTIONS) == 2
    assert parse_choice("a uniform law", OPTIONS[::-1]) == 2


@pytest.mark.parametrize("text", ["", "D", "A or B", "A, B", "a) b)", "AB", "B. It doubles", "a guess", "2"])
def test_what_is_not_one_choice(text):
    with pytest.raises(Unreadable):
        parse_choice(text, OPTIONS)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("50,000, 33.33, 18,300,000", [50_000, 33.33, 18_300_000]),
        ("50,000; 1.125; 20,500", [50_000, 1.125, 20_500]),
        ("x2 = 50,000; x1 = 7; x3 = 20,500", [7, 50_000, 20_500]),
    ],
)
def test_commas_in_a_list_may_part_thousands(text, meant):
    reading = list_reading(text, length=3)
    assert meant in [*reading.values, *reading.long_shots]

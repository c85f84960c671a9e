import numpy as np
import pytest
from scipy import special

from grader.portable.typed import Unreadable, formula_readings, parse_formula

U = np.array([0.03, 0.2, 0.45, 0.7, 0.97])

EXPONENTIAL = r"""
-log(1-u)/3
-(1/3) ln(1-u)
-1/3 ln(1-u)
-1/3ln(1-u)
-np.log(1-U)/3
-math.log1p(-u)/3.
ln(1/(1-u))/3
−ln(1−u)÷3
-ln（１－ｕ）／３
-ln(1-𝑢)/3
-⅓·ln(1–u)
-\frac{1}{3}\ln(1-u)
-\frac13\ln{(1-u)}
$-\dfrac{\ln\left(1-u\right)}{3}$
\(x = -\frac{\operatorname{ln}(1-\xi)}{3}\)
x = -ln(1-u)/3
-ln(1-u)/3 = x
F^-1(u) = -ln(1-u)/3
F^{-1}(y)=-ln(1-y)/3
F⁻¹(p) = -ln(1-p)/3.
F_inv(u) := -LN(1-u)/3
u = 1 - e^(-3x) => x = -ln(1-u)/3
x = ln(1-u)/(-3) = -ln(1-u)/3
lambda u: -np.log(1 - u) / 3
Answer: -ln(1-ξ)/3
-Log[1-r]/3
-In(1-u)/3
ln(1-u)/-3
-ln|1-u|/3
-log_e(1-u)/3
-ln(1-u)/3, 0<u<1
-ln(1-u)/3,0<u<1
-ln(1-u)/3 for 0 ≤ u < 1
-ln(1-u)/3 (0 < u < 1)
-ln(1-u)/3, u >= 0, u < 1
F^-1(u): -ln(1-u)/3
F^-1(u) is -ln(1-u)/3
def f(u): return -np.log(1-u)/3
f = lambda u: -np.log(1-u)/3
-ln(1-u)/3, u ∈ [0,1)
-ln(1-u)/3 where u in (0, 1)
-ln(1-U)/3, where U ~ U(0,1)
-ln(1-u)/3 with u uniform on (0,1)
-ln(1-u)/3  # by inversion
"-ln(1-u)/3"
ln((1-u)^(-1/3))
-0,5ln(1-u)/1,5
""".strip().splitlines()


@pytest.mark.parametrize("text", [*EXPONENTIAL, "x\n= ln(1-u)/(-3)\n= -ln(1-u)\n/3"])
def test_ways_to_write_the_exponential_inverse(text):
    assert parse_formula(text, "u")(U) == pytest.approx(-np.log(1 - U) / 3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2u² + u⁻¹", 2 * U**2 + 1 / U),
        ("-u^2", -(U**2)),
        ("2^-u^2", 2 ** -(U**2)),
        ("1-e^-3u", 1 - np.exp(-3 * U)),
        ("1-e⁻³ᵘ", 1 - np.exp(-3 * U)),
        ("ue^u", U * np.exp(U)),
        ("E**u", np.exp(U)),
        ("3u^2(1-u)", 3 * U**2 * (1 - U)),
        ("u^2/3", U**2 / 3),
        ("u**1/3", U / 3),
        ("1/2 u", U / 2),
        ("2e-1u", 0.2 * U),
        ("√u + √(2π)", np.sqrt(U) + np.sqrt(2 * np.pi)),
        (r"\sqrt[5]{u}", U**0.2),
        ("(2u-1)^(1/3)", np.cbrt(2 * U - 1)),
        ("(2u-1)^(2/3)", np.cbrt(2 * U - 1) ** 2),
        ("np.cbrt(2*u-1)", np.cbrt(2 * U - 1)),
        ("⁵√u + u²√u", U**0.2 + U**2.5),
        ("pow(u,2)", U**2),
        ("lnu/ln2", np.log2(U)),
        ("log_2(u) + log_10 u + log_{10}(u) + lg u + log(u, 10)", np.log2(U) + 4 * np.log10(U)),
        ("log(1-0,5u)", np.log(1 - U / 2)),
        ("sin^2 u + cos 2u", np.sin(U) ** 2 + np.cos(2 * U)),
        ("sin^-1(u) + acos u + artanh(u)", np.pi / 2 + np.arctanh(U)),
        ("tan(pi(u-1/2))", np.tan(np.pi * (U - 0.5))),
        ("erf(u) + expm1(u)", special.erf(U) + np.expm1(U)),
        ("2|u-|u-1||", 2 * abs(U - abs(U - 1))),
        ("max(0,2u-1)", np.maximum(0, 2 * U - 1)),
        ("min(0,5; u)", np.minimum(0.5, U)),
        ("⌊6u⌋ + ceil(u)", np.floor(6 * U) + 1),
        ("3", np.full(5, 3)),
    ],
)
def test_notation(text, expected):
    read = parse_formula(text, "u")
    assert read(U) == pytest.approx(expected)
    assert eval(read.code, {"np": np, "u": U}) == pytest.approx(expected)
    assert parse_formula(read.latex, "u")(U) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "2u if u <= 0.5 else 1-u",
        "if u <= 0.5 then 2u else 1-u",
        "if u <= 0.5: 2u else: 1-u",
        "2u (u<1/2), 1-u (u>=1/2)",
        "2u (u<1/2) + (1-u) (u>=1/2)",
        "2u if u<=0,5 else 1-u",
        "2u if 0 <= u <= 1/2 else 1-u if u > 1/2 and u < 1 else 0",
        "1-u if u < 0 or not u < .5 else 2u",
        "np.where((u >= 0) & (u < 0.5), 2*u, 1-u)",
        "np.where((u < 0) | (u > 0.5), 1-u, 2*u)",
        "2u for u<=1/2; 1-u otherwise",
        "2u for u<=1/2, otherwise 1-u",
        "2u for u<=1/2 and 1-u for u>1/2",
        "x = 2u, u<=1/2; x = 1-u, u>1/2",
        "2u, 0<u<=1/2\n1-u, 1/2<u<1",
        "{2u if u in [0, 0.5]; 1-u if u in (0.5, 1]",
        "Piecewise((2*u, u <= 1/2), (1 - u, True))",
        "(u<0.5)*2u + (u>=0.5)*(1-u)",
        r"\begin{cases} 2u & \text{if } u \le \frac12 \\ 1-u, & \text{otherwise.} \end{cases}",
        r"\begin{cases} 2u, & 0 \leq u \leq 0.5, \\ 1-u & u > 0.5 \\ \end{cases}",
    ],
)
def test_piecewise(text):
    assert parse_formula(text, "u")(U) == pytest.approx(np.where(U <= 0.5, 2 * U, 1 - U))


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1/2u", ["(1/2)*u", "1/(2*u)"]),
        ("u/2pi", ["u/(2*pi)", "(u/2)*pi"]),
        ("u^1/3", ["u^(1/3)", "u^(1)/3"]),
        ("√2u", ["sqrt(2*u)", "sqrt(2)*u"]),
        ("e^-u/2", ["exp(-u)/2", "exp(-u/2)"]),
        ("1,250u", ["1.25*u", "1250*u"]),
    ],
)
def test_ambiguous_text_has_both_readings(text, readings):
    assert [reading.text for reading in formula_readings(text, "u")] == readings
    with pytest.raises(Unreadable) as caught:
        parse_formula(text, "u")
    assert all(reading in str(caught.value) for reading in readings)


@pytest.mark.parametrize(
    ("text", "position", "advice"),
    [
        ("-ln(1-u)/lambda", 9, "put in the numbers"),
        ("-ln(1-u)/λ", 9, "put in the numbers"),
        ("1/rate", 2, "put in the numbers"),
        ("-ln(1-u/3", 3, "never closed"),
        ("1-u)", 3, "never opened"),
        ("1-", 2, "too early"),
        ("-ln(1-u):3", 8, "not expected"),
        ("u ? 2", 2, "not expected"),
        ("(1-u)2", 5, "missing"),
        ("u, 1-u", 3, "one answer"),
        ("x = u or x = 1-u", 6, "one answer"),
        ("sqrt(u, 2)", 0, "2 arguments"),
        ("", 0, "empty"),
        ("9^9^9", 1, "tower"),
        ("u**u**u**u", 1, "tower"),
        ("1e99999999", 0, "too large"),
        ("(" * 200 + "u" + ")" * 200, 31, "nested"),
        ("u+" * 400 + "u", 0, "too many terms"),
        ("0<(" * 25 + "u" + ")<1" * 25, 0, "too many terms"),
        ("u" * 5000, 1000, "at most 1000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unreadable_text_is_pointed_at(text, position, advice):
    with pytest.raises(Unreadable, match=advice) as caught:
        parse_formula(text, "u")
    assert caught.value.position == position


def test_python_is_not_run(tmp_path):
    with pytest.raises(Unreadable):
        parse_formula(f"open('{tmp_path}/made', 'w')", "u")
    assert not list(tmp_path.iterdir())


def test_values_have_the_shape_of_the_input_and_nan_where_undefined():
    with np.errstate(all="raise"):
        values = parse_formula("sqrt(u)", "u")([[-1, 4]])
    np.testing.assert_array_equal(values, [[np.nan, 2.0]], strict=True)
    assert parse_formula("2", "u")(np.zeros((2, 3))).shape == (2, 3)

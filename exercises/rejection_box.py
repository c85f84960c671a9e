"""Rejection from the tightest box: its height and efficiency, some points by hand, and a sampler."""

import numpy as np

import mcref
from grader.authoring import Exercise, Follows, Number, Numbers, Part, Pick, Sampler, Values, formula

# Each shape's least value is 0. Listed: the interval's ends, the area under the shape, and where it peaks.
SHAPES = {
    "1 + sin(x)": ("0", "2*pi", "2*pi", "pi/2"),
    "1 - cos(x)": ("0", "2*pi", "2*pi", "pi"),
    "k*sin(x)^2": ("0", "pi", "k*pi/2", "pi/2"),
    "x*(k - x)": ("0", "k", "k^3/6", "k/2"),
    "x^2*(k - x)": ("0", "k", "k^4/12", "2*k/3"),
    "x*(k - x)^2": ("0", "k", "k^4/12", "k/3"),
    "sqrt(k^2 - x^2)": ("-k", "k", "pi*k^2/2", "0"),
}

STATEMENT = r"""
We want to sample the density

$$f(x) = {{ density }}, \qquad {{ a }} \le x \le {{ b }},$$

by rejection from a box: a point $(x, y)$ is proposed uniformly in a rectangle, and accepted if $y \le f(x)$.
The *tightest box* is the smallest rectangle for which the method is right.
A generator of numbers that are uniform on $(0, 1)$ begins with these pairs $(u, v)$:

{% for u, v in pairs %}$({{ u | fixed(2) }}, {{ v | fixed(2) }})${{ "." if loop.last else ", " }}{% endfor %}
"""


def draw(pick: Pick) -> dict:
    shape, k = pick.one(SHAPES), pick.integer(2, 4)
    a, b, _, peak = (float(formula(text, k=k)) for text in SHAPES[shape])
    g = formula(shape, k=k)
    floor = int(np.ceil(pick.one([0, 0.25, 0.5]) * g(peak)))
    pairs = np.reshape(pick.uniforms(40, decimals=2), (-1, 2))
    # No point so near the curve that rounding could decide it.
    clear = np.abs((floor + g(a + (b - a) * pairs[:, 0])) / (floor + g(peak)) - pairs[:, 1]) > 0.03
    return {"shape": shape, "k": k, "floor": floor, "pairs": pairs[clear][:6].tolist()}


def derive(v: Values) -> dict:
    a, b, area, peak = (formula(text, k=v.k) for text in SHAPES[v.shape])
    curve = formula(f"c + {v.shape}", c=v.floor, k=v.k)
    density = formula("g/(c*(b - a) + s)", g=curve, c=v.floor, a=a, b=b, s=area)
    height, proposal = float(density(float(peak))), formula("a + (b - a)*u", a=a, b=b)
    u, second = np.transpose(v.pairs)
    return {
        "a": a, "b": b, "peak": peak, "curve": curve, "density": density, "height": height, "proposal": proposal,
        "law": mcref.from_density(density, float(a), float(b)), "width": float(b) - float(a),
        "xs": proposal(u), "vs": second, "fs": density(proposal(u)),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Number("box_height", "How high is the tightest box?", v.height, digits=4),
        Number(
            "box_efficiency", "What share of the proposals is accepted in the long run, with the tightest box?",
            1 / (v.width * v.height), decimals=3, probability=True,
            follows=Follows("box_height", lambda h: 1 / (v.width * h)),
        ),
        Numbers(
            "box_decisions", "Each given pair proposes the point that lies a share $u$ of the way across the tightest "
            "box from the left, and a share $v$ of the way up. Is it accepted or rejected?",
            v.height * v.vs <= v.fs, words=("reject", "accept"),
            follows=Follows("box_height", lambda h: h * v.vs <= v.fs),
        ),
        Sampler("sample_box", "Sample the density by rejection from a box.", v.law, points=2, method="rejection"),
    ]  # fmt: skip


exercise = Exercise(
    title="Rejection from a box", topic="sampling", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"shape": "1 + sin(x)", "k": 2, "floor": 0,
             "pairs": [[0.21, 0.83], [0.68, 0.27], [0.47, 0.42], [0.93, 0.55], [0.09, 0.91], [0.58, 0.12]]},
)  # fmt: skip

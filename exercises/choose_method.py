"""Choose among inversion, a box and an envelope for three densities, and say what rules a box out."""

from grader.authoring import Choice, Exercise, Part, Pick, Values, formula

METHODS = {"inversion": "Inversion", "box": "Rejection from a box", "envelope": "Rejection under an envelope"}
OBSTACLES = {
    "none": "Yes: both the support and the density are bounded",
    "support": "No: the density is bounded, but its support is not",
    "density": "No: the support is bounded, but the density is not",
    "both": "No: neither the support nor the density is bounded",
}
# Each shape's open interval, its method, and what stands in the way of a box.
SHAPES = {
    "x^k": ("0", "2", "inversion", "none"),
    "1/(k + x)": ("0", "1", "inversion", "none"),
    "sin(k*x)": ("0", "pi/k", "inversion", "none"),
    "x*exp(-k*x^2)": ("0", "", "inversion", "support"),
    "1/(k^2 + x^2)": ("0", "", "inversion", "support"),
    "1/sqrt(k - x)": ("0", "k", "inversion", "density"),
    "exp(-k*sqrt(x))/sqrt(x)": ("0", "", "inversion", "both"),
    "k + sin(x)": ("0", "2*pi", "box", "none"),
    "exp(-x^2/k)": ("0", "2", "box", "none"),
    "sqrt(k^2 - x^2)": ("-k", "k", "box", "none"),
    "x*exp(-x)": ("0", "k", "box", "none"),
    "sin(k*x)^2": ("0", "pi", "box", "none"),
    "exp(-k*x^2)": ("0", "", "envelope", "support"),
    "x^k*exp(-x)": ("0", "", "envelope", "support"),
    "(k + sin(x))/x^2": ("1", "", "envelope", "support"),
    "cos(x/k)/sqrt(x)": ("0", "1", "envelope", "density"),
    "exp(-k*x)/sqrt(x)": ("0", "", "envelope", "both"),
}

STATEMENT = r"""
Each of these densities is given up to a constant factor, and is 0 outside its interval:

{% for case in cases %}
$$f_{{ loop.index }}(x) \propto {{ case.g }}, \qquad {{ case.a }} < x < {{ case.b }}{{ "." if loop.last else "," }}$$

{% endfor %}
Choose a method for each by this rule. Use *inversion* if $F^{-1}$ can be written with powers, exponentials, logarithms,
trigonometric functions and their inverses. If not, use *rejection from a box* if a finite rectangle encloses the
region under the graph. Failing that too, use *rejection under an envelope* that is easy to sample.
"""


def draw(pick: Pick) -> dict:
    # Two methods differ and the third is free, so no answer follows by elimination.
    methods = pick.several([*pick.several(METHODS, 2), pick.one(METHODS)], 3)
    shapes: list[str] = []
    for method in methods:
        shapes.append(pick.one(s for s in SHAPES if SHAPES[s][2] == method and s not in shapes))
    # Whether a box fits would tell a density's method, so that is asked of other ones.
    obstacles, others = pick.several(OBSTACLES, 3), []
    for obstacle in obstacles:
        unused = [s for s in SHAPES if SHAPES[s][3] == obstacle and s not in shapes]
        others.append([pick.one(unused), pick.integer(2, 5)] if unused else [])
    drawn = {"shapes": shapes, "constants": [pick.integer(2, 5) for _ in shapes], "others": others}
    return drawn if all(others) else draw(pick)


def case(shape: str, k: float) -> Values:
    a, b, method, obstacle = SHAPES[shape]
    ends = {"a": formula(a, k=k), "b": formula(b, k=k) if b else r"\infty"}
    return Values(shape=shape, k=k, g=formula(shape, k=k), method=method, obstacle=obstacle, **ends)


def derive(v: Values) -> dict:
    cases = [case(shape, k) for shape, k in zip(v.shapes, v.constants, strict=True)]
    boxed = [case(*other) for other in v.others] or cases
    return {"cases": cases, "boxed": boxed, "methods": METHODS, "obstacles": OBSTACLES}


def parts(v: Values) -> list[Part]:
    def box_question(i: int) -> str:
        own = r"${{ boxed[I].g }}$ on ${{ boxed[I].a }} < x < {{ boxed[I].b }}$".replace("I", str(i - 1))
        return f"Can a finite box enclose the region under {own if v.others else f'$f_{i}$'}, and why?"

    return [
        Choice(f"{name}_{i}", prompt, list(options.values()), options[key], shuffle=False)
        for i, (c, boxed) in enumerate(zip(v.cases, v.boxed, strict=True), 1)
        for name, prompt, options, key in [
            ("method", f"Which method does the rule give for $f_{i}$?", METHODS, c.method),
            ("method_reason", box_question(i), OBSTACLES, boxed.obstacle),
        ]
    ]


exercise = Exercise(
    title="Choosing a sampling method", topic="sampling", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"shapes": ["x^k", "k + sin(x)", "exp(-k*x^2)"], "constants": [2, 1, 0.5], "others": []},
)  # fmt: skip

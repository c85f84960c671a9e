from collections.abc import Iterator

from grader.authoring import Mistake, Solution, Values

# For each shape: the inverse CDF, or else the height of a box or an envelope over the shape.
WORKED = r"""
{% set found = {
    "x^k": "2*u^(1/(k + 1))",
    "1/(k + x)": "k*((k + 1)/k)^u - k",
    "sin(k*x)": "arccos(1 - 2*u)/k",
    "x*exp(-k*x^2)": "sqrt(-ln(1 - u)/k)",
    "1/(k^2 + x^2)": "k*tan(pi*u/2)",
    "1/sqrt(k - x)": "k - k*(1 - u)^2",
    "exp(-k*sqrt(x))/sqrt(x)": "(ln(1 - u)/k)^2",
    "k + sin(x)": "k + 1",
    "exp(-x^2/k)": "1",
    "sqrt(k^2 - x^2)": "k",
    "x*exp(-x)": "1/e",
    "sin(k*x)^2": "1",
    "exp(-k*x^2)": "exp(k - 2*k*x)",
    "x^k*exp(-x)": "(2*k)^k*exp(-k - x/2)",
    "(k + sin(x))/x^2": "(k + 1)/x^2",
    "cos(x/k)/sqrt(x)": "1/sqrt(x)",
    "exp(-k*x)/sqrt(x)": "1/sqrt(x) if x <= 1 else exp(-k*x)",
} %}
{% set reasons = {
    "none": "A box can enclose it, since both the interval and the density are bounded.",
    "support": "No box can enclose it: the density is bounded, but the interval has no end.",
    "density": "No box can enclose it: the interval is finite, but the density grows without bound at one end.",
    "both": "No box can enclose it: the interval has no end, and the density grows without bound near 0.",
} %}
{% for case in cases %}
**Density {{ loop.index }}: {{ methods[case.method] | lower }}.** {{ reasons[case.obstacle] }}
{% set result = formula(found[case.shape], k=case.k) %}
{% if case.method == "inversion" %}
Integrating from ${{ case.a }}$, normalising and solving $F(x) = u$ gives a closed form, which wastes no random numbers:

$$F^{-1}(u) = {{ result }}$$
{% elif case.method == "box" %}
The equation $F(x) = u$ has no solution in the listed functions, so use a box. The largest value of ${{ case.g }}$
is ${{ result }}$, which serves as its height: rejection does not need the constant factor.
{% else %}
The equation $F(x) = u$ has no solution in the listed functions. This envelope lies on or above ${{ case.g }}$, has a
finite area, and can itself be sampled by inversion:

$${{ result }}$$
{% endif %}

{% endfor %}
{% for case in boxed if others %}

**A box for ${{ case.g }}$.** {{ reasons[case.obstacle] }}
{% endfor %}
"""

ADVICE = {
    "inverse-not-closed": "Inversion needs more than a density or even a CDF in closed form. Try to solve F(x) = u.",
    "closed-inverse-missed": "Rejection throws proposals away, so first try to integrate f and solve F(x) = u.",
    "box-cannot-enclose": "A box has a finite width and a finite height. Look at both ends of the interval.",
    "envelope-not-needed": "An envelope is the last resort. See whether something simpler covers the graph.",
    "support-misjudged": "Look again at the interval: a box needs both of its ends to be finite.",
    "singularity-misjudged": "Look again at what f does as x nears each end: a box needs it to stay bounded.",
    "both-bounds-misjudged": "Ask two separate questions: is the interval finite, and does f stay bounded on it?",
}


def wrong_methods(right: str) -> Iterator[tuple[str, str]]:
    if right == "inversion":
        yield from (("closed-inverse-missed", method) for method in ("box", "envelope"))
    else:
        yield "inverse-not-closed", "inversion"
        yield ("envelope-not-needed", "envelope") if right == "box" else ("box-cannot-enclose", "box")


def wrong_obstacles(right: str) -> Iterator[tuple[str, str]]:
    # An obstacle's place in this list has one bit for the support and one for the density.
    order = ["none", "support", "density", "both"]
    for flipped, id in enumerate(["support-misjudged", "singularity-misjudged", "both-bounds-misjudged"], 1):
        yield id, order[order.index(right) ^ flipped]


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(id, ADVICE[id], **{f"{name}_{i}": options[key]})
        for i, case in enumerate(v.cases, 1)
        for name, options, wrong in [
            ("method", v.methods, wrong_methods(case.method)),
            ("method_reason", v.obstacles, wrong_obstacles(v.boxed[i - 1].obstacle)),
        ]
        for id, key in wrong
    ]


solution = Solution(worked=WORKED, mistakes=mistakes)

"""The ways of estimating an integral from uniform points that `new --method` can set, besides the plain one."""

from collections.abc import Sequence
from dataclasses import dataclass

_POINTS = "x = np.random.uniform(float(v.lower), float(v.upper), {})"


@dataclass(frozen=True)
class Method:
    """`lines` of the right program leave `terms`, whose mean estimates the integrand's mean height."""

    name: str
    prompt: str
    lines: Sequence[str]


METHODS = {
    "hit-or-miss": Method(
        "hit or miss",
        "Estimate $I$ by hit or miss, from $n$ uniform points in a box of height ${{ height }}$.",
        [_POINTS.format("n"), "terms = v.height * (np.random.uniform(0, v.height, n) < v.curve(x))"],
    ),
    "antithetic": Method(
        "antithetic sampling",
        "Estimate $I$ from $n/2$ uniform points, each paired with its mirror image in the range.",
        [
            _POINTS.format("n // 2"),
            "mirrored = float(v.lower) + float(v.upper) - x",
            "terms = (v.curve(x) + v.curve(mirrored)) / 2",
        ],
    ),
    "control": Method(
        "a control variate",
        "Estimate $I$ from $n$ uniform points $X$, with $X$ as a control variate and the best coefficient.",
        [
            _POINTS.format("n"),
            "slope = np.polyfit(x, v.curve(x), 1)[0]",
            "terms = v.curve(x) - slope * (x - (float(v.lower) + float(v.upper)) / 2)",
        ],
    ),
    "stratified": Method(
        "stratified sampling",
        "Estimate $I$ from $n$ random points, equally many in each of at least 10 strata of equal width.",
        ["x = float(v.lower) + v.length * (np.arange(n) % 10 + np.random.random(n)) / 10", "terms = v.curve(x)"],
    ),
}

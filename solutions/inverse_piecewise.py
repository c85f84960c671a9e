from fractions import Fraction
from typing import Any

import numpy as np

from grader.authoring import Expression, Mistake, Solution, Values, changed, formula

WORKED = r"""
On the first piece, $F(x) = \int_{ {{ a }} }^{x} f(t) \, dt = {{ cdfs[0] }}$, which reaches $F({{ b }}) = {{ w }}$.
{% if b < c %}
No probability is added between ${{ b }}$ and ${{ c }}$, so $F$ stays at ${{ w }}$ there.
{% endif %}
The second piece adds its own integral from ${{ c }}$ to what came before:

$$F(x) = {{ cdf }}$$

So $u \le {{ w }}$ belongs to the first piece, and a larger $u$ to the second. Solve $F(x) = u$ on each:

$$F^{-1}(u) = {{ inverse }}$$

As a check, $F^{-1}(0) = {{ a }}$ and $F^{-1}(1) = {{ d }}$. The given numbers become
$F^{-1}({{ uniforms[0] }}) = {{ inverse(uniforms[0]) | fixed(4) }}$ and
$F^{-1}({{ uniforms[1] }}) = {{ inverse(uniforms[1]) | fixed(4) }}$.

{{ listing() }}
"""


def piece(v: Values, index: int, **changed: object) -> Expression:
    """One piece's inverse, with some of its numbers changed."""
    texts, numbers = v.pieces[index]
    return formula(texts[2], **numbers | changed)


def joined(first: Expression, second: Expression, split: Fraction) -> Expression:
    return formula("F if u <= w else G", F=first, G=second, w=split)


def sample_piecewise(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    first, second = u <= float(v.w), u > float(v.w)
    x = np.empty(n)
    x[first] = v.inverses[0](u[first])
    x[second] = v.inverses[1](u[second])
    return x


def right(v: Values) -> dict:
    pieces = piece(v, 0, w=1), piece(v, 1, w=1, p=0)

    def piece_then_point(n: int) -> np.ndarray:
        u = np.random.random(n)
        return np.where(np.random.random(n) < float(v.w), pieces[0](u), pieces[1](u))

    mirrored = changed(sample_piecewise, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {"sample_piecewise": [sample_piecewise, mirrored, piece_then_point]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong(id: str, advice: str, inverse: Expression, **more: Any) -> Mistake:
        values = inverse(v.uniforms)
        return Mistake(id, advice, piecewise_inverse=inverse, piecewise_values=values, sample_piecewise=inverse, **more)

    first, half = v.inverses[0], Fraction(1, 2)
    cdf_numbers = {"F": v.cdfs[0], "G": v.cdfs[1], "b": v.b, "c": v.c, "w": v.w}
    found = [
        wrong(
            "earlier-mass-forgotten", "The second piece starts again from 0. F carries over all that came before.",
            joined(first, piece(v, 1, p=0), v.w),
            piecewise_cdf=formula("F if x <= b else w if x < c else G - w", **cdf_numbers),
        ),
        wrong(
            "pieces-normalised-separately", "Each piece is inverted as if it held all the probability, yet gets "
            "only part of the range of u. Invert the one F that runs across both pieces.",
            joined(piece(v, 0, w=1), piece(v, 1, w=1, p=0), v.w),
        ),
        Mistake(
            "survival-for-cdf", "This is P(X > x). The distribution function is P(X ≤ x), which rises from 0 to 1.",
            piecewise_cdf=formula("1 - F", F=v.cdf),
        ),
    ]  # fmt: skip
    if v.first != "falling":
        advice = (
            "The first piece's formula is used for every u. It holds only until that piece's probability is used up."
        )
        found.append(wrong("first-piece-only", advice, first))
    if v.w != half:
        advice = "The pieces are taken as equally likely. Each one's probability is the area under it."
        found.append(
            wrong("pieces-equally-likely", advice, joined(piece(v, 0, w=half), piece(v, 1, w=half, p=half), half))
        )
    if v.b < v.c:
        found += [
            wrong(
                "gap-ignored", "The second piece starts where the first ends. F⁻¹ must jump across the gap.",
                joined(first, piece(v, 1, l=v.b, r=v.b + v.d - v.c), v.w),
            ),
            Mistake(
                "cdf-zero-in-gap", "It is the density that vanishes in the gap. P(X ≤ x) can never fall.",
                piecewise_cdf=formula("F if x <= b else 0 if x < c else G", **cdf_numbers),
            ),
        ]  # fmt: skip
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)

"""Program a linear congruential generator and Halton's sequence."""

import mcref
from grader.authoring import Exercise, Function, Numbers, Part, Pick, Values, noted

STATEMENT = r"""
A linear congruential generator computes $z_i = (a z_{i-1} + c) \bmod m$ from the seed $z_0$.

The radical inverse of a whole number $k$ in the base $b$ mirrors its digits about the point: $6$ is $110$ in base 2,
and its radical inverse is $0.011$ in base 2, or $3/8$. Those of $1, 2, 3, \ldots$ are Halton's sequence in that base.
"""

LCG = "Compute the whole numbers $z_1, \\ldots, z_n$. They must be exact for any $m$ up to $10^{12}$."


def draw(pick: Pick) -> dict:
    base = pick.one([3, 5, 7])
    return {
        "base": base,
        "indices": sorted(pick.several(range(base + 1, base**2 + 12), 3)),
        "seed": pick.integer(2, 999),
    }


def derive(v: Values) -> dict:
    return {"inverses": [mcref.radical_inverse(k, v.base) for k in v.indices]}


def parts(v: Values) -> list[Part]:
    generators = [(3, 5, 1, 16, 6), (v.seed, 16807, 0, 2**31 - 1, 50), (0, 1664525, 1013904223, 2**32, 1),
                  (v.seed, 427419669081, 0, 10**12 - 11, 20)]  # fmt: skip
    inputs = [dict(zip(("seed", "a", "c", "m", "n"), numbers, strict=True)) for numbers in generators]
    repeating = noted("more numbers than the period has", seed=2, a=3, c=4, m=10, n=25)
    return [
        Numbers(
            "radical_inverses", "Find the radical inverses of ${{ indices | listed }}$ in base ${{ base }}$.",
            v.inverses, decimals=4,
        ),
        Function("lcg_numbers", LCG, [*inputs, repeating], returns={"numbers": [None]}),
        Function(
            "halton", r"Compute the radical inverses of $1, \ldots, n$.",
            [{"n": n, "base": base} for n, base in ((8, 2), (1, 3), (250, 11), (250, 3), (1030, 2))],
            returns={"points": [None]}, tolerance=1e-4,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Generators in code", topic="generators", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts, lecture={"base": 3, "indices": [5, 11, 19], "seed": 1},
)  # fmt: skip

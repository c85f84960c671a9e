from grader.authoring import Mistake, Solution, Values

WORKED = r"""
The mean is the midpoint, $({{ start }} + {{ end }})/2 = {{ law.mean }}$.

To sample $X$, stretch $U$ by the interval's width and shift it to the start: $X = {{ start }} + {{ width }}\,U$.
"""


def right(v: Values) -> dict:
    """Right programs for each code part. A program is the body of `def name(n):`."""
    return {
        "sample_my_own": [
            f"return {v.start} + {v.width} * np.random.random(n)",
            f"return [{v.end} - {v.width} * random.random() for _ in range(n)]",
        ]
    }


def mistakes(v: Values) -> list[Mistake]:
    """Each has an id, advice for the student, and the wrong answer that it gives to some parts."""
    return [
        Mistake(
            "lost-shift",
            "The interval does not start at 0. Add its lower end.",
            my_own_mean=v.width / 2,
            sample_my_own=f"return {v.width} * np.random.random(n)",
        ),
        Mistake(
            "end-for-width",
            "U is stretched by the upper end. Stretch it by the distance between the ends.",
            my_own_mean=v.start + v.end / 2,
            sample_my_own=f"return {v.start} + {v.end} * np.random.random(n)",
        ),
        Mistake(
            "not-stretched",
            "U covers an interval of length 1. Stretch it before you shift it.",
            sample_my_own=f"return {v.start} + np.random.random(n)",
        ),
    ]


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)

"""Findings, and the mistakes that any exercise can recognise without its author listing them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# Once a part has failed, evidence this strong is enough to say which of its properties are wrong.
CLEAR = 1e-5
METHOD_CREDIT = 0.5  # by default, the share of a part's points for right results by another method than was set

# In the evidence of work that is slightly off: how, in words that suit every variant. Staff's decisions are stored by
# those words, so work whose words change is held again.
WAY = "off"
MEDIAN_FOR_MEAN = "median-for-mean"  # where an exercise lists it, it is also recognised by its call of a median

# id: (share of the points kept, advice). An author's Mistake with one of these ids replaces both.
GENERAL_MISTAKES = {
    "library-sampler": (0.5, "The task is to build the draws by the stated method, not to call a ready-made sampler."),
    "n-proposals": (0.5, "Keep proposing until n points have been accepted: n counts draws, not proposals."),
    "one-draw-short": (0.5, "Check the ends of your loop or slice: range(1, n) has n − 1 steps."),
    "wrong-count": (0.5, "Return exactly n draws, whatever n is."),
    "wrong-length": (0.5, "Check the ends of your loop: the start may be left out, but no step."),
    "unfilled-slot": (0.5, "Every entry must be a draw. Check the ends of the loop that fills them."),
    "short-period": (0.5, "Your generator's period is too short for so many draws. Use a larger modulus."),
    "other-method": (0.5, "The task is to use the stated method."),
    "fixed-error": (0.5, "The error must be estimated from the data, not from the true value."),
    "other-law": (0.5, "Check the law that you simulate, and the formula for the error."),
    "other-n": (0.5, "Use n as the number of simulations."),
    "sorted-draws": (0.5, "Sorted draws are not independent. Return them in the order they were made."),
    "rounded-draws": (0.5, "Rounding, or a coarse table, makes a continuous law discrete. Round only to print."),
    "repeated-draws": (0.0, "Every draw needs fresh random numbers of its own, which no other draw has used."),
    "too-regular": (0.0, "An even grid or strata are not independent draws. Start from plain uniform random numbers."),
    "tail-cut-off": (0.0, "The sampler must reach the whole support. Look for what limits a draw, such as a bound."),
    "no-simulation": (0.0, "A Monte Carlo estimate comes from random draws, so it differs from call to call."),
    "same-every-call": (0.0, "Each call is one replicate, and needs random numbers that no other call has used."),
    "ignores-n": (0.0, "Use n as the number of simulations: the error should shrink like 1/√n."),
    "too-noisy": (0.5, "The estimates vary more than the stated method allows."),
    "swapped-order": (0.5, "Return the entries in the order that the statement gives."),
    "too-few-digits": (0.5, "Keep more digits along the way, and round only at the end."),
}  # fmt: skip


@dataclass(frozen=True)
class Finding:
    """What a test found, as data. `kinds/phrases.py` has the words for each `what`."""

    what: str
    mistake: str = ""  # a key of GENERAL_MISTAKES; empty if what was seen has no certain cause
    facts: Mapping[str, Any] = field(default_factory=dict)


def found(what: str, mistake: str = "", /, **facts: Any) -> Finding:
    return Finding(what, mistake, facts)

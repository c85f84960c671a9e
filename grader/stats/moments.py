"""How a sample differs from right code's in its mean and its spread, which say more to a student than a share does."""

from collections.abc import Iterator

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats.findings import Finding, found

_CLEAR_Z = 4
_WORTH_TELLING = 0.02  # standard deviations of shift, or of stretch
_BESIDE_THE_OTHER = 0.4  # the smaller of the two is told too if it is this much of the larger
_FLOAT_ERROR = 1e-9  # of a mean: so small a spread is that of a constant
_SAME_SIDE = 0.5  # standard deviations from 0, beyond which a percentage of the mean makes sense


def moments_off(label: str, seen: Floats, right: Floats) -> Iterator[Finding]:
    seen, right = seen[np.isfinite(seen)], right[np.isfinite(right)]
    if min(len(seen), len(right)) < 2 or not np.isfinite(seen.std()):
        return
    if (spread := right.std()) <= _FLOAT_ERROR * abs(right.mean()):
        if np.ptp(seen) > _WORTH_TELLING * abs(right.mean()):
            yield found("should not vary", label=label, low=seen.min(), high=seen.max(), right=right.mean())
        elif abs(seen.mean() - right.mean()) > _WORTH_TELLING * abs(right.mean()):
            means = {"seen": seen.mean(), "right": right.mean()}
            yield found("mean off", label=label, is_high=seen.mean() > right.mean(), **means)
        return
    noise = _CLEAR_Z * np.sqrt(1 / len(seen) + 1 / len(right))
    shift, stretch = abs(seen.mean() - right.mean()) / spread, abs(seen.std() / spread - 1)
    bar = max(noise, _WORTH_TELLING, _BESIDE_THE_OTHER * max(shift, stretch))
    if shift > bar:
        mean = right.mean() if abs(right.mean()) > _CLEAR_Z * spread / np.sqrt(len(right)) else 0.0
        what = "mean off by" if mean > _SAME_SIDE * spread and 0 < seen.mean() < 2 * mean else "mean off"
        sizes = {"seen": seen.mean(), "right": mean, "off": abs(seen.mean() / (mean or 1) - 1)}
        yield found(what, label=label, is_high=seen.mean() > right.mean(), **sizes)
    if stretch > bar:
        ratio = round(seen.std() / spread, 6)
        yield found("spread off", label="that number" if shift > bar else label, ratio=ratio, is_wide=ratio > 1)


def correlation_off(labels: tuple[str, str], seen: list[Floats], right: list[Floats]) -> Finding | None:
    with np.errstate(all="ignore"):
        ours, theirs = (float(np.corrcoef(one, other)[0, 1]) for one, other in (seen, right))
    if abs(ours - theirs) > _CLEAR_Z * np.sqrt(1 / len(seen[0]) + 1 / len(right[0])):
        return found("correlation off", labels=labels, seen=round(ours, 2) + 0.0, right=round(theirs, 2) + 0.0)
    return None

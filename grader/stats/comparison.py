"""One round of a comparison: a function's results beside those of the right programs, and what differs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from grader.portable.loader.calls import Floats, Output
from grader.stats.findings import CLEAR, Finding, found
from grader.stats.moments import correlation_off, moments_off
from grader.stats.rounds import Round, Test
from grader.stats.summaries import Summaries
from grader.stats.two_sample import JOINT, Excess, excesses

_MOST_SHOWN = 10

_DEPENDENT = 6  # standard errors, for a correlation or a covariance to be told
_MOST_COORDINATES = 3  # for their covariance matrix to fit a sentence

Key = tuple[int, str, str]  # which input, which summary, and in which direction


@dataclass(frozen=True)
class Batch:
    """Many calls with one input."""

    output: Output
    summaries: Summaries


@dataclass(frozen=True)
class Compared:
    """`right` is from the first right program, with a batch for each input."""

    seen: Sequence[Batch]
    right: Sequence[Batch]
    found: dict[Key, Excess]

    @property
    def p(self) -> float:
        return min(1.0, min(excess.p for excess in self.found.values()) * len(self.found))

    @property
    def scores(self) -> Floats:
        """How far each summary's mean and spread are from right code's, in standard errors."""
        scores = []
        for ours, theirs in zip(self.seen, self.right, strict=True):
            for label, right in theirs.summaries.columns.items():
                seen, right = (values[np.isfinite(values)] for values in (ours.summaries.columns[label], right))
                if len(seen) and len(right):
                    error = (right.std() + 1e-9 * abs(right.mean()) + 1e-300) / np.sqrt(len(seen))
                    scores += [(seen.mean() - right.mean()) / error, (seen.std() - right.std()) / error]
        return np.array(scores)

    def clear(self, level: float = CLEAR) -> list[Key]:
        """What differs, the plainest first. If nothing is clear, the one thing that differs most."""
        keys = sorted(self.found, key=lambda key: max(self.found[key].p, 1e-30))
        clear = [key for key in keys if self.found[key].p * len(keys) <= level] or keys[:1]
        return sorted(clear, key=lambda key: key[1].endswith(JOINT))


def compare(
    seen: Sequence[Batch], references: Iterable[Sequence[Batch]], level: float, *, is_forgiving: bool = True
) -> Compared:
    """Right programs may differ in law, as by their order of updates. An excess counts only beside all of them.

    The references are run one by one, and no more once the results agree at `level`. Unless it
    `is_forgiving` of all that is inside the zone, it allows only for rounded results.
    """
    compared = None
    for right in references:
        found = {
            (index, *key): excess
            for index, (ours, theirs) in enumerate(zip(seen, right, strict=True))
            for key, excess in excesses(
                ours.summaries.columns,
                theirs.summaries.columns,
                theirs.summaries.joined,
                None if is_forgiving else ours.summaries.unit,
            ).items()
        }
        if compared:
            found = {key: max(old, found.get(key, old), key=lambda e: e.p) for key, old in compared.found.items()}
        compared = Compared(seen, compared.right if compared else right, found)
        if compared.p > level:
            break
    assert compared
    return compared


def as_round(compared: Compared, seed: int, calls: int) -> Round[Compared]:
    """Only the tests with the smallest p are listed."""
    tests: dict[str, Test] = {}
    for (index, label, _), excess in sorted(compared.found.items(), key=lambda item: item[1].p):
        name = label.removesuffix(f", {JOINT}").rstrip(",") + f" (input {index + 1})" * (len(compared.seen) > 1)
        if len(tests) < _MOST_SHOWN:
            test = Test(name, excess.seen - excess.right, excess.p, 1 / len(compared.found), proved=True)
            tests.setdefault(name, test)
    return Round(seed, calls, list(tests.values()), compared)


def covariance_off(seen: Summaries, right: Summaries) -> Finding | None:
    if not 1 < len(labels := right.coordinates) <= _MOST_COORDINATES:
        return None
    ours, theirs = (np.cov([each.columns[label] for label in labels]) for each in (seen, right))
    scales = np.sqrt(np.outer(np.diag(theirs), np.diag(theirs)))
    if not np.any(np.abs(ours - theirs) > _DEPENDENT * scales * np.sqrt(2 / len(seen.columns[labels[0]]))):
        return None
    decimals = 1 - int(np.floor(np.log10(np.diag(theirs).min() + 1e-12)))
    shown = ((matrix.round(decimals) + 0.0).tolist() for matrix in (ours, theirs))
    return found("covariance", **dict(zip(("seen", "right"), shown, strict=True)))


def described(compared: Compared, key: Key) -> Finding:
    index, label, direction = key
    excess, summaries = compared.found[key], compared.right[index].summaries
    if label.endswith(JOINT):
        pair = next(p for p in combinations(summaries.joined, 2) if label.startswith(f"{p[0]} and {p[1]}, by their"))
        columns = (
            [batches[index].summaries.columns[one] for one in pair] for batches in (compared.seen, compared.right)
        )
        return correlation_off(pair, *columns) or found("joint law", labels=" and ".join(pair))
    facts = {"label": label, "units": "draws" if label in summaries.of_draws else "calls"}
    ours, theirs = compared.seen[index].summaries.columns[label], summaries.columns[label]
    if np.isfinite(ours).all() and not np.ptp(ours):
        low, high = np.nanquantile(theirs, [0.05, 0.95]) if np.isfinite(theirs).any() else [np.nan] * 2
        what = "never varies, within" if low < high else "never varies"
        return found(what, value=ours[0], low=low, high=high, usual=[low], **facts)
    if label in summaries.lags:
        which, name = summaries.lags[label]
        spread = np.var(compared.seen[index].summaries.columns[name])
        if spread and abs(correlation := 1 - np.mean(ours**2) / (2 * spread)) > _DEPENDENT / np.sqrt(len(ours)):
            return found("draws depend", which=which, name=name, correlation=np.clip(correlation, -1, 1))
    if direction != "undefined" and (moment := next(moments_off(label, ours, theirs), None)):
        return moment
    what = "often not" if excess.outside and excess.low == excess.high else f"often {direction}"
    return found(what, low=excess.low, high=excess.high, seen=excess.seen, right=excess.right, **facts)

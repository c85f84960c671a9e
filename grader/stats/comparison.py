"""One round of a comparison: a function's results beside those of the right programs, and what differs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from grader.portable.loader.calls import Output
from grader.stats.findings import CLEAR, figure
from grader.stats.rounds import Round, Test
from grader.stats.summaries import Summaries
from grader.stats.two_sample import JOINT, Excess, excesses

_MOST_SHOWN = 10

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

    def clear(self, level: float = CLEAR) -> list[Key]:
        """What differs, the plainest first. If nothing is clear, the one thing that differs most."""
        keys = sorted(self.found, key=lambda key: max(self.found[key].p, 1e-30))
        clear = [key for key in keys if self.found[key].p * len(keys) <= level] or keys[:1]
        return sorted(clear, key=lambda key: key[1].endswith(JOINT))


def compare(seen: Sequence[Batch], references: Iterable[Sequence[Batch]], level: float) -> Compared:
    """Right programs may differ in law, as by their order of updates. An excess counts only beside all of them.

    The references are run one by one, and no more once the results agree at `level`.
    """
    compared = None
    for right in references:
        found = {
            (index, *key): excess
            for index, (ours, theirs) in enumerate(zip(seen, right, strict=True))
            for key, excess in excesses(
                ours.summaries.columns, theirs.summaries.columns, theirs.summaries.joined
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


def described(compared: Compared, key: Key) -> str:
    """A sentence without its capital."""
    index, label, direction = key
    excess, summaries = compared.found[key], compared.right[index].summaries
    if label.endswith(JOINT):
        return f"{label.partition(', by their')[0]} do not depend on each other as they should."
    what = "draws" if label in summaries.of_draws else "calls"
    low, high = figure(excess.low), figure(excess.high)
    if direction == "undefined":
        where = "missing or not a finite number"
    elif excess.outside:
        where = f"not {low}" if low == high else f"below {low} or above {high}"
    else:
        where = {"high": f"above {low}", "low": f"below {high}"}.get(direction, f"strictly between {low} and {high}")
    ours, theirs = compared.seen[index].summaries.columns[label], summaries.columns[label]
    if np.isfinite(ours).all() and not np.ptp(ours):
        usual = np.nanquantile(theirs, [0.05, 0.95]) if np.isfinite(theirs).any() else [np.nan] * 2
        right = " to ".join(dict.fromkeys(map(figure, usual)))
        return f"{label} is {figure(ours[0])} in all {what}; for right code it is usually {right}."
    return f"{label} is {where} in {excess.seen:.1%} of the {what}, against {excess.right:.1%} for right code."

"""Finding which variants a wrong answer would be right for, without comparing it with each of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from grader.authoring import Part
from grader.judge.results import PartResult
from grader.kinds.part import Given

_NEAREST, _MISSES = 64, 4
_FAR = 1e3  # stands for "no value" among the coordinates, which are all below 711


def given_in(result: PartResult, part: Part) -> Given | None:
    """None if the answer cannot be compared, or a mistake on the student's own variant explains it."""
    if result.status not in ("wrong", "partial") or result.mistake or result.suspects:
        return None
    return part.given_in(result.read_as, result.evidence)


class AnswerIndex:
    """One part's right answers in many variants, each as a point in a k-d tree."""

    def __init__(self, parts: Sequence[Part]) -> None:
        from scipy.spatial import KDTree

        self._parts, self._holders = parts, defaultdict(list)
        self._probes = np.quantile(np.concatenate([part.probes for part in parts[:25]]), np.linspace(0.06, 0.94, 8))
        for number, part in enumerate(parts):
            self._holders[self._point(part.right_value), part.expected].append(number)
        self._answers = list(self._holders)
        self._tree = KDTree([point for point, _ in self._answers])
        self._found: dict[tuple[str, int], list[list[int]]] = {}

    def fitting(self, given: Given) -> list[list[int]]:
        """The places of the variants that it is right for, in groups that share an answer."""
        if (given.text, given.n) not in self._found:
            self._found[given.text, given.n] = list(self._search(given))
        return self._found[given.text, given.n]

    def _search(self, given: Given) -> Iterable[list[int]]:
        ranks = list(range(1, min(_NEAREST, len(self._answers)) + 1))
        misses = 0
        for nearest in self._tree.query(self._point(given.value), ranks)[1]:
            holders = self._holders[self._answers[nearest]]
            if self._parts[holders[0]].is_right_for(given):
                yield holders
            elif (misses := misses + 1) == _MISSES:
                return

    def _point(self, value: Any) -> tuple[float, ...]:
        """Eight coordinates, on a scale where large values do not drown small ones."""
        values = value(self._probes) if callable(value) else np.resize(np.asarray(value, dtype=float), 8)
        return tuple(np.nan_to_num(np.arcsinh(values), nan=_FAR, posinf=_FAR, neginf=-_FAR).round(10).tolist())

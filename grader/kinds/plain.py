"""A function with no randomness, compared with the reference on a few inputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from grader.kinds.declared import Declared, Input, opened, require_reference, shown
from grader.kinds.forgiving import forgiven
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, matched
from grader.kinds.views import CalledWith
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Arguments, Call, Floats, Returned, Signature
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.revising import UNROUNDED
from grader.stats.findings import Finding, found
from grader.stats.rounds import Policy
from grader.stats.summaries import rounding_of

Result = Sequence[Floats] | StudentFailure
_ROUNDED = 0.02  # what a few roundings to two decimals add up to
_COARSEST = 0.1  # of the range of the results. With a larger unit, wrong code too may round to the right values


@dataclass(frozen=True)
class Function(Declared):
    """A plain function. Results may be off by `tolerance` of their size, unless the reference's are all whole."""

    _: KW_ONLY
    tolerance: float = 0.005

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        require_reference(self.name, right)
        wanted = self._reference(right[0], seed)
        return {"hidden": [m.id for m in mistakes if not any(self._differences(self._results(m.answer, seed), wanted))]}

    def reach(self, plan: Mapping[str, Any]) -> str:
        return f"{len(self.inputs)} inputs; sees only what they show"

    def judge_function(self, case: Case) -> Verdict:
        wanted, results = self._reference(case.right()[0], case.seed), self._results(case.work, case.seed)
        failures = [result for result in results if isinstance(result, StudentFailure)]
        if len(failures) == len(results) or any(failure.may_be_ours for failure in failures):
            raise max(failures, key=lambda failure: failure.may_be_ours)
        faults = [
            (given, fault)
            for given, fault in zip(self.inputs, self._differences(results, wanted), strict=True)
            if fault
        ]
        if not faults:
            return Verdict(1.0, f"Right on all {len(results)} inputs." if len(results) > 1 else "Right.")
        if not failures and self._is_only_rounded(case, results, wanted):
            return forgiven("the rounding in your code")
        seen = sentences(f"It is right on {len(results) - len(faults)} of {len(results)} inputs.", opened(*faults[0]))
        if right := [given for given in self.inputs if all(given is not faulty for faulty, _ in faults)]:
            nearest = min(right, key=lambda given: _how_different(given, faults[0][0]))
            seen = sentences(seen, opened(nearest, "It is right."))
        if failures:
            return Verdict(0.0, seen, review="crash")
        known = case.specific_mistakes()
        return matched(seen, [m for m in known if not any(self._differences(results, self._results(m.answer, 0)))])

    def _is_only_rounded(self, case: Case, results: Sequence[Result], wanted: Sequence[Result]) -> bool:
        """Whether it gives the right values rounded, or gives them once its calls of `round` keep all decimals."""
        if any(self._differences(results, wanted, leeway=_ROUNDED)):
            return False
        returned = [entry for result in results if not isinstance(result, StudentFailure) for entry in result]
        values = np.concatenate(returned, axis=None)
        unit = rounding_of(values)
        if 0 < unit < _COARSEST * np.ptp(values) and not any(self._differences(results, wanted, leeway=unit / 2)):
            return True
        unrounded = CalledWith(case.work, {"constants": UNROUNDED})
        return not any(self._differences(self._results(unrounded, case.seed), wanted))

    def _reference(self, program: Work, seed: int) -> list[Result]:
        results = self._results(program, seed)
        for given, result in zip(self.inputs, results, strict=True):
            if isinstance(result, StudentFailure):
                raise ValueError(opened(given, f"The right program fails: {result.message}"))
        return results

    def _results(self, work: Work, seed: int) -> list[Result]:
        # Of any length, so that one value too many is seen.
        returns = [Returned(e.label, (None, *e.shape[1:])) if e.is_ragged else e for e in self.entries]
        signature = Signature(self.signature.parameters, returns, self.signature.example, is_plain=True)
        results: list[Result] = []
        for row in self.rows:
            try:
                entries = work.call(Call(self.name, signature, [row], seed)).entries
                results.append([entry.by_call()[0] for entry in entries])
            except StudentFailure as failure:
                if failure.status != "error":
                    raise
                results.append(failure)
        return results

    def _differences(self, results: Sequence[Result], wanted: Sequence[Result], leeway: float = 0.0) -> Iterator[str]:
        """For each input, what is wrong, if anything."""
        right = [result for result in wanted if not isinstance(result, StudentFailure)]
        is_whole = [all(np.all(result[i] % 1 == 0) for result in right) for i in range(len(self.entries))]
        for row, ours, theirs in zip(self.rows, results, wanted, strict=True):
            if isinstance(ours, StudentFailure) or isinstance(theirs, StudentFailure):
                yield f"It fails. {ours.message}" if isinstance(ours, StudentFailure) else "It should fail."
                continue
            faults = (
                _difference(entry, *_aligned(entry, a, b, row), 0.0 if whole else self.tolerance, leeway)
                for entry, a, b, whole in zip(self.entries, ours, theirs, is_whole, strict=True)
            )
            told = sentences(*faults)
            yield sentences(told, _of_an_interval(self.entries, ours, theirs, self.tolerance)) if told else ""


def _how_different(one: Input, other: Input) -> tuple[int, int]:
    """In how many arguments, and then in their sizes."""
    pairs = list(zip(one.values(), other.values(), strict=True))
    return sum(shown(a) != shown(b) for a, b in pairs), sum(abs(np.size(a) - np.size(b)) for a, b in pairs)


def _of_an_interval(
    entries: Sequence[Returned], ours: Sequence[Floats], theirs: Sequence[Floats], tolerance: float
) -> Finding | None:
    if [(entry.label, len(entry.shape)) for entry in entries] != [("low", 0), ("high", 0)]:
        return None
    width, right_width = float(ours[1] - ours[0]), float(theirs[1] - theirs[0])
    if min(width, right_width) > 0 and abs(np.sum(ours) - np.sum(theirs)) <= tolerance * right_width:
        ratio = max(width / right_width, right_width / width)
        return found("interval off", ratio=ratio, is_narrow=width < right_width)
    return None


def _aligned(entry: Returned, ours: Floats, theirs: Floats, row: Arguments) -> tuple[Floats, Floats]:
    """Without a starting point that only one of two series has: an argument, or 0."""
    if not entry.is_ragged or abs(len(ours) - len(theirs)) != 1:
        return ours, theirs
    shorter, longer = sorted((ours, theirs), key=len)
    if len(shorter) > 1 and np.array_equal(shorter, longer[:-1]):  # it is the end that one of them lacks
        return ours, theirs
    first = longer[0]
    if not any(np.array_equal(first, start) for start in (*row, np.zeros_like(first))):
        return ours, theirs
    return (ours[1:], theirs) if len(ours) > len(theirs) else (ours, theirs[1:])


def _difference(entry: Returned, ours: Floats, theirs: Floats, tolerance: float, leeway: float) -> str:
    if ours.shape != theirs.shape:
        return sentences(found("length off", seen=len(ours), label=entry.label, right=len(theirs)))
    largest = np.abs(theirs[np.isfinite(theirs)]).max(initial=0)
    # Whole numbers may come by way of floats, and a value near 0 by cancelling.
    room = tolerance * largest / 50 + 1e-9 if tolerance else min(1e-9 * largest + 1e-9, 0.25)
    is_right = np.isclose(ours, theirs, rtol=tolerance, atol=room + leeway, equal_nan=True)
    if is_right.all():
        return ""
    if not ours.ndim:
        return sentences(found("value off", which=f"the {entry.label}", seen=shown(ours), right=shown(theirs)))
    place = int(np.argwhere(~is_right)[0][0])
    which = f"{'row' if ours.ndim > 1 else 'entry'} {place + 1} of the {entry.label}"
    return sentences(found("value off", which=which, seen=shown(ours[place]), right=shown(theirs[place])))

"""A result with extras is read by its keys or its first entries. That is a guess, which must not cost marks unseen."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise, permutations

from grader.judge.results import PartResult, held
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case
from grader.kinds.views import CalledWith
from grader.portable.loader.calls import Call, Returned
from grader.portable.loader.records import StudentFailure

_MOST_TRIED = 24  # all the orders of four values. Each costs a round
_MOST_SORTED = 1000  # orders, of which those of neighbouring values are tried first
_AS_READ = "It does not return just what was asked for, in that order."


def with_other_orders(result: PartResult, part: FunctionPart, case: Case) -> PartResult:
    """For a function that has lost marks. It is held if another order of its values would have lost none."""
    could_be_read_otherwise = False
    for order in islice(_orders(part, case), _MOST_TRIED):
        rearranged = CalledWith(case.work, {"order": order})
        with suppress(StudentFailure):
            if part.judge_function(replace(case, work=rearranged, diagnoses=False)).credit >= 1:
                unnamed = replace(result, feedback=_AS_READ, guarded="", mistake=None, suspects=())
                return held(unnamed, "unclear", "It would be right if its values were read in another order.")
            could_be_read_otherwise |= order[0] >= len(part.signature.returns)
    note = "It returns more than was asked for, so the first values were read, or those with fitting keys."
    return result.adding(note) if could_be_read_otherwise and not result.mistake else result


def _orders(part: FunctionPart, case: Case) -> Iterator[Sequence[int]]:
    signature = part.signature
    if signature.pointwise or signature.plots:
        return
    counting = replace(signature, returns=[Returned("values"), Returned("has keys")])
    try:
        output = case.work.call(Call(part.name, counting, [signature.example], counts_values=True))
    except StudentFailure:
        return
    (count, has_keys), wanted = map(int, output.table[0]), len(signature.returns)
    if count > wanted and len(signature.returns[-1].shape) > 1:  # each column may come by itself
        yield from permutations(range(count)) if has_keys else [(count - 1, *range(count - 1))]
    if has_keys or count > wanted:
        orders = islice(permutations(range(count), wanted), _MOST_SORTED)
        yield from sorted(orders, key=lambda order: sum(abs(b - a - 1) for a, b in pairwise(order)))

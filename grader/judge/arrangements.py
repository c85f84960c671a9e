"""A result with extras is read by its keys or its first entries. That is a guess, which must not cost marks unseen."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, permutations

from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case
from grader.kinds.views import View
from grader.portable.loader.calls import Call, Output, Returned
from grader.portable.loader.records import StudentFailure

_MOST_TRIED = 24  # all the orders of four values. Each costs a round


@dataclass(frozen=True)
class _Rearranged(View):
    order: Sequence[int]

    def call(self, call: Call) -> Output:
        output: Output = self.work.call(replace(call, order=self.order))
        return output


def is_right_in_another_order(part: FunctionPart, case: Case) -> bool:
    for order in islice(_orders(part, case), _MOST_TRIED):
        with suppress(StudentFailure):
            if part.judge_function(replace(case, work=_Rearranged(case.work, order), diagnoses=False)).credit >= 1:
                return True
    return False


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
    count = min(count, _MOST_TRIED)
    if has_keys and len(signature.returns[-1].shape) > 1:  # each column may have a key of its own
        yield from permutations(range(count))
    if has_keys or count > wanted:
        yield from permutations(range(count), wanted)

"""Running a function, and the right programs beside it, on each input of a simulation."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from grader.charts.frames import Plot
from grader.kinds.declared import Input
from grader.kinds.simulation.laws.law import Law, Observed, Run
from grader.kinds.verdicts import Case, Verdict, off_method
from grader.kinds.views import CalledWith, View
from grader.portable.loader.calls import Call, Output, Returned, Signature
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.sources import NOT_SAMPLERS, PICKERS
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.comparison import Batch, Compared, Key, compare
from grader.stats.findings import Finding, found
from grader.stats.summaries import Summaries, rounding_of

HALVINGS = 9  # rounds, each of half the calls of the one before, for slow code
_TO_SHOW_ROUNDING = 50  # values, which no unrounded program gives all round
_ENOUGH_CALLS = 300  # with fewer of the student's, the reference makes up for it


class Design(Protocol):
    """What a test asks of its part. An `index` picks one of the inputs."""

    @property
    def name(self) -> str: ...
    @property
    def signature(self) -> Signature: ...
    @property
    def entries(self) -> Sequence[Returned]: ...
    @property
    def inputs(self) -> Sequence[Input]: ...
    @property
    def allowed(self) -> Sequence[str] | None: ...
    @property
    def count_parameter(self) -> str | None: ...
    def call(self, index: int, count: int, seed: int) -> Call: ...

    # For a comparison of summaries

    def summarised(self, index: int, call: Call, output: Output, right: Output) -> Summaries: ...
    def with_exact_laws(self, index: int, right: Summaries, count: int, seed: int) -> Summaries: ...
    def shown_input(self, index: int) -> Input: ...
    def overview(self, clear: Sequence[Key]) -> str: ...
    def miscount(self, work: Work, seen: Sequence[Batch], seed: int) -> Finding | None: ...
    def charts(self, compared: Compared, index: int, case: Case) -> list[Plot]: ...

    # For a test of steps

    @property
    def laws(self) -> Sequence[Law]: ...
    def with_a_whole_start(self, case: Case) -> Verdict | None: ...
    def with_facts(self, run: Run, observed: Observed) -> Observed: ...
    def stepped_input(self, index: int) -> Input: ...
    def excuse(self, case: Case, reading: Any, has_wrong_law: bool) -> Verdict | None: ...
    def long_run(self, case: Case, reading: Any) -> Finding | None: ...
    def runs_drawn(self, index: int, run: Run, case: Case) -> list[Plot]: ...


def halvings_to_fit(case: Case, seconds_a_round: Callable[[], float]) -> int:
    """How often the planned calls must be halved to take at most half of the CPU limit."""
    try:
        seconds = seconds_a_round()
    except StudentFailure as failure:  # the real call reports an error
        return HALVINGS - 1 if failure.status == "timeout" else 0
    return max(math.ceil(math.log2(max(2 * seconds / case.cpu_seconds, 1e-9))), 0)


def repeated(design: Design, work: Work, index: int, count: int, times: int, seed: int) -> tuple[Call, Output]:
    """Several requests as one, since each by itself must fit the CPU limit."""
    work = work.written_out if isinstance(work, Program) else work
    calls = [design.call(index, count, derive_seed(seed, number) if number else seed) for number in range(times)]
    outputs = [work.call(call) for call in calls]
    if times == 1:
        return calls[0], outputs[0]
    entries = [
        replace(
            stacks[0],
            values=np.concatenate([s.values for s in stacks]),
            counts=sum((tuple(s.counts) for s in stacks), ()),
        )
        for stacks in zip(*(output.entries for output in outputs), strict=True)
    ]
    arguments = [row for call in calls for row in call.arguments]
    return replace(calls[0], arguments=arguments), replace(outputs[0], entries=entries)


def batches(
    design: Design, work: Work, counts: Sequence[int], seed: int, like: Sequence[Batch] = (), times: int = 1
) -> list[Batch]:
    """`like` is from the first right program, which shows whether a series has its start."""
    made = []
    for index, count in enumerate(counts):
        call, output = repeated(design, work, index, count, times, derive_seed(seed, index))
        summaries = design.summarised(index, call, output, like[index].output if like else output)
        summaries.unit = max(rounding_of(entry.values) for entry in output.entries)
        made.append(Batch(output, summaries))
    return made


@dataclass(frozen=True)
class _Rounded(View):
    unit: float

    def call(self, call: Call) -> Output:
        output: Output = self.work.call(call)
        decimals = round(-math.log10(self.unit))
        return replace(
            output, entries=[replace(entry, values=entry.values.round(decimals)) for entry in output.entries]
        )


def rounded_alike(case: Case, compared: Compared) -> Case | None:
    """With right programs that round their results as the student's does; None unless it rounds them more."""
    ours, theirs = (_rounding(each) for each in (compared.seen, compared.right))
    if ours <= theirs:
        return None
    programs = [program.written_out if isinstance(program, Program) else program for program in case.right()]
    return replace(case, right=lambda: [_Rounded(program, ours) for program in programs])


def _rounding(batches: Sequence[Batch]) -> float:
    """An input's results may all happen to be round, so the first few of each are looked at."""
    firsts = [entry.values.ravel()[:_TO_SHOW_ROUNDING] for batch in batches for entry in batch.output.entries]
    return rounding_of(np.concatenate(firsts))


def library_verdict(
    design: Design, case: Case, outputs: Sequence[Output], is_wrong: Callable[[Work], bool]
) -> Verdict | None:
    """For results that rest on a sampler that is not allowed. One that only served a comparison changes nothing."""
    sources = frozenset().union(*(output.sources for output in outputs))
    if design.allowed is None or not (banned := sorted(sources - {*design.allowed} - NOT_SAMPLERS - PICKERS)):
        return None
    with suppress(StudentFailure):
        if not is_wrong(CalledWith(case.work, {"spoil": banned})):
            return None
    return off_method(found("library results", "library-sampler", samplers=banned), case)


class References:
    """The right programs' results. Each is run when it is first needed, and once."""

    def __init__(self, design: Design, programs: Sequence[Work], counts: Sequence[int], seed: int) -> None:
        self._design, self._programs, self._seed = design, programs, seed
        more = (count if design.count_parameter else min(4 * count, _ENOUGH_CALLS) for count in counts)
        self._counts = list(map(max, counts, more))
        self._run: list[list[Batch]] = []

    def _exact(self, index: int, batch: Batch) -> Batch:
        seed = derive_seed(self._seed, "exact", index)
        return replace(batch, summaries=self._design.with_exact_laws(index, batch.summaries, self._counts[index], seed))

    @property
    def first(self) -> list[Batch]:
        return next(iter(self))

    def __iter__(self) -> Iterator[list[Batch]]:
        for number, program in enumerate(self._programs):
            if number == len(self._run):
                seed, like = derive_seed(self._seed, "right", number), self._run[0] if number else ()
                try:
                    run = batches(self._design, program, self._counts, seed, like)
                except StudentFailure as failure:  # which is not the student's
                    raise ValueError(f"right program {number + 1} fails: {failure.message}") from None
                self._run.append([self._exact(index, batch) for index, batch in enumerate(run)])
            yield self._run[number]


def compared(
    design: Design, work: Work, right: Sequence[Work], counts: Sequence[int], seed: int, level: float
) -> Compared:
    return compare(*sampled(design, work, right, counts, seed), level)


def sampled(
    design: Design, work: Work, right: Sequence[Work], counts: Sequence[int], seed: int, times: int = 1
) -> tuple[list[Batch], References]:
    references = References(design, right, [times * count for count in counts], seed)
    return batches(design, work, counts, seed, references.first, times), references


def scaled(design: Design, counts: Sequence[int], share: float) -> list[int]:
    fewest = 1 if design.count_parameter else 12
    return [max(round(count * share), min(count, fewest)) for count in counts]

"""Running a function, and the right programs beside it, on each input of a simulation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from grader.charts.frames import Plot
from grader.kinds.declared import Input
from grader.kinds.verdicts import Case
from grader.portable.loader.calls import Call, Output
from grader.portable.loader.records import StudentFailure, Work
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.comparison import Batch, Compared, Key, compare
from grader.stats.findings import Finding
from grader.stats.summaries import Summaries

_ENOUGH_CALLS = 300  # with fewer of the student's, the reference makes up for it


class Design(Protocol):
    """What a comparison asks of its part. An `index` picks one of the inputs."""

    @property
    def inputs(self) -> Sequence[Input]: ...
    @property
    def allowed(self) -> Sequence[str] | None: ...
    @property
    def count_parameter(self) -> str | None: ...
    def call(self, index: int, count: int, seed: int) -> Call: ...
    def summarised(self, index: int, call: Call, output: Output, right: Output) -> Summaries: ...
    def with_exact_laws(self, index: int, right: Summaries, count: int, seed: int) -> Summaries: ...
    def shown_input(self, index: int) -> Input: ...
    def overview(self, clear: Sequence[Key]) -> str: ...
    def miscount(self, work: Work, seen: Sequence[Batch], seed: int) -> Finding | None: ...
    def charts(self, compared: Compared, index: int, case: Case) -> list[Plot]: ...


def batches(
    design: Design,
    work: Work,
    counts: Sequence[int],
    seed: int,
    like: Sequence[Batch] = (),
    spoil: Sequence[str] = (),
) -> list[Batch]:
    """`like` is from the first right program, which shows whether a series has its start."""
    found, work = [], work.handed_in if isinstance(work, Program) else work  # far quicker in a loop
    for index, count in enumerate(counts):
        output = work.call(call := replace(design.call(index, count, derive_seed(seed, index)), spoil=spoil))
        found.append(Batch(output, design.summarised(index, call, output, like[index].output if like else output)))
    return found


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
    design: Design,
    work: Work,
    right: Sequence[Work],
    counts: Sequence[int],
    seed: int,
    level: float,
    spoil: Sequence[str] = (),
) -> Compared:
    references = References(design, right, counts, seed)
    return compare(batches(design, work, counts, seed, references.first, spoil), references, level)


def scaled(design: Design, counts: Sequence[int], share: float) -> list[int]:
    fewest = 1 if design.count_parameter else 12
    return [max(round(count * share), min(count, fewest)) for count in counts]

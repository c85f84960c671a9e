"""A Markov chain. Many short ones start from exact draws of the target, so their ends are independent draws of it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.charts.frames import Plot
from grader.kinds.declared import Input, opened, require_inputs
from grader.kinds.simulation import figures, running
from grader.kinds.simulation.part import Simulation
from grader.kinds.verdicts import Case
from grader.portable.loader.calls import Call, Floats, Output, Returned
from grader.portable.loader.records import StudentFailure, Work
from grader.stats.comparison import Batch, Compared, Key, as_round, compare, described
from grader.stats.findings import Finding
from grader.stats.rounds import Policy, Round, confirm
from grader.stats.summaries import Series, Summaries, add_fixed, columns_of
from mcref import Law

_END, _MISSING = "last state", "the number of states too many or too few"
_EXACT_DRAWS = 6  # for each of the chains
_TRACED, _UNAIDED = 200, 12_000  # steps; chains


@dataclass(frozen=True)
class Chain(Simulation):
    """A function of a start, a number of steps and any settings, that returns the state after each step.

    `target` is a law, or a function that gives exact states: it takes a count, a NumPy generator, and by name any
    of the settings. The inputs' starts only serve as examples.
    With `last_only`, it returns just its last state. `summaries` are further numbers to
    compare with the target: functions that take an array of states and give a number for each.
    """

    _: KW_ONLY
    target: Law | Callable[..., Any]
    last_only: bool = False

    def _check(self) -> None:
        require_inputs(self.name, self.inputs)
        if len(self.inputs[0]) < 2 or not all(isinstance(row[1], int) for row in self.rows):
            raise ValueError(f"{self.name}: the first argument must be the start, and the second the number of steps")
        if not self.last_only and min(row[1] for row in self.rows) < 4:
            raise ValueError(f"{self.name}: give each input at least 4 steps")

    @cached_property
    def entries(self) -> list[Returned]:
        shape = np.shape(self.rows[0][0])
        return [Returned(_END, shape) if self.last_only else Returned("states", (None, *shape))]

    @property
    def result(self) -> str:
        if self.last_only:
            return "the last state"
        return f"the state after each step{', as a row' * bool(np.ndim(self.rows[0][0]))}, with or without the start"

    def starts(self, index: int, count: int, seed: int) -> np.ndarray:
        draw, settings = self.target.sample if isinstance(self.target, Law) else self.target, self.shown_input(index)
        taken = {name: settings[name] for name in list(inspect.signature(draw).parameters)[2:] if name in settings}
        states = np.asarray(draw(count, np.random.default_rng(seed), **taken))
        if states.shape != (wanted := (count, *np.shape(self.rows[0][0]))):
            raise ValueError(f"{self.name}: the target gives an array of shape {states.shape}, not {wanted}")
        return states.astype(int) if np.all(states % 1 == 0) else states

    def call(self, index: int, count: int, seed: int) -> Call:
        starts, (example, *settings) = self.starts(index, count, seed), self.rows[index]
        given = starts if isinstance(example, np.ndarray) else starts.tolist()
        return Call(self.name, self.signature, [[start, *settings] for start in given], seed)

    def summarised(self, index: int, call: Call, output: Output, right: Output) -> Summaries:
        stack, steps = output.entries[0], self.rows[index][1]
        if self.last_only:
            found = self._of_states(stack.values)
            moves = (stack.values - np.array([row[0] for row in call.arguments])).reshape(len(stack.values), -1)
            found.add("the share of the state that has changed", np.mean(moves != 0, axis=1))
            found.add("the mean squared change", np.mean(moves**2, axis=1))
            return found
        whole = Series.of(stack)
        found = self._of_states(whole.last.reshape(-1, *stack.values.shape[1:]))
        found.add(_MISSING, np.maximum(steps - whole.counts, 0) + np.maximum(whole.counts - steps - 1, 0))
        found.counts.add(_MISSING)
        # These are there whether or not the start is, counted or not, and after any burn-in.
        for name, states in columns_of("state", whole.kept(whole.counts - (steps - 1), whole.counts)):
            jumps = states.steps
            found.add(f"the share of steps that change {name}", jumps.mean(1.0 * (jumps.values != 0))[:, 0])
            found.add(f"the mean squared step of {name}", jumps.mean(jumps.values**2)[:, 0])
            found.add(f"the mean of {name}", states.mean()[:, 0])
            found.add(f"the largest value of {name}", states.reduced(np.maximum)[:, 0])
            found.add(f"the smallest value of {name}", states.reduced(np.minimum)[:, 0])
        return found

    def _of_states(self, states: Floats) -> Summaries:
        found = Summaries()
        for label, summary in self.summaries.items():
            found.add(f"{label} of the {_END}", summary(states), joined=True)
        add_fixed(found, _END, states)
        return found

    def with_exact_laws(self, index: int, right: Summaries, count: int, seed: int) -> Summaries:
        exact = self._of_states(self.starts(index, _EXACT_DRAWS * count, seed).astype(float))
        return replace(right, columns=right.columns | exact.columns)

    def shown_input(self, index: int) -> Input:
        return dict(list(self.inputs[index].items())[1:])

    def overview(self, clear: Sequence[Key]) -> str:
        if any(_END in label for _, label, _ in clear):
            return "Started from exact draws of the target, the chains do not keep to it."
        return "Started from exact draws of the target, the chains do not move as stated."

    def miscount(self, work: Work, seen: Sequence[Batch], seed: int) -> Finding | None:
        for row, batch in zip(self.rows, seen, strict=True):
            for count in set(batch.output.entries[0].counts) - {row[1], row[1] + 1}:
                return Finding("wrong-length", f"Asked for {row[1]} steps, the function returned {count:,} states.")
        return None

    def charts(self, compared: Compared, index: int, case: Case) -> list[Plot]:
        if self.last_only:
            return []
        start, _, *settings = self.call(index, 1, case.seed).arguments[0]
        call = Call(self.name, self.signature, [[start, _TRACED, *settings]], case.seed)
        try:
            traces = [
                Series.of(work.call(call).entries[0]).values[-_TRACED:, 0] for work in (case.work, case.right()[0])
            ]
        except StudentFailure:
            return []
        ends = [Series.of(batches[index].output.entries[0]).last for batches in (compared.seen, compared.right)]
        return [*figures.trace(*traces), *figures.scatter("last states", *ends)]

    def leaves_its_target(self, work: Work, policy: Policy, seed: int) -> str:
        """With no right program to compare with: what shows that it does, or that it never moves."""

        def play(seed: int) -> Round[Compared]:
            seen = running.batches(self, work, [_UNAIDED], seed)
            exact = self._of_states(self.starts(0, _EXACT_DRAWS * _UNAIDED, seed + 1).astype(float))
            return as_round(compare(seen, [[Batch(seen[0].output, exact)]], policy.level), seed, _UNAIDED)

        last = (trial := confirm(play, policy, seed)).rounds[-1].data
        if trial.failed:
            return f"{self.overview(last.clear())} {opened({}, described(last, last.clear()[0]))}"
        moves = [values for label, values in last.seen[0].summaries.columns.items() if "mean squared" in label]
        return "" if np.any(np.array(moves) > 0) else f"None of {_UNAIDED:,} chains ever moved."

    def reach(self, plan: Mapping[str, Any]) -> str:
        return f"{self.simulations(plan):,} chains; sees a CDF gap of {plan['reach']:.2f} in their ends or their moves"

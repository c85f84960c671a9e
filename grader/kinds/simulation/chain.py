"""A Markov chain. Many short ones start from exact draws of the target, so their ends are independent draws of it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.charts.frames import Plot
from grader.kinds.declared import Input, opened, require_inputs
from grader.kinds.forgiving import slightly_off
from grader.kinds.pacing import STEP
from grader.kinds.simulation import figures, running
from grader.kinds.simulation.laws.law import Observed, Run
from grader.kinds.simulation.laws.paths import START_COUNTED
from grader.kinds.simulation.part import Simulation
from grader.kinds.simulation.stepping import Reading
from grader.kinds.verdicts import Case, Verdict
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Call, Floats, Output, Returned
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats import findings
from grader.stats.comparison import Batch, Compared, Key, as_round, compare, described
from grader.stats.findings import CLEAR, Finding
from grader.stats.rounds import Policy, Round, confirm
from grader.stats.summaries import Series, Summaries, add_fixed, columns_of
from mcref import Law

_FIRST, _END, _MISSING = "first state", "last state", "the number of states too many or too few"
_EXACT_DRAWS = 6  # for each of the chains
_TRACED, _UNAIDED = 200, 12_000  # steps; chains
_DRIFTING = 1500  # chains that show a drift of about a tenth in the CDF
_LATER_STEPS_FIT = 1.3  # times what earns another look, which right steps never reach
_FEWEST_LATER = 2000  # steps, for their fit to say anything
_PROBES = 24  # chains that show whether the start is used


class _Impossible(Exception):
    """A state outside the target's range, which is a fact the first time that it is seen."""


@dataclass(frozen=True)
class Chain(Simulation):
    """A function of a start, a number of steps and any settings, that returns the state after each step.

    `target` is a law, or a function that gives exact states: it takes a count, a NumPy generator, and by name any
    of the settings. The inputs' starts only serve as examples.
    With `last_only`, it returns just its last state. `summaries` are further numbers to
    compare with the target: functions that take an array of states and give a number for each.
    `rare_starts` are states that the target seldom gives, such as an end of its range. Moves from them are checked too.
    With the `law` of a step, each step is tested instead, and each input's start is used as it is.
    """

    _: KW_ONLY
    target: Law | Callable[..., Any]
    last_only: bool = False
    rare_starts: Sequence[Any] = ()

    def _check(self) -> None:
        require_inputs(self.name, self.inputs)
        self._check_law_and_hints()
        if len(self.inputs[0]) < 2 or not all(isinstance(row[1], int) for row in self.rows):
            raise ValueError(f"{self.name}: the first argument must be the start, and the second the number of steps")
        if not self.last_only and min(row[1] for row in self.rows) < 4:
            raise ValueError(f"{self.name}: give each input at least 4 steps")
        if self.laws and len(self.rare_starts):
            raise ValueError(f"{self.name}: with a law, give each rare start as an input of its own")
        if self.last_only and len(self.rare_starts):
            raise ValueError(f"{self.name}: rare_starts need every state, so they do not go with last_only")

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
        return states

    def call(self, index: int, count: int, seed: int) -> Call:
        if self.laws and not self.last_only:
            return super().call(index, count, seed)
        return self._call_from(self.starts(index, count, seed), index, seed)

    def _call_from(self, starts: np.ndarray, index: int, seed: int) -> Call:
        example, *settings = self.rows[index]
        starts = starts.astype(int) if np.all(starts % 1 == 0) else starts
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
        _add_moves(found, whole.kept(whole.counts - (steps - 1), whole.counts))
        # An exact draw too, and the one that shows a start that is lost or garbled, before the chain forgets it.
        add_fixed(found, _FIRST, whole.at(np.maximum(whole.counts - steps, 0)))
        found.joined = [label for label in found.joined if _FIRST not in label]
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
        if any(_FIRST in label for _, label, _ in clear):
            return (
                "Started from exact draws of the target, the chains are off it at first, as when the start is misread."
            )
        return "Started from exact draws of the target, the chains do not move as stated."

    def miscount(self, work: Work, seen: Sequence[Batch], seed: int) -> Finding | None:
        for row, batch in zip(self.rows, seen, strict=True):
            for count in set(batch.output.entries[0].counts) - {row[1], row[1] + 1}:
                return findings.found("steps", "wrong-length", asked=row[1], returned=count)
        return None

    def charts(self, compared: Compared, index: int, case: Case) -> list[Plot]:
        if self.last_only:
            return []
        ends = [Series.of(batches[index].output.entries[0]).last for batches in (compared.seen, compared.right)]
        return [*self._traces(index, case), *figures.scatter("last states", *ends)]

    def _traces(self, index: int, case: Case) -> list[Plot]:
        start, _, *settings = self.call(index, 1, case.seed).arguments[0]
        call = Call(self.name, self.signature, [[start, _TRACED, *settings]], case.seed)
        try:
            traces = [
                Series.of(work.call(call).entries[0]).values[-_TRACED:, 0] for work in (case.work, case.right()[0])
            ]
        except StudentFailure:
            return []
        return figures.trace(*traces)

    # What a test of steps asks of its part

    def with_facts(self, run: Run, observed: Observed) -> Observed:
        if not isinstance(self.target, Law):
            return observed
        states, (low, high) = run.output.entries[0].values, self.target.support
        outside = [findings.found("outside the target", state=x) for x in states[(states < low) | (states > high)][:1]]
        return replace(observed, facts=[*outside, *observed.facts])

    def stepped_input(self, index: int) -> Input:
        return self.shown_input(index) if self.last_only else self.inputs[index]

    def runs_drawn(self, index: int, run: Run, case: Case) -> list[Plot]:
        return [] if self.last_only else self._traces(index, case)

    def excuse(self, case: Case, reading: Reading, has_wrong_law: bool) -> Verdict | None:
        """A counted start and a burn-in leave a sound chain, so staff decide what they cost."""
        facts = [fact for _, fact in reading.facts]
        if self.last_only or not all(fact.what == START_COUNTED or _is_short(fact) for fact in facts):
            return None
        if not reading.counted.steps:
            said = sentences(facts[0], "That is what dropping a long burn-in gives. Staff will look at this.")
            return Verdict(0.0, said, review="unclear")
        has_a_first_state = min(reading.runs[0].output.entries[0].counts) > 0
        if has_a_first_state and not has_wrong_law:
            is_counted = not any(map(_is_short, facts))
            return slightly_off("the start is counted as a step", sentences(facts[0])) if is_counted else None
        if not _is_right_later(reading) or self._drift(case, _FIRST):
            return None
        if self._ignores_its_start(case):
            return None
        kept = [clue for clue in reading.clues(0) if clue.what == "coordinate kept at first"]
        said = sentences(
            "The first state is not one step from the start, though no difference was found in later steps.",
            kept[0] if kept else "Look at how the start is used, what is recorded, and whether any states are dropped.",
            *facts[:1],
        )
        return slightly_off("the first state is not one step from the start", said)

    def long_run(self, case: Case, reading: Reading) -> Finding | None:
        if self.last_only:
            return None
        if _is_right_later(reading):
            return findings.found("start ignored" if self._ignores_its_start(case) else "first step only")
        return self._drift(case, _END)

    def _drift(self, case: Case, which: str) -> Finding | None:
        """How the first or the last states differ from the target, when chains start from exact draws of it."""
        seed, steps = derive_seed(case.seed, "drift"), self.rows[0][1]
        starts = self.starts(0, _DRIFTING, seed)
        try:
            whole = Series.of(case.work.call(self._call_from(starts, 0, seed)).entries[0])
        except StudentFailure:
            return findings.found("")
        if not whole.counts.all():
            return None
        states = whole.last if which == _END else whole.at(np.maximum(whole.counts - steps, 0))
        seen = self._of_states(states.reshape(-1, *starts.shape[1:]))
        exact = self._of_states(self.starts(0, _EXACT_DRAWS * len(starts), seed + 1).astype(float))
        compared = compare([Batch(Output([]), seen)], [[Batch(Output([]), exact)]], CLEAR)
        if compared.p > CLEAR:
            return None
        if (label := (key := compared.clear()[0])[1]) not in exact.columns:
            return described(compared, key)
        ours, right = seen.columns[label], exact.columns[label]
        moments = {"mean": ours.mean(), "sd": ours.std(), "right_mean": right.mean(), "right_sd": right.std()}
        return findings.found("drifts", steps=steps, label=label, **moments)

    # As a part

    def judge_function(self, case: Case) -> Verdict:
        verdict = super().judge_function(case)
        if verdict.credit < 1 or verdict.review == "slightly-off" or self.last_only or self.laws:
            return verdict
        if self._ignores_its_start(case):
            return Verdict(0.0, sentences(findings.found("start ignored")), evidence=verdict.evidence)
        count = running.scaled(self, case.plan["calls"], 0.5 ** verdict.evidence.get(STEP, 0) / 2)[0]
        for number, start in enumerate(self.rare_starts):
            if fault := self._moves_from(start, count, case, derive_seed(case.seed, "rare start", number)):
                return replace(fault, evidence={**verdict.evidence, **fault.evidence})
        return verdict

    def _ignores_its_start(self, case: Case) -> bool:
        """A long burn-in may forget a real start to the last digit, but it does not forget NaN."""
        one, other = np.split(self.starts(0, 2 * _PROBES, case.seed), 2)

        def ends(work: Work, starts: np.ndarray) -> Floats:
            return Series.of(work.call(self._call_from(starts, 0, case.seed)).entries[0]).last

        try:
            own, right = ends(case.work, one), case.right()[0]
            return (
                np.array_equal(own, ends(case.work, other))
                and bool((ends(right, one) != ends(right, other)).any(axis=1).all())
                and np.array_equal(own, ends(case.work, one * np.nan))
            )
        except StudentFailure:
            return False

    def _moves_from(self, start: Any, count: int, case: Case, seed: int) -> Verdict | None:
        """The right programs go on from each chain's own first state, so that a burn-in makes no difference."""
        steps, given = self.rows[0][1], {**self.inputs[0], next(iter(self.inputs[0])): start}

        def batch(output: Output, states: Series) -> list[Batch]:
            _add_moves(found := Summaries(), states)
            return [Batch(output, found)]

        def going_on(program: Work, firsts: Floats, seed: int) -> list[Batch]:
            output = program.call(self._call_from(firsts.reshape(-1, *np.shape(start)), 0, seed))
            whole = Series.of(output.entries[0])
            has_start = int(np.array_equal(whole.at(0), firsts))
            return batch(output, whole.kept(has_start, has_start + steps - 1))

        def play(seed: int) -> Round[Compared]:
            output = case.work.call(self._call_from(np.array([start] * count), 0, seed))
            whole = Series.of(output.entries[0])
            self._require_possible(whole.values, given)
            firsts = whole.at(np.maximum(whole.counts - steps, 0))
            right = (going_on(program, firsts, derive_seed(seed, "right")) for program in case.right())
            seen = batch(output, whole.kept(whole.counts - (steps - 1), whole.counts))
            return as_round(compare(seen, right, case.policy.level), seed, count)

        try:
            trial = confirm(play, case.policy, seed)
        except _Impossible as impossible:
            return Verdict(0.0, str(impossible))
        if not trial.failed:
            return None
        last = trial.rounds[-1].data
        differs = opened(given, described(last, last.clear()[0]))
        said = f"From a start that the target seldom gives, the chains do not move as stated. {differs}"
        return Verdict(0.0, said, evidence=trial.evidence())

    def _require_possible(self, states: Floats, given: Input) -> None:
        low, high = self.target.support if isinstance(self.target, Law) else (-np.inf, np.inf)
        for state in states[~(np.isfinite(states) & (low <= states) & (states <= high))][:1]:
            raise _Impossible(opened(given, findings.found("outside the target", state=state)))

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
        if self.laws:
            return super().reach(plan)
        return f"{self.simulations(plan):,} chains; sees a CDF gap of {plan['reach']:.2f} in their ends or their moves"


def _is_short(fact: Finding) -> bool:
    """As a chain is whose burn-in has been dropped."""
    return fact.what == "steps" and fact.facts["returned"] < fact.facts["asked"]


def _is_right_later(reading: Reading) -> bool:
    later = reading.after_the_first_step().counted
    return later.steps >= _FEWEST_LATER and later.suspicion <= _LATER_STEPS_FIT


def _add_moves(found: Summaries, series: Series) -> None:
    for name, states in columns_of("state", series):
        jumps = states.steps
        found.add(f"the share of steps that change {name}", jumps.mean(1.0 * (jumps.values != 0))[:, 0])
        found.add(f"the mean squared step of {name}", jumps.mean(jumps.values**2)[:, 0])
        found.add(f"the mean of {name}", states.mean()[:, 0])
        found.add(f"the largest value of {name}", states.reduced(np.maximum)[:, 0])
        found.add(f"the smallest value of {name}", states.reduced(np.minimum)[:, 0])

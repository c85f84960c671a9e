"""A sampler or an estimator that takes further arguments, and is judged anew for each choice of them."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from grader.charts.frames import Figure, Plot
from grader.kinds.declared import Input, in_order, opened, require_inputs, with_words
from grader.kinds.function import FunctionPart
from grader.kinds.hints import Hint, hinted, require_hints
from grader.kinds.pacing import STEP
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.kinds.views import View
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Arguments, Call, Output, Signature
from grader.portable.loader.records import StudentFailure
from grader.portable.selfcheck.forms import Form
from grader.seeds import derive_seed
from grader.stats.rounds import Policy


def with_arguments(
    make: Callable[..., FunctionPart],
    inputs: Sequence[Input],
    *,
    edges: Sequence[Input] = (),
    hints: Sequence[Hint] = (),
) -> "WithArguments":
    """`make` takes an input's values by name, and gives the part for them. The name and prompt are its first part's.

    Each input is a dict in the order of the parameters, in which the number of draws or simulations is None.
    `edges` are further inputs at which a program may take another branch. Their small rounds show gross faults.
    `hints` are simpler calls, the simplest first, that tell a student where to look for a fault.
    """
    inputs = [*inputs, *edges] if edges else inputs
    require_inputs("with_arguments", inputs)
    require_hints("with_arguments", hints, inputs[0])
    inputs = [in_order(given, inputs[0]) for given in inputs]
    if any(len(given) - len(_others(given)) != 1 for given in inputs):
        raise ValueError('with_arguments: each input needs one None for the count, as in {"n": None, "rate": 2}')
    parts = [make(**_others(given)) for given in inputs]
    first = parts[0]
    return WithArguments(first.name, first.prompt, inputs, parts, len(edges), hints, make, points=first.points)


@dataclass(frozen=True)
class Bound(View):
    """A function of several arguments, seen as one of n alone."""

    given: Input
    signature: Signature

    @property
    def identity(self) -> Hashable:
        return self.work.identity, repr(self.given)

    def call(self, call: Call) -> Output:
        rows = [filled(self.given, row) for row in call.arguments]
        output: Output = self.work.call(replace(call, signature=self.signature, arguments=rows))
        return output


def _others(given: Input) -> Input:
    return {name: value for name, value in given.items() if value is not None}


def _standing(verdict: Verdict) -> tuple[float, bool, bool, int]:
    rounds = len(verdict.evidence.get("rounds", ()))
    return verdict.credit, verdict.review != "slightly-off", not verdict.review, -rounds


def filled(given: Input, row: Arguments) -> Arguments:
    return [row[0] if value is None else value for value in given.values()]


@dataclass(frozen=True)
class WithArguments(FunctionPart):
    inputs: Sequence[Input]
    parts: Sequence[FunctionPart] = field(repr=False)
    edges: int = 0  # how many of the inputs, at the end
    hints: Sequence[Hint] = field(default=(), repr=False)
    make: Callable[..., FunctionPart] = field(default=FunctionPart, repr=False)

    is_statistical = True
    statistics_tell_answer = True
    shows_expected = False

    @property
    def kind(self) -> str:
        return self.parts[0].kind

    @property
    def signature(self) -> Signature:
        own = self.parts[0].signature
        returns = [replace(entry, shape=[self._count if n == "n" else n for n in entry.shape]) for entry in own.returns]
        return Signature(list(self.inputs[0]), returns, filled(self.inputs[0], own.example))

    @property
    def _count(self) -> str:
        return next(name for name, value in self.inputs[0].items() if value is None)

    @property
    def result(self) -> str:
        return self.parts[0].result.replace("`n`", f"`{self._count}`")

    @property
    def instruction(self) -> str:
        return self.parts[0].instruction.replace(self.parts[0].heading, self.heading).replace("`n`", f"`{self._count}`")

    @property
    def expected(self) -> str:
        return "results like those of the worked solution's program"

    @property
    def fingerprint(self) -> str:
        return repr([self.inputs, *(part.fingerprint for part in self.parts)])

    def least_calls(self, policy: Policy) -> Sequence[tuple[Arguments, int]]:
        return [(filled(self.inputs[0], row), count) for row, count in self.parts[0].least_calls(policy)]

    def form(self, policy: Policy) -> Form:
        return replace(super().form(policy), allowed=self.parts[0].form(policy).allowed)

    def plan(self, known: Sequence[WrongAnswer], policy: Policy, right: Sequence[Any] = ()) -> dict[str, Any]:
        """A mistake needs to show for only one of the inputs, so later ones plan for what is still hidden."""
        plans: list[dict[str, Any]] = []
        left = list(known)
        for index, (given, part) in enumerate(zip(self.inputs, self.parts, strict=True)):
            if self._is_edge(index):
                plans.append(part.edge_plan(self._right(given, right), policy) | {"hidden": [m.id for m in known]})
                continue
            plans.append(part.plan(self._wrong(given, left), policy, self._right(given, right)))
            left = [mistake for mistake in left if mistake.id in plans[-1]["hidden"]]
        return {"each": plans, "hidden": [mistake.id for mistake in left]}

    def _is_edge(self, index: int) -> bool:
        return index >= len(self.inputs) - self.edges

    def with_clues(self, verdict: Verdict, case: Case) -> Verdict:
        def part_for(given: Input) -> WithArguments:
            return replace(self, inputs=[in_order(given, self.inputs[0])], parts=[self.make(**_others(given))], edges=0)

        return hinted(verdict, case, self.hints, part_for, _others(self.inputs[0]))

    def judge_function(self, case: Case) -> Verdict:
        verdicts: list[Verdict] = []
        for given, part, own in self._cases(case):
            others = with_words(_others(given))
            try:
                verdict = part.judge_function(own)
            except StudentFailure as failure:
                raise StudentFailure(failure.status, others + failure.message, failure.may_be_ours) from None
            said = sentences(others and f"{others.removesuffix(', ')}:", verdict.feedback)
            if verdict.credit < 1 and verdicts and verdicts[0].credit >= 1 and not verdicts[0].review:
                said = sentences(said, opened(_others(self.inputs[0]), "No difference was found."))
            verdicts.append(verdict if verdict.credit >= 1 and not verdict.review else replace(verdict, feedback=said))
            if not verdict.credit:
                break
        main = len(self.inputs) - self.edges
        # What an edge can see says little, so it speaks only if it has found something.
        worst = min([*verdicts[:main], *(v for v in verdicts[main:] if v.credit < 1 or v.review)], key=_standing)
        steps = {STEP: [verdict.evidence[STEP] for verdict in verdicts]} if STEP in worst.evidence else {}
        if worst.credit >= 1 and not worst.review and len(verdicts) > 1:
            said = sentences(
                worst.feedback, f"No difference was found for any of {len(verdicts)} choices of arguments."
            )
            worst = replace(worst, feedback=said)
        return replace(worst, evidence={**worst.evidence, **steps})

    def _cases(self, case: Case) -> Iterator[tuple[Input, FunctionPart, Case]]:
        steps = case.plan.get(STEP) or []
        for index, (given, part, plan) in enumerate(zip(self.inputs, self.parts, case.plan["each"], strict=True)):
            own = replace(
                case,
                work=Bound(case.work, given, self.signature),
                seed=derive_seed(case.seed, index),
                known=partial(lambda given: self._wrong(given, case.known()), given),
                right=partial(lambda given: self._right(given, case.right()), given),
                plan={**plan, **({STEP: steps[index]} if index < len(steps) else {})},
            )
            yield given, part, own

    def _right(self, given: Input, programs: Sequence[Any]) -> list[Bound]:
        return [Bound(program, given, self.signature) for program in programs]

    def _wrong(self, given: Input, known: Sequence[WrongAnswer]) -> list[WrongAnswer]:
        return [
            replace(m, answer=self._right(given, [m.answer])[0], other_amounts=self._right(given, m.other_amounts))
            for m in known
        ]

    def simulations(self, plan: Mapping[str, Any]) -> int:
        return sum(part.simulations(own) for part, own in zip(self.parts, plan["each"], strict=True))

    def reach(self, plan: Mapping[str, Any]) -> str:
        main = len(self.parts) - self.edges
        reach = f"for each of {main} inputs, at least {self.parts[main - 1].reach(plan['each'][main - 1])}"
        return f"{reach}; and gross faults at {self.edges} edges" if self.edges else reach

    def is_rejected_plainly(self, case: Case) -> bool:
        return any(part.is_rejected_plainly(own) for _, part, own in self._cases(case))

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return self.parts[0].figures(plot, released=released)

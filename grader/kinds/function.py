"""What the kinds share that are answered with a function: its stub, its self-check, and the author's programs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType, SimpleNamespace
from typing import Any, ClassVar

from grader.kinds.part import Part, WrongForm
from grader.kinds.quiz import Abilities, CannotCarry, Fields, Shuffle
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Arguments, Signature, plain
from grader.portable.loader.interpreting import require_function
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.programs import Program
from grader.programs.changing import Changed
from grader.seeds import derive_seed
from grader.stats.findings import GENERAL_MISTAKES, MEDIAN_FOR_MEAN
from grader.stats.rounds import Policy

# These are caught by what the code does, or by every plan. A cut-off tail alone can be near or far.
_NEED_NO_PLAN = {*GENERAL_MISTAKES, MEDIAN_FOR_MEAN} - {"tail-cut-off", "too-noisy"}
_MOST_REMEMBERED = 20_000

# Many students share a law and its mistakes, though their variants differ elsewhere.
_plans: dict[Hashable, dict[str, Any]] = {}


@dataclass(frozen=True)
class FunctionPart(Part):
    """A kind gives `signature`, `result`, `expected` and `judge_function`; the rest follows from them."""

    is_code = True
    paper_room_mm = 62
    is_statistical: ClassVar[bool] = False  # if so, `calibrate` measures it

    @property
    def signature(self) -> Signature:
        raise NotImplementedError

    @property
    def result(self) -> str:
        """What the function returns, in Markdown that can follow "returns"."""
        raise NotImplementedError

    def judge_function(self, case: Case) -> Verdict:
        raise NotImplementedError

    def least_calls(self, policy: Policy) -> Sequence[tuple[Arguments, int]]:
        """Arguments and how many times, of the calls that marking makes on any variant. The self-check times them."""
        return [(self.signature.example, 1)]

    @property
    def heading(self) -> str:
        return f"{self.name}({', '.join(self.signature.parameters)})"

    @property
    def instruction(self) -> str:
        return f"Write a function `{self.heading}` that returns {self.result}."

    @property
    def stub(self) -> str:
        docstring = self.result.replace("`", "").replace("\\", "\\\\").replace('"', "'")
        return f'def {self.heading}:\n    """Return {docstring}."""\n    raise NotImplementedError'

    def form(self, policy: Policy) -> Form:
        calls = [(plain(arguments), count) for arguments, count in self.least_calls(policy)]
        return Form(self.name, "function", signature=self.signature.to_json(), calls=calls, random=self.is_statistical)

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        raise CannotCarry("it needs the student's code to be run")

    def adopted(self, answer: Any, values: SimpleNamespace) -> Program:
        if isinstance(answer, FunctionType | Changed):
            return Program(self.name, answer, values, self.signature)
        if isinstance(answer, str) and "return" in answer:
            return Program.from_body(self.name, self.signature.parameters, answer)
        raise WrongForm("a program: a function, or its body as text with a return")

    def definition(self, answer: Any) -> str:
        return str(answer.definition)

    def flaws(self, known: Sequence[WrongAnswer]) -> dict[str, str]:
        return {}  # only a plan can tell

    def judge(self, answer: Answer, case: Case) -> Verdict:
        require_function(self.name, answer, self.signature)
        return self.with_clues(self.judge_function(case), case)

    def with_clues(self, verdict: Verdict, case: Case) -> Verdict:
        """The same mark, with any more that can be told of where a fault is."""
        return verdict

    def plan(self, known: Sequence[WrongAnswer], policy: Policy, right: Sequence[Any] = ()) -> dict[str, Any]:
        mistakes = [mistake for mistake in known if mistake.id not in _NEED_NO_PLAN]
        seed = derive_seed("plan", self.fingerprint, *(mistake.id for mistake in mistakes))
        key = (type(self), seed, policy, *(program.identity for program in (*right, *(m.answer for m in mistakes))))
        if key not in _plans:
            if len(_plans) > _MOST_REMEMBERED:
                _plans.clear()
            _plans[key] = self.sizes_to_catch(mistakes, right, policy, seed)
        return _plans[key]

    @property
    def fingerprint(self) -> str:
        """The same for two parts of this kind that need the same plan for the same mistakes."""
        return repr(self)

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        return {"hidden": []}

    def edge_plan(self, right: Sequence[Any], policy: Policy) -> dict[str, Any]:
        """A cheap plan, which need show only gross faults."""
        return self.plan([], policy, right)

    def simulations(self, plan: Mapping[str, Any]) -> int:
        """How many one round asks for."""
        raise NotImplementedError

    def is_rejected_plainly(self, case: Case) -> bool:
        """By the usual autograder's one test at 5%, for comparison."""
        raise NotImplementedError

"""`audit`: marking an exercise's own right and wrong answers, through the real marking path."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from grader.audit import texts
from grader.authoring import Part
from grader.bank.answers import as_script
from grader.bank.catalogue import Entry
from grader.bank.loading import blame_author, load, nearest_line
from grader.bank.questions import Question
from grader.course.settings import Settings
from grader.errors import InputError
from grader.handouts import handout_files
from grader.intake.students import Student
from grader.judge.fairness import flaws, sample_question
from grader.judge.results import PartResult
from grader.judge.submission import mark_files
from grader.kinds.function import FunctionPart
from grader.kinds.hints import FAILED_HINT
from grader.kinds.verdicts import Case, Verdict
from grader.pages.markdown import maths_errors
from grader.portable.loader.records import Limits
from grader.run import Runner
from grader.seeds import derive_seed
from grader.stats.rounds import Policy

CHECKS = ("right", "caught", "named", "stubs", "renders", "no leak")
_STUDENT = Student("audit", "Audit")


@dataclass
class Audit:
    id: str
    number: int = 0  # of the variant, if it is of just one
    variants: int = 0
    seconds: float = 0.0
    tried: Counter[str] = field(default_factory=Counter)  # by check
    passed: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)
    leaks: Counter[str] = field(default_factory=Counter)  # by part
    fractional: set[str] = field(default_factory=set)  # parts whose answer no statement shows by chance
    reach: Mapping[str, str] = field(default_factory=dict)
    weaknesses: dict[str, str] = field(default_factory=dict)  # by part

    def record(self, check: str, passed: bool, problem: str) -> None:
        self.tried[check] += 1
        self.passed[check] += passed
        if not passed:
            self.problems.append(problem)


@contextmanager
def auditor() -> Iterator[Callable[[tuple[Entry, int]], Audit]]:
    # The programs are the author's own, so whatever confinement exists will do.
    with Runner(Limits(), confinement="best") as runner:
        runner.start()
        yield lambda job: _one_variant(*job, runner)


def jobs_for(entries: Sequence[Entry], variants: int) -> list[tuple[Entry, int]]:
    """The lecture preset, as number 0, and so many drawn variants of each."""
    return [(entry, number) for entry in entries for number in range(variants + 1)]


def combined(found: Iterable[Audit]) -> list[Audit]:
    """One audit for each exercise."""
    audits: dict[str, Audit] = {}
    for one in sorted(found, key=lambda one: (one.id, one.number)):
        whole = audits.setdefault(one.id, Audit(one.id, reach=one.reach))
        whole.variants, whole.seconds = whole.variants + one.variants, whole.seconds + one.seconds
        for counts in ("tried", "passed", "leaks"):
            getattr(whole, counts).update(getattr(one, counts))
        whole.fractional |= one.fractional
        whole.weaknesses = one.weaknesses | whole.weaknesses
        whole.problems += [problem for problem in one.problems if problem not in whole.problems]
    for whole in audits.values():
        for name, count in whole.leaks.items():
            problem = f"the handout shows the answer to {name} in {count} of {whole.variants} variants"
            by_chance = whole.variants // 2 if name in whole.fractional else whole.variants - 1
            whole.record("no leak", count <= max(1, by_chance), problem)
    return list(audits.values())


def _one_variant(entry: Entry, number: int, runner: Runner) -> Audit:
    started, found = time.perf_counter(), Audit(entry.id, number)
    try:
        label, question = sample_question(load(entry), number, Policy())
        found.variants = 1
        trial = _Trial(found, runner, question, label)
        handout = handout_files(Settings(), _STUDENT, [question])
        trial.check_texts()
        trial.check_right_answers()
        trial.check_mistakes()
        if not number:  # on the preset alone, since each hint costs a round
            trial.check_hints()
        trial.check_stubs(handout)
        text = texts.student_text(question)
        found.leaks.update({p.name: int(texts.gives_away(p, question, text, handout)) for p in question.parts})
        found.fractional = {part.name for part in question.parts if not part.is_shown_by_chance}
        found.reach = {part.name: part.reach(question.plans.get(part.name, {})) for part in question.parts}
        found.weaknesses = {
            part.name: said for part in question.parts if (said := part.weakness(question.plans.get(part.name, {})))
        }
    except InputError as error:
        found.problems.append(str(error))
    found.seconds = time.perf_counter() - started
    return found


def answers_checked(question: Question, runner: Runner, label: str) -> Audit:
    """Only the marking of its right and wrong answers."""
    trial = _Trial(Audit(question.variant.source.entry.id), runner, question, label)
    trial.check_right_answers()
    trial.check_mistakes()
    return trial.found


@dataclass(frozen=True)
class _Trial:
    """The checks of one variant."""

    found: Audit
    runner: Runner
    question: Question
    label: str

    def check_texts(self) -> None:
        variant = self.question.variant
        options = [option for part in self.question.parts for _, option in part.lettered]
        statement = "\n\n".join([texts.student_text(self.question), *options])
        for what, text in (("statement", statement), ("worked solution", variant.worked_solution)):
            faults = maths_errors(text) + [f"has the untidy {found!r}" for found in [texts.untidy(text)] if found]
            faults += [] if text.strip() else ["is empty"]
            self._record("renders", not faults, f"the {what} {'; '.join(faults)}")

    def check_right_answers(self) -> None:
        right = self.question.variant.right_answers
        parts = [part for part in self.question.parts if not part.by_hand or (part.is_code and right[part.name])]
        for part in parts:
            if not right[part.name]:
                self._record("right", False, f"{part.name} has no right program in the solution file")
        for index in range(max((len(right[part.name]) for part in parts), default=0)):
            answers = [(part, right[part.name][index]) for part in parts if index < len(right[part.name])]
            for result in self._marked(answers, f"right {index}"):
                outcome = "slightly off" if result.way_off else result.status
                problem = f"right answer {index + 1} to {result.name} is marked {outcome}: {_why(result)}"
                if result.status == "error":  # the feedback ends with the line that failed
                    file = self.question.variant.source.entry.solution_file
                    problem = f"{file}, line {nearest_line(file, result.feedback.splitlines()[-1].strip())}: {problem}"
                self._record("right", result.is_right or result.review == "by-hand", problem)

    def check_mistakes(self) -> None:
        # A preset is not redrawn, so it may hide a mistake. A drawn variant hides none.
        unfair = {part.name: flaws(part, self.question) for part in self.question.parts}
        for mistake in self.question.variant.mistakes:
            parts = [p for p in self.question.parts if p.name in mistake.answers and mistake.id not in unfair[p.name]]
            answers = [(part, part.adopted(mistake.answers[part.name], self.question.variant.values)) for part in parts]
            for result in self._marked(answers, mistake.id):
                what = f"{mistake.id} in {result.name}"
                caught = result.status in ("wrong", "partial")
                self._record("caught", caught, f"{what} is marked {result.status}: {_why(result)}")
                if caught:
                    self._check_name(mistake.id, result, answers)

    def _check_name(self, id: str, result: PartResult, answers: Sequence[tuple[Part, Any]]) -> None:
        if result.mistake != id and result.evidence:
            # Naming is promised 95% of the time, so one miss in an audit's hundreds proves nothing.
            result = next(again for again in self._marked(answers, f"{id} again") if again.name == result.name)
        given = result.mistake or " or ".join(result.suspects) or "nothing"
        self._record("named", result.mistake == id, f"{id} in {result.name} is named as {given}: {_why(result)}")

    def check_hints(self) -> None:
        """A call that right code fails would send every student the same way."""
        for part in (part for part in self.question.parts if isinstance(part, FunctionPart)):
            right = self.question.variant.right_answers[part.name]
            for index, program in enumerate(right):
                with blame_author(self.question.variant.source.entry):
                    case = Case(program, index, Policy(), tuple, right=right.copy)
                    failed = part.with_clues(Verdict(0.0, ""), case).evidence.get(FAILED_HINT)
                if failed:
                    self._record("right", False, f"right answer {index + 1} to {part.name} fails hint {failed}")

    def check_stubs(self, handout: Mapping[str, str]) -> None:
        for result in self._mark({name: text.encode() for name, text in handout.items()}, "stubs"):
            self._record("stubs", result.status == "missing", f"the stub of {result.name} is marked {result.status}")

    def _marked(self, answers: Sequence[tuple[Part, Any]], what: str) -> list[PartResult]:
        names = [part.name for part, _ in answers]
        results = self._mark({"answers.py": as_script(answers).encode()}, what) if answers else []
        return [result for result in results if result.name in names]

    def _mark(self, files: Mapping[str, bytes], what: str) -> list[PartResult]:
        return mark_files(self.runner, files, [self.question], derive_seed("audit", self.label, what), Policy())[0]

    def _record(self, check: str, passed: bool, problem: str) -> None:
        self.found.record(check, passed, f"{self.label}: {problem}")


def _why(result: PartResult) -> str:
    return str(result.evidence.get("fault", result.feedback))

"""A variant: an exercise with its parameters fixed."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from grader.authoring import Mistake, Part, Pick, Values
from grader.bank.loading import Loaded, blame_author, nearest_line
from grader.errors import ExerciseError, InputError, suggestion
from grader.kinds.part import WrongForm
from grader.kinds.quiz import Shuffle
from grader.kinds.verdicts import WrongAnswer
from grader.programs import listing
from grader.seeds import derive_seed


class Variant:
    """Only the parts are built at once: marking right work needs neither the texts nor the mistakes."""

    def __init__(self, source: Loaded, parameters: Mapping[str, Any]) -> None:
        self.source = source
        self.id = source.entry.id
        self.title = source.exercise.title
        with blame_author(source.entry, source.exercise.draw):
            # Through JSON, so that a variant is the same before and after the manifest stores it.
            self.key = json.dumps(dict(parameters), sort_keys=True, allow_nan=False)
            self.parameters: dict[str, Any] = json.loads(self.key)
            self.values = Values(**json.loads(self.key))
        with blame_author(source.entry, source.exercise.derive):
            if source.exercise.derive:
                vars(self.values).update(source.exercise.derive(self.values))
        with blame_author(source.entry, source.exercise.parts):
            self.parts = tuple(part.shuffled(self.shuffle(part)) for part in source.exercise.parts(self.values))
            names = [part.name for part in self.parts]
            if not names or len(set(names)) < len(names):
                raise ValueError(f"the parts need different names, and there must be one; found {names}")

    def shuffle(self, part: Part) -> Shuffle:
        return lambda options: Pick(derive_seed(self.key, self.id, part.name)).several(options, len(options))

    def render(self, template: str) -> str:
        """Markdown with LaTeX between dollar signs."""
        from grader.bank.templates import render

        return render(template, {"listing": self.listing, **vars(self.values)}, self.source.entry)

    def listing(self, *names: str) -> str:
        """A Markdown block with the first right program of each of those parts, or of every code part."""
        names = names or tuple(part.name for part in self.parts if part.is_code)
        self._require_parts(dict.fromkeys(names), "the listing")
        programs = [program for name in names for program in self.right_answers[name][:1]]
        return f"```python\n{listing(programs)}```"

    @cached_property
    def files(self) -> dict[str, str]:
        """The data files of the handout."""
        make = self.source.exercise.files
        with blame_author(self.source.entry, make):
            files = dict(make(self.values)) if make else {}
            for name, text in files.items():
                if not re.fullmatch(r"\w[\w-]*\.(csv|tsv|dat)", name, re.ASCII) or not isinstance(text, str):
                    raise ValueError(f"files must give text under plain names that end in .csv, .tsv or .dat: {name!r}")
        return files

    @property
    def statement(self) -> str:
        return self.render(self.source.exercise.statement)

    @property
    def statement_with_data(self) -> str:
        """For where no file can be handed out."""
        listings = (f"`{name}` holds:\n\n```\n{text.strip()}\n```" for name, text in self.files.items())
        return "\n\n".join([self.statement, *listings])

    @property
    def worked_solution(self) -> str:
        return self.render(self.source.solution.worked)

    @cached_property
    def mistakes(self) -> tuple[Mistake, ...]:
        with blame_author(self.source.entry, self.source.solution.mistakes):
            mistakes = tuple(self.source.solution.mistakes(self.values))
            for mistake in mistakes:
                self._require_parts(mistake.answers, f"mistake {mistake.id}")
        return mistakes

    def mistakes_in(self, part: Part) -> list[WrongAnswer]:
        return self._wrong_answers.get(part.name, [])

    @cached_property
    def _wrong_answers(self) -> dict[str, list[WrongAnswer]]:
        def in_part(part: Part, mistake: Mistake) -> WrongAnswer:
            answers = [mistake.answers[part.name], *(mistake.other_amounts if part.is_code else ())]
            answer, *others = self._adopted(part, answers, f"mistake {mistake.id}", f'"{mistake.id}"')
            return WrongAnswer(mistake.id, mistake.advice, mistake.credit, answer, others)

        return {part.name: [in_part(part, m) for m in self.mistakes if part.name in m.answers] for part in self.parts}

    @cached_property
    def right_answers(self) -> dict[str, list[Any]]:
        """For each part: its own answer, if it is typed, and then those of the solution file."""
        with blame_author(self.source.entry, self.source.solution.right):
            right = self.source.solution.right
            listed = right(self.values) if right else {}
            self._require_parts(listed, "right")
            if any(isinstance(answers, str) or callable(answers) for answers in listed.values()):
                raise ValueError("right must give each part a list of programs, not a single one")
        return {
            part.name: [*part.own_answers, *self._adopted(part, listed.get(part.name, []), "right", "right")]
            for part in self.parts
        }

    def _require_parts(self, answers: Mapping[str, Any], owner: str) -> None:
        names = [part.name for part in self.parts]
        for name in answers.keys() - names:
            problem = f"{owner} answers {name!r}, which is not a part. {suggestion(name, names)}"
            raise self._in_solution(problem, name)

    def _adopted(self, part: Part, answers: Sequence[Any], owner: str, near: str) -> list[Any]:
        try:
            return [part.adopted(answer, self.values) for answer in answers]
        except WrongForm as wanted:
            raise self._in_solution(f"{owner} must give {part.name} {wanted}.", near) from None

    def _in_solution(self, problem: str, near: str) -> InputError:
        file = self.source.entry.solution_file
        return ExerciseError(problem, file=file, place=f"line {nearest_line(file, near)}")


def drawn_parameters(source: Loaded, seed: int) -> dict[str, Any]:
    with blame_author(source.entry, source.exercise.draw):
        return dict(source.exercise.draw(Pick(seed)))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def overridden(source: Loaded, parameters: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    for name, value in changes.items():
        if name not in parameters:
            problem = f"{source.entry.id} has no parameter {name!r}."
            raise InputError(problem, remedy=suggestion(name, sorted(parameters)))
        if isinstance(parameters[name], bool):
            if value not in (True, False):
                problem = f"The parameter {name} of {source.entry.id} is true or false, not {value!r}."
                raise InputError(problem, remedy=f"Give it as in {name}=true.")
        elif isinstance(parameters[name], int | float) and not _is_number(value):
            problem = f"The parameter {name} of {source.entry.id} is a number, not {value!r}."
            raise InputError(problem, remedy=f"Give it as in {name}={parameters[name]}.")
    return {**parameters, **changes}

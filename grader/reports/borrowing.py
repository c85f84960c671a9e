"""Answers that are wrong for a student's own variant but right for a classmate's. Evidence, never a penalty.

Suppose that a student's answers owe nothing to classmates. Variants are drawn independently, so if a share p of
all variants fits m or more of the student's wrong answers to an exercise, the chance that one of c classmates
holds such a variant is 1 − (1 − p)^c, however the student came by those answers. We estimate p from the class's
own variants together with fresh ones. The match itself is counted among them, which errs towards coincidence.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.bank.loading import Loaded
from grader.bank.questions import Question, Task, set_question
from grader.bank.variants import Variant, drawn_parameters
from grader.course.manifest import Manifest, question_of
from grader.errors import InputError
from grader.intake.students import Student
from grader.kinds.part import Given
from grader.reports.final import Final
from grader.reports.lookalikes import AnswerIndex, given_in
from grader.seeds import derive_seed

_FRESH_VARIANTS = 1000
_MOST_HOLDERS = 50  # an answer that is right for more classmates than this points at nobody

Answers = Mapping[str, Given]  # by part


@dataclass(frozen=True)
class Match:
    student: Student
    exercise: str
    answers: Mapping[str, str]  # by part
    classmates: Sequence[Student]
    chance: float


class Borrowing:
    def __init__(self, manifest: Manifest, sources: Mapping[str, Loaded]) -> None:
        self._manifest, self._sources = manifest, sources
        questions = manifest.questions(manifest.papers[0], sources)
        self._kinds = {part.name: part for question in questions for part in question.parts}
        self._wrong: defaultdict[str, dict[str, dict[str, Given]]] = defaultdict(dict)  # exercise, student, part

    def add(self, final: Final) -> None:
        for part in final.parts:
            if part.raw and part.status != "correct" and (given := given_in(part.raw, self._kinds[part.name])):
                self._wrong[part.exercise].setdefault(final.student.id, {})[part.name] = given

    def matches(self) -> list[Match]:
        """The least likely to be coincidence come first."""
        varied = [task for task in self._manifest.tasks if self._wrong[task.id] and not task.preset]
        with np.errstate(all="ignore"):
            found = [match for task in varied for match in self._matches_in(task)]
        return sorted(found, key=lambda match: match.chance)

    def _matches_in(self, task: Task) -> Iterator[Match]:
        papers, source, wrong = self._manifest.papers, self._sources[task.id], self._wrong[task.id]
        names = {name for answers in wrong.values() for name in answers}
        held = _Variants((question_of(task, paper.variants[task.id], source) for paper in papers), names)
        fresh = None
        for number, paper in enumerate(papers):
            answers = {
                name: given
                for name, given in wrong.get(paper.student.id, {}).items()
                if not held.parts[name][number].is_right_for(given) and held.count(name, given) <= _MOST_HOLDERS
            }
            if not (fits := held.fits(answers)):
                continue
            most = max(map(len, fits.values()))
            best = sorted(other for other, parts in fits.items() if len(parts) == most)
            fresh = fresh or _Variants(_fresh_questions(task, source), names)
            as_good = sum(len(parts) >= most for parts in fresh.fits(answers).values())
            share = (len(best) + as_good) / (len(papers) - 1 + fresh.size)
            yield Match(
                paper.student,
                task.id,
                {name: answers[name].text for name in fits[best[0]]},
                [papers[other].student for other in best if fits[other] == fits[best[0]]],
                1 - (1 - share) ** (len(papers) - 1),
            )


class _Variants:
    """Some parts of many variants of one exercise."""

    def __init__(self, questions: Iterable[Question], names: set[str]) -> None:
        rows = [{part.name: part for part in question.parts if part.name in names} for question in questions]
        self.size = len(rows)
        self.parts = {name: [row[name] for row in rows] for name in names}
        self._indexes: dict[str, AnswerIndex] = {}

    def count(self, name: str, given: Given) -> int:
        return sum(map(len, self._fitting(name, given)))

    def fits(self, answers: Answers) -> dict[int, list[str]]:
        """For each variant that any of the answers is right for, the parts where it is."""
        fits = defaultdict(list)
        for name, given in answers.items():
            for group in self._fitting(name, given):
                for number in group:
                    fits[number].append(name)
        return fits

    def _fitting(self, name: str, given: Given) -> list[list[int]]:
        if self.size and name not in self._indexes:
            self._indexes[name] = AnswerIndex(self.parts[name])
        return self._indexes[name].fitting(given) if self.size else []


def _fresh_questions(task: Task, source: Loaded) -> Iterator[Question]:
    for number in range(_FRESH_VARIANTS):
        parameters = drawn_parameters(source, derive_seed("coincidence", task.id, number))
        try:
            yield set_question(Variant(source, {**parameters, **task.set}), task)
        except InputError:  # a draw that does not go with the assignment's own parameters
            continue

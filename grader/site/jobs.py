"""What workers do for the site. Each job takes the worker's bench first, and returns plain values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from grader.bank.questions import part_label
from grader.course.adjustments import Adjustments
from grader.course.hand_ins import HandIn
from grader.course.lateness import revised
from grader.course.work import short_digest
from grader.errors import InputError
from grader.intake.students import Student
from grader.reports.classfiles import write_class_files
from grader.reports.classreport import ClassReport
from grader.reports.feedbackpage import feedback_page, part_card
from grader.reports.final import Final, final_marks, final_of
from grader.site.assignments import Assignment
from grader.site.bench import Bench
from grader.site.showing import StudentView
from grader.workflows import publishing, undoing
from grader.workflows.adjusting import adjust
from grader.workflows.choosing import choices_of
from grader.workflows.extending import Extension
from grader.workflows.groups import decision_on, is_individual, kept_their_own, noted
from grader.workflows.handing_in import mark_hand_in
from grader.workflows.overriding import Edit, edited, with_groups
from grader.workflows.settling import settled, slightly_off


class Overtaken(InputError):
    """Another marker, or the student, changed it first."""


@dataclass(frozen=True)
class Row:
    """One student, for staff's lists."""

    student: Student
    status: str
    total: float | None
    max_score: float
    waiting: Mapping[str, str]  # by part, the kind of review
    has_work: bool
    is_from_other_code: bool


def mark(bench: Bench, name: str, id: str, folder: Path) -> None:
    assignment = bench.assignment(name)
    if paper := assignment.papers.get(id):
        mark_hand_in(assignment.root, bench.marker(assignment), paper, HandIn(folder))


def refresh_class(bench: Bench, name: str) -> None:
    assignment = bench.assignment(name)
    write_class_files(assignment.root, assignment.manifest, pages=True, just_marked=False)


def feedback(bench: Bench, name: str, id: str, attempt: int) -> str:
    """For the student, and so empty while their marks are held."""
    assignment = bench.assignment(name)
    questions = assignment.questions(id)
    marks = StudentView(assignment, id, questions, attempt).marks
    return feedback_page(assignment.title, questions, marks, whole=False) if marks else ""


def whole_feedback(bench: Bench, name: str, id: str, attempt: int | None = None) -> str:
    """For staff: on all that counts, or on one hand-in by itself."""
    assignment = bench.assignment(name)
    questions = assignment.questions(id)
    final = assignment.final(id, questions)
    if attempt is not None:
        alone = next((sending.result for sending in final.record.marked if sending.attempt == attempt), None)
        final = final_of(final.student, questions, alone, Adjustments())
    return feedback_page(assignment.title, questions, replace(final, released=True), whole=False)


def rows(bench: Bench, name: str) -> list[Row]:
    def row(final: Final) -> Row:
        waiting = {} if final.by_staff else {part.name: part.review for part in final.parts if part.review}
        waiting |= {flag.part: flag.kind for flag in final.flags if flag.part}
        has_work = bool(final.result and final.result.parts)
        return Row(
            final.student, final.status, final.total, final.max_score, waiting, has_work, final.is_from_other_code
        )

    assignment = bench.assignment(name)
    return [row(final) for final in final_marks(assignment.root, assignment.manifest)]


def report(bench: Bench, name: str, links: Mapping[str, str]) -> str:
    assignment = bench.assignment(name)
    made = ClassReport(assignment.root, assignment.manifest)
    for final in final_marks(assignment.root, assignment.manifest):
        made.add(final)
    return made.render(lambda student: links.get(student.id, ""))


def card(bench: Bench, name: str, id: str, part_name: str) -> str:
    assignment = bench.assignment(name)
    questions = assignment.questions(id)
    final = assignment.final(id, questions)
    marks = {part.name: part for part in final.parts}
    return "".join(
        part_card(part, part_label(number, index), marks[part.name], question, final)
        for number, question in enumerate(questions, 1)
        for index, part in enumerate(question.parts)
        if part.name == part_name
    )


def state_of(assignment: Assignment, adjustments: Adjustments, id: str, part: str) -> str:
    """A digest of what a marker is shown, by which we know that nobody has changed it since."""
    personal = adjustments.of(id)
    decided = [
        repr(of.get(part)) for of in (personal.overrides, personal.accepted, personal.requests, personal.choices)
    ]
    decided.append(repr(adjustments.settlements.get(part)))
    return short_digest([*decided, *(sending.digest for sending in assignment.record(id).marked)])


def decide(bench: Bench, name: str, asked: Sequence[Edit], seen: str | None, by: str) -> list[str]:
    """Edits of one part of one student's work. `seen` is its state when the marker was shown it."""
    assignment, id, part = bench.assignment(name), asked[0].student.id, asked[0].part
    kept: list[str] = []

    def change(adjustments: Adjustments) -> Adjustments:
        _require_unchanged(assignment, adjustments, id, part, seen)
        kept.clear()
        for edit in asked:
            edits, own = with_groups([edit], assignment.manifest, adjustments)
            adjustments = edited(assignment.root, assignment.manifest, edits, adjustments, by)
            kept.extend(own)
        return adjustments

    return _adjust(assignment, "override", change, assignment.team(id), by) + kept_their_own(kept)


def settle(bench: Bench, name: str, edit: Edit, seen: str, by: str) -> int:
    """For all who are off as this student is. Returns how many students' marks that changed."""
    assignment = bench.assignment(name)

    def change(adjustments: Adjustments) -> Adjustments:
        _require_unchanged(assignment, adjustments, edit.student.id, edit.part, seen)
        return settled(assignment.root, assignment.manifest, edit, adjustments, by)

    root, manifest = assignment.root, assignment.manifest
    return adjust(root, manifest, "settle", change, manifest.papers, by=by, class_files=False).totals_changed


def count_alike(bench: Bench, name: str, part: str, way: str) -> int:
    """Those whom a decision for all would reach."""
    assignment = bench.assignment(name)
    alike = slightly_off(assignment.root, assignment.manifest).get((part, way), ())
    return sum(not (mark.by_staff or mark.accepted) for _, mark in alike)


def _require_unchanged(assignment: Assignment, adjustments: Adjustments, id: str, part: str, seen: str | None) -> None:
    if seen is not None and state_of(assignment, adjustments, id, part) != seen:
        raise Overtaken("This was changed while you were marking it, so nothing was saved. It now stands as shown.")


def choose(bench: Bench, name: str, id: str, part: str, attempt: int) -> None:
    """A student's own choice. It changes no choice that staff have made for one member of the group."""
    assignment = bench.assignment(name)
    mates = [assignment.papers[mate].student for mate in assignment.team(id)]

    def change(adjustments: Adjustments) -> Adjustments:
        chosen, decision = (
            choices_of(assignment.record(id), attempt, part, id, by_staff=False),
            decision_on(part, "choices"),
        )
        for mate in [mate for mate in mates if not is_individual(adjustments, mate, mates, decision)]:
            adjustments = adjustments.changed(mate.id, choices={**adjustments.of(mate.id).choices, **chosen})
            adjustments = noted(adjustments, mate, [decision], individual=False)
        return adjustments

    _adjust(assignment, "choice", change, assignment.team(id), id)


def ask_again(bench: Bench, name: str, id: str, part: str, text: str) -> None:
    def change(adjustments: Adjustments) -> Adjustments:
        return adjustments.changed(id, requests={**adjustments.of(id).requests, part: text})

    _adjust(bench.assignment(name), "request", change, [id], id)


def extend(bench: Bench, name: str, id: str, until: str, individual: bool, by: str) -> list[str]:
    assignment = bench.assignment(name)
    change = Extension(assignment.root, assignment.manifest, assignment.papers[id], until, individual=individual)
    return _adjust(assignment, "extend", change, assignment.team(id), by) + kept_their_own(change.kept)


def set_deadline(bench: Bench, name: str, when: str, rules: Mapping[str, Any], by: str) -> list[str]:
    def change(adjustments: Adjustments) -> Adjustments:
        return replace(adjustments, deadline=revised(adjustments.deadline, when, rules))

    return _adjust(assignment := bench.assignment(name), "deadline", change, list(assignment.papers), by)


def release(bench: Bench, name: str, released: bool, by: str) -> list[str]:
    assignment = bench.assignment(name)
    return _adjust(assignment, "release", partial(replace, released=released), list(assignment.papers), by)


def publish(bench: Bench, name: str, changes: Mapping[str, Any], by: str) -> list[str]:
    return publishing.publish(bench.assignment(name).root, changes, by, class_files=False)


def undo(bench: Bench, name: str, number: int, by: str) -> list[str]:
    return undoing.undo(bench.assignment(name).root, number, by=by)


def enrol(bench: Bench, name: str, students: Sequence[Student]) -> None:
    publishing.enrol(bench.assignment(name).root, students, "the LMS")


def totals_for_students(bench: Bench, name: str, ids: Sequence[str]) -> dict[str, list[float]]:
    """For those of these students who may see their marks: the total and its maximum, or nothing if it is not final."""
    assignment, found = bench.assignment(name), {}
    questions = assignment.questions(next(iter(assignment.papers)))  # only the parts' kinds and points matter
    for id in (id for id in ids if id in assignment.papers and assignment.visible_to(id).marks):
        final = StudentView(assignment, id, questions, quotes=False).marks
        is_final = final and final.status == "graded"
        found[id] = [final.total, final.max_score] if final and is_final and final.total is not None else []
    return found


def _adjust(
    assignment: Assignment, action: str, change: Callable[[Adjustments], Adjustments], ids: Sequence[str], by: str
) -> list[str]:
    papers = [assignment.papers[id] for id in ids]
    return adjust(assignment.root, assignment.manifest, action, change, papers, by=by, class_files=False).told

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
from grader.course.locking import exclusive
from grader.course.publication import Publication
from grader.course.store import read_result
from grader.course.work import short_digest
from grader.errors import InputError
from grader.intake.students import Student
from grader.reports.classreport import ClassReport
from grader.reports.feedbackpage import feedback_page, part_card
from grader.reports.final import Final, final_marks, stored_result
from grader.reports.veiling import readings, veiled
from grader.site.assignments import Assignment
from grader.site.bench import Bench
from grader.workflows import publishing, undoing
from grader.workflows.adjusting import adjust
from grader.workflows.extending import extended
from grader.workflows.handing_in import mark_hand_in
from grader.workflows.overriding import Edit, edited, with_groups
from grader.workflows.refreshing import refresh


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


def mark(bench: Bench, name: str, id: str, folder: Path) -> None:
    assignment, hand_in = bench.assignment(name), HandIn(folder)
    paper = assignment.papers.get(id)
    if paper and not hand_in.result.exists():
        mark_hand_in(assignment.root, bench.marker(assignment), paper, hand_in)


def refresh_class(bench: Bench, name: str) -> None:
    assignment = bench.assignment(name)
    with exclusive(assignment.root):
        refresh(assignment.root, assignment.manifest, [])


def shown_marks(assignment: Assignment, id: str, hand_in: HandIn | None) -> tuple[Final, bool]:
    """The marks of an attempt or of the work that counts, and whether the student may see them."""
    questions, standing = assignment.questions(id), assignment.standing(id)
    result, counting = read_result(hand_in.result) if hand_in else None, stored_result(assignment.root, id)
    if result and not (counting and counting.source == result.source):  # staff's marks are for the work that counts
        assignment = replace(assignment, adjustments=assignment.adjustments.changed(id, overrides={}))
    else:
        result = counting
    final = veiled(assignment.final(id, questions, result), questions, may_try_again=not standing.refusal)
    return final, final.released or (assignment.publication or Publication()).feedback == "instant"


def feedback(bench: Bench, name: str, id: str, hand_in: HandIn | None) -> dict[str, Any]:
    assignment = bench.assignment(name)
    final, is_shown = shown_marks(assignment, id, hand_in)
    page = feedback_page(assignment.title, assignment.questions(id), final, whole=False) if is_shown else ""
    return {"page": page, "readings": readings(final)}


def whole_feedback(bench: Bench, name: str, id: str) -> str:
    assignment = bench.assignment(name)
    questions = assignment.questions(id)
    final = replace(assignment.final(id, questions), released=True)
    return feedback_page(assignment.title, questions, final, whole=False)


def rows(bench: Bench, name: str) -> list[Row]:
    def row(final: Final) -> Row:
        waiting = {} if final.by_staff else {part.name: part.review for part in final.parts if part.review}
        waiting |= {flag.part: flag.kind for flag in final.flags if flag.part}
        has_work = bool(final.result and final.result.parts)
        return Row(final.student, final.status, final.total, final.max_score, waiting, has_work)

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
    marks = {part.name: part for part in assignment.final(id, questions).parts}
    return "".join(
        part_card(part, part_label(number, index), marks[part.name], question)
        for number, question in enumerate(questions, 1)
        for index, part in enumerate(question.parts)
        if part.name == part_name
    )


def state_of(root: Path, adjustments: Adjustments, id: str, part: str) -> str:
    """A digest of what a marker is shown, by which we know that nobody has changed it since."""
    personal, result = adjustments.of(id), stored_result(root, id)
    decided = repr(personal.overrides.get(part)), personal.accepted.get(part), personal.requests.get(part)
    return short_digest([*decided, result and result.submission_digest])


def give_mark(bench: Bench, name: str, id: str, part: str, points: str, comment: str, seen: str, by: str) -> None:
    """With no points, the mark stands as it is."""
    assignment = bench.assignment(name)
    student = assignment.papers[id].student

    def change(adjustments: Adjustments) -> Adjustments:
        if state_of(assignment.root, adjustments, id, part) != seen:
            raise Overtaken("This was changed while you were marking it, so nothing was saved. It now stands as shown.")
        edits = [Edit(student, part, points or None, comment)] if points or comment else []
        edits += [] if points else [Edit(student, part, accept=True)]
        return edited(assignment.root, assignment.manifest, with_groups(edits, assignment.manifest), adjustments, by)

    _adjust(assignment, "override", change, assignment.team(id), by)


def ask_again(bench: Bench, name: str, id: str, part: str, text: str) -> None:
    def change(adjustments: Adjustments) -> Adjustments:
        return adjustments.changed(id, requests={**adjustments.of(id).requests, part: text})

    _adjust(bench.assignment(name), "request", change, [id], id)


def extend(bench: Bench, name: str, id: str, until: str, by: str) -> list[str]:
    assignment = bench.assignment(name)
    team = assignment.team(id)
    return _adjust(assignment, "extend", partial(extended, assignment.root, team, until, False, None), team, by)


def set_deadline(bench: Bench, name: str, when: str, rules: Mapping[str, Any], by: str) -> list[str]:
    def change(adjustments: Adjustments) -> Adjustments:
        return replace(adjustments, deadline=revised(adjustments.deadline, when, rules))

    return _adjust(assignment := bench.assignment(name), "deadline", change, list(assignment.papers), by)


def release(bench: Bench, name: str, released: bool, by: str) -> list[str]:
    assignment = bench.assignment(name)
    return _adjust(assignment, "release", partial(replace, released=released), list(assignment.papers), by)


def publish(bench: Bench, name: str, publication: Publication | None, by: str) -> list[str]:
    return [publishing.publish(bench.assignment(name).root, publication, by)]


def undo(bench: Bench, name: str, number: int, by: str) -> list[str]:
    return undoing.undo(bench.assignment(name).root, number, by=by)


def enrol(bench: Bench, name: str, students: Sequence[Student]) -> None:
    publishing.enrol(bench.assignment(name).root, students, "the LMS")


def totals_for_students(bench: Bench, name: str) -> dict[str, tuple[float, float]]:
    """The marks that are final, and that their students may see."""
    assignment, found = bench.assignment(name), {}
    for id in assignment.papers:
        if stored_result(assignment.root, id) or assignment.adjustments.of(id).overrides:
            final, is_shown = shown_marks(assignment, id, None)
            if is_shown and final.status == "graded" and final.total is not None:
                found[id] = final.total, final.max_score
    return found


def _adjust(
    assignment: Assignment, action: str, change: Callable[[Adjustments], Adjustments], ids: Sequence[str], by: str
) -> list[str]:
    papers = [assignment.papers[id] for id in ids]
    return adjust(assignment.root, assignment.manifest, action, change, papers, by=by, class_files=False).told

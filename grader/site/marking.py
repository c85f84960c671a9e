"""Marking by hand: one part, across students."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, request, session, url_for
from markupsafe import Markup

from grader.course.answers import is_worked_in
from grader.errors import InputError
from grader.handouts.outline import outline
from grader.intake.students import Student
from grader.reports.final import Final
from grader.reports.tally import REVIEW_KINDS
from grader.site import jobs, viewing
from grader.site.assignments import Assignment
from grader.site.context import page, require, site
from grader.site.showing import every_answer
from grader.site.staff import key_of, named, student_of
from grader.site.tokens import STAFF
from grader.terminal import counted
from grader.workflows.groups import decision_on
from grader.workflows.overriding import Edit

routes = Blueprint("marking", __name__, url_prefix="/staff/a/<name>")
_MOST_COMMENTS = 9


@routes.get("/mark/<part>")
def first(name: str, part: str) -> Any:
    require(STAFF)
    return _onwards(named(name), part, "")


@routes.route("/mark/<part>/<key>", methods=["GET", "POST"])
def mark(name: str, part: str, key: str) -> Any:
    by, assignment = require(STAFF), named(name)
    id, form = student_of(assignment, key), request.form
    if request.method == "GET":
        return _page(assignment, part, id)
    points, comment = form.get("points", "").strip(), form.get("comment", "").replace("\r\n", "\n").strip()
    if not points and _mark_of(assignment, part, id).score is None:
        return _page(assignment, part, id, "Give the points: this part has no mark yet."), 400
    given = Edit(assignment.papers[id].student, part, individual="individual" in form)
    # The box may be ticked only because it started so, and these were probably meant for one student.
    if "alike" in form and given.individual:
        return _page(assignment, part, id, "A mark cannot be for all and for one member alone. Untick one box."), 400
    if "alike" in form and comment and not points:
        refusal = "Nothing was saved. Give points to send this comment to all, or untick the box for this work alone."
        return _page(assignment, part, id, refusal), 400
    edits = [replace(given, points=points or None, comment=comment)] if points or comment else []
    if not points:  # the mark stands as it is
        edits.append(replace(given, accept=True))
    try:
        if "alike" in form:
            standing = f"{_mark_of(assignment, part, id).score}"
            changed = site().workers.call(
                jobs.settle, name, replace(given, points=points or standing, comment=comment), form.get("seen", ""), by
            )
            flash(f"The decision for all who are off in that way changed the marks of {counted(changed, 'student')}.")
        else:
            site().workers.call(jobs.decide, name, edits, form.get("seen", ""), by)
    except InputError as error:
        return _page(named(name), part, id, str(error)), 409 if isinstance(error, jobs.Overtaken) else 400
    site().desk.changed(name)
    if not given.individual and any(
        named(name).is_individual(mate, decision_on(part, "overrides")) for mate in assignment.team(id)
    ):
        flash("A member of that group has a mark of their own for this part, which was left as it is.")
    return _onwards(named(name), part, key)


@routes.get("/work/<key>/<int:number>")
def file(name: str, key: str, number: int) -> Response:
    """Of the attempt that the query names, or else of the last hand-in."""
    require(STAFF)
    id = student_of(assignment := named(name), key)
    last = max((sending.attempt for sending in assignment.record(id).marked[-1:]), default=0)
    files = assignment.files_of(id, request.args.get("attempt", last, type=int))
    for file_name, data in list(files.items())[number : number + 1]:
        return viewing.download(_hider(assignment.papers[id].student)(file_name), data, inline=True)
    return abort(404)


def _queue(assignment: Assignment, part: str) -> dict[str, jobs.Row]:
    """By key, in an order that tells nothing of the roster. A group comes once."""
    rows = site().workers.call(jobs.rows, assignment.name)
    wanted = [row for row in rows if part in row.waiting or ("all" in request.args and row.has_work)]
    teams = {row.student.group or (row.student.id,): row for row in wanted}
    return dict(sorted(((key_of(assignment, row.student.id), row) for row in teams.values()), key=lambda pair: pair[0]))


def _onwards(assignment: Assignment, part: str, after: str) -> Any:
    keys = list(_queue(assignment, part))
    later = [key for key in keys if key > after] or [key for key in keys if key != after and "all" not in request.args]
    if not later:
        flash(f"Nothing more waits for {part}.")
        return redirect(url_for("staff.overview", name=assignment.name), 303)
    return redirect(_address(assignment, part, later[0]), 303)


def _address(assignment: Assignment, part: str, key: str) -> str:
    return url_for(".mark", name=assignment.name, part=part, key=key, all=request.args.get("all"))


def _mark_of(assignment: Assignment, part: str, id: str) -> Any:
    marks = [mark for mark in assignment.final(id, assignment.questions(id)).parts if mark.name == part]
    return marks[0] if marks else abort(404, "There is no such part.")


def _page(assignment: Assignment, part: str, id: str, refusal: str = "") -> str:
    student, key, queue = assignment.papers[id].student, key_of(assignment, id), _queue(assignment, part)
    # Taken before what it stands for, so that a change in between is noticed.
    seen, given = jobs.state_of(assignment, assignment.adjustments, id, part), _mark_of(assignment, part, id)
    section = next(s for s in outline(assignment.questions(id)) if any(item.part.name == part for item in s.items))
    hide, personal = _hider(student), assignment.adjustments.of(id)
    final = assignment.final(id, assignment.questions(id))
    files = _files(assignment, final, given.counted.sending.attempt if given.counted else None)
    comments = Counter(
        (override.comment, override.score)
        for other in assignment.adjustments.students.values()
        if (override := other.overrides.get(part)) and override.comment
    )
    way = given.raw.way_off if given.raw and not (given.by_staff or given.accepted) else ""
    if request.form.get("seen") == seen:  # refused, with nothing changed meanwhile
        for_all = "alike" in request.form
    else:  # by default it replaces no decision, and passes on no comment that was for this student
        for_all = bool(given.raw and given.raw.awaits_settling and not given.comment)
    neighbours = [[k for k in queue if k < key][-1:], [k for k in queue if k > key][:1]]
    return page(
        "marking.html", assignment=assignment, key=key, refusal=refusal, seen=seen, section=section, mark=given,
        item=next(item for item in section.items if item.part.name == part), count=len(queue),
        who=f"Student {key[:5].upper()}" if session.get("blind") else f"{student.name} ({student.id})",
        reason=REVIEW_KINDS.get(queue[key].waiting.get(part, ""), "") if key in queue else "",
        card=Markup(hide(site().workers.call(jobs.card, assignment.name, id, part))),
        asked=hide(personal.requests.get(part, "")), override=personal.overrides.get(part),
        files=[(*place, hide(name), viewing.blocks(name, data, part, hide)) for *place, name, data in files],
        answers=every_answer(assignment, id, final)[part], hide=hide, in_group=len(assignment.team(id)) > 1,
        is_own=assignment.is_individual(id, decision_on(part, "overrides")),
        flags=[flag.message for flag in final.flags if flag.part == part and flag.kind != "request"],
        way=way, alike=way and site().workers.call(jobs.count_alike, assignment.name, part, way),
        for_all=for_all, settlement=assignment.adjustments.settlements.get(part, {}).get(way),
        comments=[pair for pair, _ in comments.most_common(_MOST_COMMENTS)],
        neighbours=[keys and _address(assignment, part, keys[0]) for keys in neighbours],
    )  # fmt: skip


def _files(assignment: Assignment, final: Final, first: int | None) -> list[tuple[int, int, str, bytes]]:
    """Those of the attempt whose answer counts, and then the last version of every other file, such as a scan.

    Each comes with its attempt, and its place among that attempt's files.
    """
    attempts = sorted((sending.attempt for sending in reversed(final.record.marked)), key=lambda one: one != first)
    found: list[tuple[int, int, str, bytes]] = []
    latest: set[str] = set()
    for attempt in attempts:
        for index, (name, data) in enumerate(assignment.files_of(final.student.id, attempt).items()):
            is_superseded = name in latest and is_worked_in(name)
            if not is_superseded and all(data != shown for *_, shown in found):
                found.append((attempt, index, name, data))
            if attempt != first or attempt == final.record.marked[-1].attempt:
                latest.add(name)
    return found


def _hider(student: Student) -> Callable[[str], str]:
    """A short id would match too much else, and so would one that is a word of the page's own."""
    words = [student.name, student.email, *[student.id] * bool(len(student.id) > 3 and re.search(r"\d", student.id))]
    pattern = "|".join(re.escape(word) for word in words if len(word) > 3 and session.get("blind"))
    return lambda text: re.sub(rf"(?<![^\W_])({pattern})(?![^\W_])", "•••", text) if pattern else text

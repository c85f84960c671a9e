"""Marking by hand: one part, across students."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, request, session, url_for
from markupsafe import Markup

from grader.errors import InputError
from grader.handouts.outline import outline
from grader.intake.students import Student
from grader.reports.final import stored_result
from grader.reports.tally import REVIEW_KINDS
from grader.site import jobs, viewing
from grader.site.assignments import Assignment
from grader.site.context import page, require, site
from grader.site.staff import key_of, named, student_of
from grader.site.tokens import STAFF
from grader.workflows.gathering import kept_submission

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
    try:
        site().workers.call(jobs.give_mark, name, id, part, points, comment, form.get("seen", ""), by)
    except InputError as error:
        return _page(named(name), part, id, str(error)), 409 if isinstance(error, jobs.Overtaken) else 400
    site().desk.changed(name)
    return _onwards(named(name), part, key)


@routes.get("/work/<key>/<int:number>")
def file(name: str, key: str, number: int) -> Response:
    require(STAFF)
    id = student_of(assignment := named(name), key)
    for file_name, data in list(_files(assignment, id).items())[number : number + 1]:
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
    seen, given = jobs.state_of(assignment.root, assignment.adjustments, id, part), _mark_of(assignment, part, id)
    section = next(s for s in outline(assignment.questions(id)) if any(item.part.name == part for item in s.items))
    hide, personal = _hider(student), assignment.adjustments.of(id)
    comments = Counter(
        (override.comment, override.score)
        for other in assignment.adjustments.students.values()
        if (override := other.overrides.get(part)) and override.comment
    )
    neighbours = [[k for k in queue if k < key][-1:], [k for k in queue if k > key][:1]]
    return page(
        "marking.html", assignment=assignment, key=key, refusal=refusal, seen=seen, section=section, mark=given,
        item=next(item for item in section.items if item.part.name == part), count=len(queue),
        who=f"Student {key[:5].upper()}" if session.get("blind") else f"{student.name} ({student.id})",
        reason=REVIEW_KINDS.get(queue[key].waiting.get(part, ""), "") if key in queue else "",
        card=Markup(hide(site().workers.call(jobs.card, assignment.name, id, part))),
        asked=hide(personal.requests.get(part, "")), override=personal.overrides.get(part),
        files=[(hide(name), viewing.blocks(name, data, part, hide)) for name, data in _files(assignment, id).items()],
        comments=[pair for pair, _ in comments.most_common(_MOST_COMMENTS)],
        neighbours=[keys and _address(assignment, part, keys[0]) for keys in neighbours],
    )  # fmt: skip


def _files(assignment: Assignment, id: str) -> dict[str, bytes]:
    result = stored_result(assignment.root, id)
    kept = result and kept_submission(assignment.root, result)
    return kept.read() if kept else {}


def _hider(student: Student) -> Callable[[str], str]:
    """A short id would match too much else, and so would one that is a word of the page's own."""
    words = [student.name, student.email, *[student.id] * bool(len(student.id) > 3 and re.search(r"\d", student.id))]
    pattern = "|".join(re.escape(word) for word in words if len(word) > 3 and session.get("blind"))
    return lambda text: re.sub(rf"(?<![^\W_])({pattern})(?![^\W_])", "•••", text) if pattern else text

"""The student's pages."""

import json
from typing import Any

from flask import Blueprint, Response, abort, flash, jsonify, redirect, request, session, url_for
from markupsafe import Markup

from grader.course.hand_ins import HandIn
from grader.course.stamps import stamp_of
from grader.export.archives import zipped
from grader.handouts import handout_files
from grader.handouts.outline import items_of, outline
from grader.reports.final import Final
from grader.site import jobs
from grader.site.assignments import Assignment
from grader.site.context import AS_IT_IS_NOW, base_url, own_assignment, page, require, signed_in, site
from grader.site.showing import StudentView
from grader.site.tokens import STAFF, STUDENT
from grader.site.viewing import download

_LONGEST_REQUEST = 2000  # characters
routes = Blueprint("students", __name__)


@routes.get("/")
def home() -> Any:
    if not signed_in(STUDENT):
        if signed_in(STAFF):
            return redirect(url_for("staff.home"))
        return page(
            "message.html", heading="Course site", text="Open your personal link, or come from your course platform."
        )
    id, course = require(STUDENT), site().course
    listed = [(each, each.standing(id), _marks(each, id)) for each in course.open_to(id).values()]
    return page("home.html", student=course.students.get(id), listed=listed)


@routes.get("/a/<name>/attempts/<int:number>")
def attempt(name: str, number: int) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    made = own_attempt(own, id, number)
    if request.accept_mimetypes.best == "application/json":
        return jsonify(marked=site().desk.is_marked(made))
    return _feedback(own, id, made)


@routes.get("/a/<name>/feedback")
def feedback(name: str) -> str:
    """On the answers that count, wherever they were handed in. Once the solutions are out, it has those for anyone."""
    own = own_assignment(name, id := require(STUDENT))
    return _feedback(own, id, None)


@routes.post("/a/<name>/choice")
def choose(name: str) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    part, _, attempt = request.form.get("answer", "").partition(" ")
    offered = StudentView(own, id, own.questions(id)).answers().get(part)
    if not (offered and attempt in [str(other.sending.attempt) for other in offered.others]):
        abort(409, own.standing(id).closure or "That answer cannot be chosen now. Open the assignment again.")
    site().desk.pace(id)
    site().workers.call(jobs.choose, name, id, part, int(attempt))
    site().desk.changed(name)
    flash(f"That is now your latest answer to {part}. No attempt was used.")
    return redirect(url_for("answers.assignment", name=name), 303)


@routes.post("/a/<name>/requests")
def ask_again(name: str) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    part, text = request.form.get("part", ""), request.form.get("why", "").strip()
    if not text or part not in {part.name for question in own.questions(id) for part in question.parts}:
        abort(400, "Choose a part, and say what staff should look at.")
    if len(text) > _LONGEST_REQUEST:
        abort(413, f"That has {len(text):,} characters, which is over the limit of {_LONGEST_REQUEST:,}.")
    if not own.record(id).marked:
        abort(400, "Nothing has been marked yet.")
    site().desk.pace(id)
    site().workers.call(jobs.ask_again, name, id, part, text)
    site().desk.changed(name)
    flash(f"Staff will look at {part} again.")
    return redirect(url_for(".feedback", name=name), 303)


@routes.get("/a/<name>/handout.zip")
def handout(name: str) -> Response:
    return handout_zip(own_assignment(name, id := require(STUDENT)), id)


@routes.get("/a/<name>/handout/<file>")
def handout_file(name: str, file: str) -> Response:
    return download(file, _handout(own_assignment(name, id := require(STUDENT)), id).get(file) or abort(404))


@routes.get("/a/<name>/attempts/<int:number>/work.zip")
def work(name: str, number: int) -> Response:
    made = own_attempt(own_assignment(name, id := require(STUDENT)), id, number)
    return download(f"{name}-attempt-{number}.zip", zipped(made.submission.read()))


def own_attempt(own: Assignment, id: str, number: int) -> HandIn:
    made = [one for one in own.standing(id).hand_ins if one.attempt == number]
    return made[0] if made else abort(404, "You have no such attempt.")


def handout_zip(own: Assignment, id: str) -> Response:
    address = json.dumps({"format": 1, "url": base_url(), "assignment": own.name}).encode()
    return download(f"{own.name}.zip", zipped(_handout(own, id) | {"mcgrade_check.json": address}))


def _handout(own: Assignment, id: str) -> dict[str, bytes]:
    """Made afresh: the copy in handouts/ may have been worked in by somebody."""
    paper, manifest = own.papers[id], own.manifest
    files = handout_files(manifest.settings, paper.student, own.questions(id), stamp_of(manifest, paper))
    return {name: text.encode() for name, text in files.items()}


def _feedback(own: Assignment, id: str, made: HandIn | None) -> str:
    is_marked, questions = made is None or site().desk.is_marked(made), own.questions(id)
    after = made.attempt if made else 0
    if is_marked and session.pop(AS_IT_IS_NOW, None) == own.name:
        after = own.standing(id).hand_ins[-1].attempt
    view = StudentView(own, id, questions, after)
    if made is None and not (view.record.marked or view.visible.solutions):
        abort(404, "Nothing has been marked yet.")
    shown = site().workers.call(jobs.feedback, own.name, id, after) if is_marked else ""
    return page(
        "attempt.html", assignment=own, standing=own.standing(id), made=made, is_marked=is_marked, view=view,
        feedback=Markup(shown), items=items_of(outline(questions)), files=list(made.submission.read()) if made else [],
        is_stuck=bool(made and made.folder in site().desk.stuck), asked=own.adjustments.of(id).requests,
    )  # fmt: skip


def _marks(own: Assignment, id: str) -> Final | None:
    final = StudentView(own, id, own.questions(id), quotes=False).marks
    return final if final and final.total is not None else None

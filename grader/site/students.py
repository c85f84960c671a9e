"""The student's pages."""

import json
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, Response, abort, flash, jsonify, redirect, request, url_for
from markupsafe import Markup

from grader.course.hand_ins import SOURCE, HandIn, key_of_paper
from grader.course.layout import Layout
from grader.course.stamps import stamp_of
from grader.export.archives import zipped
from grader.files import files_in
from grader.handouts import handout_files
from grader.handouts.outline import items_of, outline
from grader.reports.final import stored_result
from grader.site import jobs
from grader.site.answering import PAGE_FILES, Answers, marked_as_later
from grader.site.assignments import Assignment
from grader.site.context import base_url, own_assignment, page, require, signed_in, site
from grader.site.desk import Refused
from grader.site.tokens import STAFF, STUDENT
from grader.site.uploads import MOST_MB, require_something, unpacked
from grader.site.viewing import download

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
    listed = [(each, each.standing(id), _total(each, id)) for each in course.open_to(id).values()]
    return page("home.html", student=course.students.get(id), listed=listed)


@routes.get("/a/<name>")
def assignment(name: str) -> str:
    own = own_assignment(name, id := require(STUDENT))
    return _form(
        own, id, Answers(own.questions(id), site().database.get("draft", name, key_of_paper(own.papers[id])) or {})
    )


@routes.post("/a/<name>/draft")
def draft(name: str) -> Any:
    readings = _saved(own_assignment(name, id := require(STUDENT)), id).readings()
    if request.accept_mimetypes.best == "application/json":
        return jsonify(readings)
    flash("Your draft is saved. It is not handed in.")
    return redirect(url_for(".assignment", name=name), 303)


@routes.post("/a/<name>")
def hand_in(name: str) -> Any:
    received = datetime.now(UTC)
    own = own_assignment(name, id := require(STUDENT))
    answers = _saved(own, id)
    try:
        site().desk.pace(id)
        uploaded, written = unpacked(request.files.getlist("file")), answers.files
        if not uploaded and "keep" in request.form:
            earlier = _last_attempt(own, id)
            if uploaded := _uploads_in(earlier):
                written = marked_as_later(written, earlier)
        if clash := uploaded.keys() & written.keys():
            raise Refused(400, f"Rename {min(clash)}: that name is used for what you write in the page.")
        taken = site().desk.take(own, id, require_something(uploaded | written), received)
    except Refused as refusal:
        return _form(own, id, answers, str(refusal)), refusal.status
    return redirect(url_for(".attempt", name=name, number=taken.attempt), 303)


@routes.get("/a/<name>/attempts/<int:number>")
def attempt(name: str, number: int) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    made = own_attempt(own, id, number)
    if request.accept_mimetypes.best == "application/json":
        return jsonify(marked=made.result.exists())
    return _feedback(own, id, made)


@routes.get("/a/<name>/feedback")
def feedback(name: str) -> str:
    """Of the work that counts, wherever it was handed in."""
    own = own_assignment(name, id := require(STUDENT))
    return _feedback(own, id, None) if stored_result(own.root, id) else abort(404, "Nothing has been marked yet.")


@routes.post("/a/<name>/requests")
def ask_again(name: str) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    part, text = request.form.get("part", ""), request.form.get("why", "").strip()[:2000]
    if not text or part not in {part.name for question in own.questions(id) for part in question.parts}:
        abort(400, "Choose a part, and say what staff should look at.")
    if not stored_result(own.root, id):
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
    return download(f"{name}-attempt-{number}.zip", zipped(dict(files_in(made.folder / "files"))))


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


def _saved(own: Assignment, id: str) -> Answers:
    answers = Answers.from_form(own.questions(id), request.form)
    site().database.put("draft", own.name, key_of_paper(own.papers[id]), value=answers.texts)
    return answers


def _last_attempt(own: Assignment, id: str) -> dict[str, bytes]:
    made = own.standing(id).hand_ins
    return made[-1].submission.read() if made else {}


def _uploads_in(files: dict[str, bytes]) -> dict[str, bytes]:
    return {name: data for name, data in files.items() if name not in PAGE_FILES}


def _form(own: Assignment, id: str, answers: Answers, refusal: str = "") -> str:
    return page(
        "assignment.html", assignment=own, student=own.papers[id].student, standing=own.standing(id),
        answers=answers, refusal=refusal,
        sections=outline(answers.questions, has_files=True), readings=answers.readings(), most_mb=MOST_MB,
        data=[name for question in answers.questions for name in question.variant.files],
        earlier_files=list(_uploads_in(_last_attempt(own, id))), has_marks=Layout(own.root).result(id).exists(),
    )  # fmt: skip


def _feedback(own: Assignment, id: str, made: HandIn | None) -> str:
    is_marked, counting = made is None or made.result.exists(), stored_result(own.root, id)
    shown = site().workers.call(jobs.feedback, own.name, id, made) if is_marked else {"page": "", "readings": []}
    return page(
        "attempt.html", assignment=own, standing=own.standing(id), made=made, is_marked=is_marked,
        feedback=Markup(shown["page"]), readings=shown["readings"], items=items_of(outline(own.questions(id))),
        counts=made is None or bool(counting and counting.source == f"{SOURCE}{made.attempt}"),
        files=[name for name, _ in files_in(made.folder / "files")] if made else [],
        is_stuck=bool(made and made.folder in site().desk.stuck), asked=own.adjustments.of(id).requests,
    )  # fmt: skip


def _total(own: Assignment, id: str) -> tuple[float, float] | None:
    if not stored_result(own.root, id):
        return None
    final, is_shown = jobs.shown_marks(own, id, None)
    return (final.total, final.max_score) if is_shown and final.total is not None else None

"""The routes for scripts, notebooks and CI."""

from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request

from grader.reports.final import FinalPart
from grader.site.assignments import Assignment
from grader.site.context import own_assignment, site
from grader.site.showing import StudentView
from grader.site.students import handout_zip, own_attempt
from grader.site.tokens import STUDENT
from grader.site.uploads import require_something, unpacked

routes = Blueprint("api", __name__, url_prefix="/api/<name>")


@routes.get("/handout")
def handout(name: str) -> Response:
    return handout_zip(*_own(name))


@routes.post("/submissions")
def hand_in(name: str) -> Any:
    received, (own, id) = datetime.now(UTC), _own(name)
    site().desk.pace(id)
    taken, is_repeat = site().desk.take(own, id, require_something(unpacked(request.files.getlist("file"))), received)
    headers = {"Mcgrade-Nothing-New": f"latest={own.standing(id).hand_ins[-1].attempt}"} if is_repeat else {}
    return jsonify(attempt=taken.attempt), 201, headers


@routes.get("/submissions/<int:number>")
def submission(name: str, number: int) -> Response:
    own, id = _own(name)
    made = own_attempt(own, id, number)
    said: dict[str, Any] = {"attempt": number, "received_at": made.receipt["received_at"]}
    if not site().desk.is_marked(made):
        return jsonify(**said, status="queued")
    view = StudentView(own, id, own.questions(id), number)
    said |= {"status": "marked", "notices": view.notices()}
    if not (final := view.marks):
        return jsonify(**said, readings=[{"name": part, **vars(read)} for part, read in view.readings().items()])
    answered = [part for part in final.parts if part.status != "missing"]
    said["counted_from"] = {part.name: part.counted.sending.attempt for part in answered if part.counted}
    return jsonify(**said, score=final.total, max_score=final.max_score, parts=[_part(part) for part in final.parts])


def _part(part: FinalPart) -> dict[str, Any]:
    said = (
        {"mistake": part.raw.mistake, "feedback": part.raw.feedback} if part.raw else {"mistake": None, "feedback": ""}
    )
    if part.outcome == "slightly-off":
        said["review"] = part.outcome
    return {"name": part.name, "status": part.status, "score": part.score, "max_score": part.max_score, **said}


def _own(name: str) -> tuple[Assignment, str]:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    person = site().owner(token.strip()) if scheme.lower() == "bearer" else None
    if person is None or person.role != STUDENT:
        abort(401, "Give your own token, as `Authorization: Bearer TOKEN`. It is the end of your personal link.")
    return own_assignment(name, person.id), person.id

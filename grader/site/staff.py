"""Staff's pages: who has handed in, the terms, the report, the gradebook and the history."""

from collections import Counter
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, request, session, url_for
from markupsafe import Markup

from grader.course.history import read_history
from grader.course.layout import Layout
from grader.course.publication import WHOLE, terms_to_revise
from grader.handouts.outline import items_of, outline
from grader.reports.wording import other_code_notice
from grader.site import jobs
from grader.site.assignments import Assignment
from grader.site.context import page, require, site
from grader.site.lti.members import fetch_roster
from grader.site.showing import every_answer
from grader.site.tokens import STAFF
from grader.site.viewing import blocks, download
from grader.workflows.overriding import Edit
from grader.workflows.undoing import STUDENTS_ACTIONS, undone

routes = Blueprint("staff", __name__, url_prefix="/staff")


def named(name: str) -> Assignment:
    return site().course.assignments.get(name) or abort(
        404, site().course.problems.get(name, "There is no such assignment.")
    )


def key_of(assignment: Assignment, id: str) -> str:
    """Stands for a student in addresses, so that marking can be blind."""
    return site().tokens.signed("student", assignment.name, id)[:10]


def student_of(assignment: Assignment, key: str) -> str:
    return next((id for id in assignment.papers if key_of(assignment, id) == key), None) or abort(
        404, "There is no such student."
    )


@routes.get("")
def home() -> str:
    require(STAFF)
    course = site().course
    listed = [
        (each, sum(bool(each.standing(id).hand_ins) for id in each.papers)) for each in course.assignments.values()
    ]
    return page(
        "staff_home.html", listed=listed, problems=[*course.problems.values(), *_delays()],
        has_platform=bool(site().database.all("memberships")),
    )  # fmt: skip


@routes.get("/a/<name>")
def overview(name: str) -> str:
    require(STAFF)
    assignment = named(name)
    rows = site().workers.call(jobs.rows, name)
    return page(
        "overview.html", assignment=assignment, problems=_delays(), terms=terms_to_revise(assignment.root),
        notice=other_code_notice(sum(row.is_from_other_code for row in rows)),
        rows=[(row, assignment.standing(row.student.id), key_of(assignment, row.student.id)) for row in rows],
        items=items_of(outline(assignment.questions(rows[0].student.id))),
        waiting=Counter(part for row in rows for part in row.waiting),
    )  # fmt: skip


@routes.get("/a/<name>/students/<key>")
def student(name: str, key: str) -> str:
    require(STAFF)
    id = student_of(assignment := named(name), key)
    questions = assignment.questions(id)
    final = assignment.final(id, questions)
    return page(
        "student.html", assignment=assignment, student=final.student, standing=assignment.standing(id), key=key,
        feedback=Markup(site().workers.call(jobs.whole_feedback, name, id)), items=items_of(outline(questions)),
        extension=assignment.adjustments.of(id).extension, is_own_extension=assignment.is_individual(id, "extension"),
        answers=every_answer(assignment, id, final), download=final.record.download, flags=final.flags,
    )  # fmt: skip


@routes.get("/a/<name>/students/<key>/attempts/<int:number>")
def attempt(name: str, key: str, number: int) -> str:
    """Attempt 0 is the download."""
    require(STAFF)
    id = student_of(assignment := named(name), key)
    files = assignment.files_of(id, number) or abort(404, "No work is kept for that attempt.")
    is_marked = any(sending.attempt == number for sending in assignment.record(id).marked)
    return page(
        "staff_attempt.html", assignment=assignment, student=assignment.papers[id].student, key=key, number=number,
        feedback=Markup(site().workers.call(jobs.whole_feedback, name, id, number) if is_marked else ""),
        files=[(number, index, file, blocks(file, data, "", str)) for index, (file, data) in enumerate(files.items())],
    )  # fmt: skip


@routes.post("/a/<name>/students/<key>/choice")
def choose(name: str, key: str) -> Any:
    require(STAFF)
    student = named(name).papers[student_of(named(name), key)].student
    part, _, attempt = request.form.get("answer", "").partition(" ")
    if not (part and attempt.isdecimal()):
        abort(400, "Choose an answer.")
    edit = Edit(student, part, attempt=int(attempt), individual="individual" in request.form)
    then = url_for("marking.mark", name=name, part=part, key=key) if "marking" in request.form else ""
    return _changed(jobs.decide, name, [edit], None, then=then or url_for(".student", name=name, key=key))


@routes.get("/a/<name>/report")
def report(name: str) -> str:
    require(STAFF)
    assignment = named(name)
    links = {id: url_for(".student", name=name, key=key_of(assignment, id)) for id in assignment.papers}
    return page(
        "report_frame.html", assignment=assignment, report=Markup(site().workers.call(jobs.report, name, links))
    )


@routes.get("/a/<name>/grades.<any(csv, xlsx):ending>")
def gradebook(name: str, ending: str) -> Response:
    require(STAFF)
    file = Layout(named(name).root).grades.with_suffix(f".{ending}")
    site().workers.call(jobs.refresh_class, name)
    return download(f"{name}-grades.{ending}", file.read_bytes())


@routes.get("/a/<name>/history")
def history(name: str) -> str:
    require(STAFF)
    entries = read_history((assignment := named(name)).root)
    shown = [entry for entry in reversed(entries) if "all" in request.args or entry.action not in STUDENTS_ACTIONS[:1]]
    return page(
        "history.html", assignment=assignment, entries=shown, undone=undone(entries), hidden=len(entries) - len(shown)
    )


@routes.post("/a/<name>/history/<int:number>/undo")
def undo(name: str, number: int) -> Any:
    return _changed(jobs.undo, name, number, then=url_for(".history", name=name))


@routes.post("/a/<name>/terms")
def terms(name: str) -> Any:
    require(STAFF)
    form, state, terms = request.form, request.form.get("state"), named(name).terms
    # Hiding changes no other term, so that showing it again opens nothing that was closed.
    changes: dict[str, Any] = {"hidden": True} if state == "hidden" else {"hidden": False, "closed": state == "closed"}
    changes |= {term: form[term] for term in ("feedback", "counts") if term in form}
    try:
        if "attempts" in form:
            changes["attempts"] = int(form["attempts"] or 0) or None
        terms.revised(**changes)
    except ValueError:
        abort(
            400, "Give the attempts as a whole number, or leave them empty, and choose the other terms from the lists."
        )
    if changes.get("counts") == WHOLE:  # it can be kept, but not chosen
        del changes["counts"]
    return _changed(jobs.publish, name, changes)


@routes.post("/a/<name>/deadline")
def deadline(name: str) -> Any:
    require(STAFF)
    percent = request.form.get("percent", type=float)
    if percent is None or not 0 <= percent <= 100:
        abort(400, "Give the penalty as a number from 0 to 100.")
    rules = {"zone": request.form.get("zone", "").strip(), "percent_a_day": percent}
    return _changed(jobs.set_deadline, name, request.form.get("due", ""), rules)


@routes.post("/a/<name>/release")
def release(name: str) -> Any:
    return _changed(jobs.release, name, request.form.get("released") == "yes")


@routes.post("/a/<name>/students/<key>/extension")
def extension(name: str, key: str) -> Any:
    require(STAFF)
    id, then = student_of(named(name), key), url_for(".student", name=name, key=key)
    return _changed(jobs.extend, name, id, request.form.get("until", ""), "individual" in request.form, then=then)


@routes.post("/names")
def names() -> Any:
    require(STAFF)
    session["blind"] = request.form.get("blind") == "yes"
    back = request.form.get("back", "")
    return redirect(back if back.startswith(f"{url_for('.home')}/a/") and back.isprintable() else url_for(".home"), 303)


@routes.post("/roster")
def roster() -> Any:
    require(STAFF)
    flash(fetch_roster(site()))
    return redirect(url_for(".home"), 303)


def _changed(job: Any, name: str, *arguments: Any, then: str = "") -> Any:
    by = require(STAFF)
    told = site().workers.call(job, named(name).name, *arguments, by)
    site().desk.changed(name)
    flash(" ".join(told)[:900] or "Nothing changed.")
    return redirect(then or url_for(".overview", name=name), 303)


def _delays() -> list[str]:
    reasons = Counter(dict(site().desk.stuck).values())
    waiting = [f"{count} hand-in{'s' * (count > 1)} cannot be marked yet. {why}" for why, count in reasons.items()]
    return waiting + [
        f"Marks for {name} have not all reached the LMS. {why}"
        for (name,), why in site().database.all("unsent").items()
        if why
    ]

"""The page in which a student answers: showing it, saving its draft, and handing it in."""

import secrets
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, flash, jsonify, redirect, request, session, url_for
from markupsafe import Markup

from grader.course.answers import PAGE_FILES, PASTED
from grader.course.publication import WHOLE
from grader.handouts.outline import outline
from grader.portable.typed.sheets import VERBATIM
from grader.site.answering import CODE, LONGEST_CODE, Answers
from grader.site.assignments import Assignment
from grader.site.context import AS_IT_IS_NOW, form_owner, own_assignment, page, require, signed_in, site
from grader.site.desk import Refused
from grader.site.drafts import Draft, Posted, seen_as
from grader.site.showing import StudentView
from grader.site.tokens import STUDENT
from grader.site.uploads import LARGEST_BODY, MOST_MB, require_something, unpacked

routes = Blueprint("answers", __name__, url_prefix="/a/<name>")
_CHANGED_ELSEWHERE = "This has been changed in another tab, or by somebody in your group."
_BOTH_KEPT = f"{_CHANGED_ELSEWHERE} Both texts are kept: press Save the draft to choose between them."


@routes.before_request
def _read_past_the_limit() -> None:
    """So that what was typed is saved even when the files beside it are too large."""
    if signed_in(STUDENT):
        request.max_content_length = LARGEST_BODY


@routes.get("")
def assignment(name: str) -> str:
    own = own_assignment(name, id := require(STUDENT))
    return _page(own, id, site().drafts.of(own, id))


@routes.post("/draft")
def draft(name: str) -> Any:
    own = own_assignment(name, id := require(STUDENT))
    answers, posted = _posted(own, id)

    def save(draft: Draft) -> set[str]:
        behind = draft.save(posted)
        for field, settle in (("prefer", draft.prefer), ("forget", draft.forget)):
            if choice := request.form.get(field):
                settle(*choice.rpartition(" ")[::2])
        return behind

    saved, behind = site().drafts.change(own, id, save)
    unsaved = answers.too_long(LONGEST_CODE)
    if request.accept_mimetypes.best == "application/json":
        if unsaved:
            raise Refused(413, unsaved)
        notes = dict.fromkeys(behind, f"{_CHANGED_ELSEWHERE} Press Save the draft to see it.")
        notes |= {field: _BOTH_KEPT for field, texts in saved.rivals.items() if posted.tab in texts}
        readings = {CODE: Markup()} | answers.readings()
        for field, note in notes.items():
            readings[field] += Markup(' <span class="warning">{}</span>').format(note)
        return jsonify(readings)
    if unsaved:
        return _page(own, id, saved, f"Not saved. {unsaved} {_files_dropped()}", answers), 413
    flash(f"Your draft is saved. It is not handed in. {_files_dropped()}".strip())
    return redirect(url_for(".assignment", name=name), 303)


@routes.post("")
def hand_in(name: str) -> Any:
    received = datetime.now(UTC)
    own = own_assignment(name, id := require(STUDENT))
    answers, posted = _posted(own, id)
    saved, behind = site().drafts.change(own, id, lambda draft: draft.save(posted))
    overtaken = _answered_since_loading(own, id, answers) & behind
    try:
        site().desk.pace(id)
        if too_long := answers.too_long():
            raise Refused(413, f"{too_long} No attempt was used.")
        written, uploaded = answers.without(overtaken).files, unpacked(request.files.getlist("file"))
        if clash := uploaded.keys() & PAGE_FILES:
            uploaded = {f"uploaded-{file}" if file in clash else file: data for file, data in uploaded.items()}
        if own.terms.counts == WHOLE and "keep" in request.form and not uploaded:
            uploaded = _last_uploads(own, id)
        files = uploaded | written
        if overtaken and not files:
            raise Refused(409, "Newer answers were handed in after this page was opened, and are now shown.")
        before = _last_handed_in(own, id) if saved.rivals else {}
        taken, is_repeat = site().desk.take(own, id, require_something(files), received)
    except Refused as refusal:
        kept = "" if answers.too_long(LONGEST_CODE) else "What you typed is saved."
        problem = " ".join(filter(None, ["Not handed in.", str(refusal), kept, _files_dropped()]))
        return _page(own, id, saved, problem, answers), refusal.status
    if is_repeat:
        flash(f"There was nothing new in this, so no attempt was used. This is the receipt of attempt {taken.attempt}.")
        session[AS_IT_IS_NOW] = name
    if overtaken:
        left = ", ".join(sorted(overtaken)).replace(CODE, "the code box")
        flash(f"This page was out of date, so the newer answers to these were left as they are: {left}.")
    if contested := [field for field, texts in saved.rivals.items() if posted.tab in texts]:
        site().drafts.change(own, id, lambda draft: _show_what_was_handed_in(draft, posted.tab, contested, before))
        flash("Your text was handed in. Another tab or group member had written something else, which the page keeps.")
    return redirect(url_for("students.attempt", name=name, number=taken.attempt), 303)


def keep_what_was_typed() -> bool:
    """After any refusal, for whoever the form was made for. Somebody who has been signed out replaces nothing."""
    own = site().course.assignments.get((request.view_args or {}).get("name", ""))
    if request.blueprint != routes.name or not (own and (id := form_owner()) and id in own.papers):
        return False
    answers, posted = _posted(own, id)
    site().drafts.change(own, id, lambda draft: draft.save(posted, replaces=signed_in(STUDENT) == id))
    return not answers.too_long(LONGEST_CODE)


def _posted(own: Assignment, id: str) -> tuple[Answers, Posted]:
    answers, form = Answers.from_form(own.questions(id), request.form), request.form
    texts = {field: text for field, text in answers.texts.items() if len(text) <= LONGEST_CODE}
    loaded = {field: form[f"was-{field}"] for field in texts if f"was-{field}" in form}
    return answers, Posted("".join(filter(str.isalnum, form.get("tab", "")))[:32], texts, loaded)


def _answered_since_loading(own: Assignment, id: str, answers: Answers) -> set[str]:
    """The fields whose parts have been answered by a hand-in that this tab has not seen."""
    seen = request.form.get("attempts-seen", type=int)
    if seen is None or own.terms.counts == WHOLE or seen >= len(own.standing(id).hand_ins):
        return set()
    unseen = [s for s in own.record(id, unmarked=True).attempts if s.attempt > seen and not s.is_repeat]
    given = [(part, answer) for sending in unseen for part, found in sending.answers.items() for answer in found]
    return {CODE if answer.file == PASTED else part for part, answer in given} & answers.texts.keys()


def _last_handed_in(own: Assignment, id: str) -> dict[str, bytes]:
    """The page's own files, as they were last sent."""
    sent = (one.submission.read() for one in own.standing(id).hand_ins)
    return {name: data for files in sent for name, data in files.items() if name in PAGE_FILES}


def _show_what_was_handed_in(draft: Draft, tab: str, fields: list[str], before: dict[str, bytes]) -> None:
    """A text that had been handed in must not stay in its field, where it would be sent again as if it were new."""
    sent = " ".join(data.decode().replace(VERBATIM, "") for data in before.values()).split()
    for field in fields:
        if tab in draft.rivals.get(field, {}) and " ".join(draft.texts[field].split()) in " ".join(sent):
            draft.swap(field, tab)


def _last_uploads(own: Assignment, id: str) -> dict[str, bytes]:
    made = own.standing(id).hand_ins
    return {name: data for name, data in (made[-1].submission.read() if made else {}).items() if name not in PAGE_FILES}


def _files_dropped() -> str:
    names = [file.filename for file in request.files.getlist("file") if file.filename]
    return (
        f"Files are kept only when they are handed in, so choose these again: {', '.join(names)[:300]}."
        if names
        else ""
    )


def _page(own: Assignment, id: str, draft: Draft, problem: str = "", posted: Answers | None = None) -> str:
    """A text that was too long to save is shown again, so that it can be shortened."""
    unsaved = {field: text for field, text in posted.texts.items() if len(text) > LONGEST_CODE} if posted else {}
    answers = Answers(own.questions(id), draft.texts | unsaved)
    view = StudentView(own, id, answers.questions)
    return page(
        "assignment.html", assignment=own, student=own.papers[id].student, standing=own.standing(id), problem=problem,
        answers=answers, readings=answers.readings(), sections=outline(answers.questions, has_files=True),
        counts=view.answers(), unsent=view.changed_in(answers.files),
        has_feedback=bool(view.record.marked) or view.visible.solutions, rivals=draft.rivals,
        tab=secrets.token_hex(8), loaded={field: seen_as(draft.texts.get(field, "")) for field in answers.fields},
        data=[name for question in answers.questions for name in question.variant.files], most_mb=MOST_MB,
        earlier_files=list(_last_uploads(own, id)) if own.terms.counts == WHOLE else [],
    )  # fmt: skip

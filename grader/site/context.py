"""What every page needs: the running site, and who is asking."""

import hmac
import secrets
import threading
from pathlib import Path
from typing import Any

from flask import abort, current_app, render_template, request, session

from grader.reports.rendering import safe_text
from grader.site.assignments import Assignment, Course
from grader.site.database import Database
from grader.site.desk import Desk
from grader.site.tokens import STUDENT, Person, Tokens
from grader.site.workers import Workers


class Site:
    def __init__(self, folder: Path, url: str, confinement: str) -> None:
        self.url, self.course = url.rstrip("/"), Course(folder)
        self.database = Database(self.course.folder)
        self.tokens, self.workers = Tokens(self.database), Workers(self.course.folder, confinement)
        self.desk, self.stopped = Desk(self.course, self.workers), threading.Event()

    def owner(self, token: str) -> Person | None:
        return self.tokens.owner(token, (id for each in self.course.assignments.values() for id in each.papers))


def site() -> Site:
    found: Site = current_app.extensions["mcgrade"]
    return found


def base_url() -> str:
    return site().url or request.url_root.rstrip("/")


def sign_in(person: Person) -> None:
    session.permanent = True
    session[person.role] = [person.id, site().tokens.edition(person)]
    session.setdefault("form", secrets.token_urlsafe(24))


def signed_in(role: str) -> str | None:
    id, edition = session.get(role) or (None, None)
    return id if id is not None and edition == site().tokens.edition(Person(role, id)) else None


def require(role: str) -> str:
    """Their id. A form must also show that it came from one of our own pages."""
    if (id := signed_in(role)) is None:
        has_other_role = role != STUDENT and signed_in(STUDENT)
        abort(403 if has_other_role else 401, "Open your personal link, or come from your course platform.")
    require_own_form()
    return id


def require_own_form() -> None:
    if request.method == "POST":
        is_ours = request.headers.get("Sec-Fetch-Site", "same-origin") in ("same-origin", "none")
        is_ours = is_ours and request.headers.get("Origin", "null") in (
            "null",
            _origin(base_url()),
            _origin(request.url_root),
        )
        sent = request.form.get("form", "").encode(errors="replace")
        if not is_ours or not sent or not hmac.compare_digest(sent, session.get("form", "").encode()):
            abort(403, "This form did not come from one of our pages, or is too old. Go back, reload, and try again.")


def own_assignment(name: str, id: str) -> Assignment:
    return site().course.open_to(id).get(name) or abort(404, "You have no such assignment.")


def page(template: str, **values: Any) -> str:
    return safe_text(render_template(template, **values))


def _origin(url: str) -> str:
    return "/".join(url.split("/")[:3])

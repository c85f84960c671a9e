"""What every page needs: the running site, and who is asking."""

import threading
from pathlib import Path
from typing import Any

from flask import abort, current_app, render_template, request, session

from grader.reports.rendering import safe_text
from grader.site.assignments import Assignment, Course
from grader.site.database import Database
from grader.site.desk import Desk
from grader.site.drafts import Drafts
from grader.site.tokens import STAFF, STUDENT, Person, Tokens, is_same
from grader.site.workers import Workers

AS_IT_IS_NOW = "repeated"  # in the session: the next receipt is for a repeat, so it shows the marks as they are now
_WAY_IN = "Open your personal link, or come from your course platform."


class Site:
    def __init__(self, folder: Path, url: str, confinement: str) -> None:
        self.url, self.course = url.rstrip("/"), Course(folder)
        self.database = Database(self.course.folder)
        self.tokens, self.workers = Tokens(self.database), Workers(self.course.folder, confinement)
        self.desk, self.stopped = Desk(self.course, self.workers), threading.Event()
        self.drafts = Drafts(self.database)

    def owner(self, token: str, *, of_form: bool = False) -> Person | None:
        students = (id for each in self.course.assignments.values() for id in each.papers)
        return self.tokens.owner(token, students, of_form=of_form)


def site() -> Site:
    found: Site = current_app.extensions["mcgrade"]
    return found


def base_url() -> str:
    return site().url or request.url_root.rstrip("/")


def sign_in(person: Person) -> None:
    """One browser is one person, so whoever was signed in is signed out."""
    session.clear()
    session.permanent = True
    session[person.role] = [person.id, site().tokens.edition(person)]


def visitor() -> Person | None:
    # Release 0.2 let a cookie hold a student and a member of staff at once. Such a one is nobody's.
    if len(roles := [role for role in (STUDENT, STAFF) if role in session]) != 1:
        return None
    id, edition = session[roles[0]]
    person = Person(roles[0], id)
    return person if edition == site().tokens.edition(person) else None


def signed_in(role: str) -> str | None:
    person = visitor()
    return person.id if person and person.role == role else None


def form_token() -> str:
    return site().tokens.for_forms(person) if (person := visitor()) else ""


def form_owner() -> str | None:
    """The student for whom the posted form was made, whoever is signed in now."""
    person = site().owner(request.form.get("form", ""), of_form=True) if is_from_our_page() else None
    return person.id if person and person.role == STUDENT else None


def require(role: str) -> str:
    """Their id. A form must also show that it was made for them."""
    if (person := visitor()) is None:
        abort(401, f"You are not signed in. {_WAY_IN}")
    require_own_form()
    if person.role != role:
        wanted, actual = ("staff", "a student") if role == STAFF else ("students", "staff")
        abort(403, f"This page is for {wanted}, and this browser is signed in as {actual}. {_WAY_IN}")
    return person.id


def require_own_form() -> None:
    if request.method != "POST":
        return
    if not is_from_our_page():
        abort(403, "This form did not come from one of our pages.")
    if not (visitor() and is_same(form_token(), request.form.get("form", ""))):
        abort(403, f"This page was not made for whoever is signed in now, so nothing was done in their name. {_WAY_IN}")


def is_from_our_page() -> bool:
    origins = "null", _origin(base_url()), _origin(request.url_root)
    is_same_site = request.headers.get("Sec-Fetch-Site", "same-origin") in ("same-origin", "none")
    return is_same_site and request.headers.get("Origin", "null") in origins


def own_assignment(name: str, id: str) -> Assignment:
    return site().course.open_to(id).get(name) or abort(404, "You have no such assignment.")


def page(template: str, **values: Any) -> str:
    return safe_text(render_template(template, **values))


def _origin(url: str) -> str:
    return "/".join(url.split("/")[:3])

"""The web application: its headers, its errors, its static files and signing in."""

import base64
import hashlib
import logging
import math
import re
from contextlib import suppress
from datetime import timedelta
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from flask import Flask, Response, abort, g, jsonify, redirect, request, session, url_for
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from grader.errors import GraderFault, InputError
from grader.pages import environment
from grader.reports.final import points
from grader.site import answer_page, api, marking, practice, staff, students, viewing
from grader.site.context import (
    Site,
    form_token,
    is_from_our_page,
    page,
    require_own_form,
    sign_in,
    signed_in,
    site,
    visitor,
)
from grader.site.desk import Refused
from grader.site.lti import launching
from grader.site.tokens import STAFF, is_same
from grader.site.uploads import MOST_MB

_log = logging.getLogger(__name__)
_SIZES = re.compile(r' style="((?:flex|width): [\d.]+%?)"')  # of the bars in feedback and the report
_TYPED = re.compile("answer-.*|comment|why")  # the fields in which people write
_MOST_FIELDS = 1000
_STYLES = (("pages", "page.css"), ("reports", "reports.css"), ("reports", "feedback.css"), ("site", "site.css"))


class _Application(Flask):
    def log_exception(self, exc_info: Any) -> None:
        self.logger.error("Fault in %s", request.endpoint, exc_info=exc_info)  # not the path, which may hold a token


def application(running: Site) -> Flask:
    app = _Application(__name__, static_folder=None)
    app.extensions["mcgrade"], app.secret_key = running, running.tokens.signed("sessions")
    app.config.update(
        MAX_CONTENT_LENGTH=MOST_MB << 20, MAX_FORM_MEMORY_SIZE=MOST_MB << 20, MAX_FORM_PARTS=_MOST_FIELDS,
        PERMANENT_SESSION_LIFETIME=timedelta(days=14),
        SESSION_COOKIE_NAME=f"mcgrade-{running.tokens.signed('cookie')[:8]}", SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=running.url.startswith("https:"), SESSION_REFRESH_EACH_REQUEST=False,
    )  # fmt: skip
    app.jinja_options = {"undefined": jinja2.StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update({name: environment().filters[name] for name in ("markdown", "inline_markdown")})
    app.jinja_env.filters["points"] = points
    app.jinja_env.globals.update(signed_in=signed_in, form_token=form_token)
    for module in (students, answer_page, api, practice, staff, marking, launching):
        app.register_blueprint(module.routes)
    app.add_url_rule("/go/<token>", view_func=go)
    app.add_url_rule("/leave", view_func=leave, methods=["POST"])
    app.add_url_rule("/static/<name>", "static", view_func=static)
    app.after_request(_guarded)
    for kind in (HTTPException, Refused, InputError, GraderFault, OSError):
        app.register_error_handler(kind, _explained)
    return app


def go(token: str) -> Any:
    """The token is swapped for a cookie at once, so that it stays in no page's address."""
    person = site().owner(token) or abort(401, "This link does not work. It may be cut short, or have been revoked.")
    sign_in(person)
    return redirect(url_for("staff.home" if person.role == STAFF else "students.home"), 303)


def leave() -> Any:
    if visitor():
        require_own_form()
    session.clear()
    return page("message.html", heading="Signed out", text="Open your personal link to come back.")


def static(name: str) -> Response:
    content, kind = _static_files().get(name) or abort(404)
    response = Response(content, mimetype=kind, headers={"Cache-Control": "no-cache"})
    response.add_etag()
    response.make_conditional(request)
    return response


@cache
def _static_files() -> dict[str, tuple[bytes, str]]:
    def read(package: str, name: str) -> bytes:
        return files(f"grader.{package}").joinpath("templates", name).read_bytes()

    shared = b"".join(read(*place) for place in _STYLES[:2])
    return {
        "site.css": (b"".join(read(*place) for place in _STYLES) + viewing.code_styles().encode(), "text/css"),
        "report.css": (shared + read("reports", "report.css") + read(*_STYLES[-1]), "text/css"),
        "site.js": (read("site", "site.js"), "text/javascript"),
        "maths.woff2": (files("grader.pages").joinpath("fonts", "maths.woff2").read_bytes(), "font/woff2"),
    }


def _guarded(response: Response) -> Response:
    sizes = set(_SIZES.findall(response.get_data(as_text=True))) if response.mimetype == "text/html" else set()
    hashes = "".join(f" 'sha256-{base64.b64encode(hashlib.sha256(size.encode()).digest()).decode()}'" for size in sizes)
    policy = {
        "default-src": "'none'", "script-src": "'self'", "style-src": "'self'", "font-src": "'self'",
        "img-src": "'self' data:", "connect-src": "'self'", "frame-src": "'self'", "base-uri": "'none'",
        "form-action": "'self'", "frame-ancestors": "'none'",
        **({"style-src-attr": f"'unsafe-hashes'{hashes}"} if sizes else {}), **g.get("policy", {}),
    }  # fmt: skip
    response.headers["Content-Security-Policy"] = "; ".join(f"{name} {value}" for name, value in policy.items())
    response.headers.update({"Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"})
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _explained(error: Exception) -> Any:
    status, text = 503, "The site could not do this just now. Try again, or tell the course staff."
    if isinstance(error, RequestEntityTooLarge):
        is_large = (request.content_length or math.inf) > MOST_MB << 20
        limit = f"{MOST_MB} MB" if is_large else f"{_MOST_FIELDS:,} files and fields"
        status, text = 413, f"That is over the limit of {limit}. No attempt was used."
    elif isinstance(error, HTTPException):
        status, text = error.code or 500, error.description or ""
    elif isinstance(error, Refused):
        status, text = error.status, str(error)
    elif request.blueprint in ("staff", "marking") and signed_in(STAFF):
        status, text = 400 if isinstance(error, InputError) else 503, str(error)
    else:  # its words are for staff
        _log.error("%s: %s", request.endpoint, error)
    if request.path.startswith("/api/"):
        return jsonify(error=text), status, {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    is_readable = request.method == "POST" and not isinstance(error, RequestEntityTooLarge)
    fate, typed = _fate_of_the_form() if is_readable else ("", {})
    if request.accept_mimetypes.best == "application/json":
        return jsonify(error=f"{text} {fate}".strip()), status
    heading = {401: "Not signed in", 404: "Not found"}.get(status, "That did not work")
    if request.endpoint == "answers.hand_in":
        heading = "Not handed in"
    return page("message.html", heading=heading, text=f"{text} {fate}".strip(), typed=typed), status


def _fate_of_the_form() -> tuple[str, dict[str, str]]:
    """What to say about a form that was refused, and any text in it that may be shown again to be copied."""
    said, typed = [], {}
    with suppress(HTTPException):  # it is too large to be read
        if not is_from_our_page():
            return "", {}
        with suppress(InputError, GraderFault, OSError):
            if answer_page.keep_what_was_typed():
                said.append("What was typed is saved in the draft of the student who opened the page.")
        if any(file.filename for file in request.files.values()):
            said.append("The chosen files were not kept.")
        token = request.form.get("form", "")
        if (
            visitor() is None or is_same(form_token(), token) or token == session.get("form")
        ):  # as release 0.2 made them
            written = {name: text for name, text in request.form.items() if _TYPED.fullmatch(name) and text.strip()}
            typed = {name.removeprefix("answer-"): text for name, text in written.items()}
    return " ".join(said), typed

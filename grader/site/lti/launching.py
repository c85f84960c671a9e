"""A launch from an LMS. It needs no cookie, since browsers block those in a frame: the state is kept here, and used
once."""

import secrets
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode, urlsplit

import jwt
from flask import Blueprint, abort, g, jsonify, redirect, request, url_for

from grader.errors import InputError
from grader.site.context import base_url, page, sign_in, site
from grader.site.lti.members import enrol, role_of, student_for
from grader.site.lti.platforms import CLAIM, FILE, Platform, is_safe, public_keys, read_platforms, signed
from grader.site.tokens import STAFF, STUDENT, Person

routes = Blueprint("lti", __name__, url_prefix="/lti")
_DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
_GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
_ROSTER = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
_MINUTES = 10


@routes.before_request
def _may_be_framed() -> None:
    g.policy = {"frame-ancestors": "*"}


@routes.get("/keys")
def keys() -> Any:
    return jsonify(public_keys(site().database))


@routes.route("/login", methods=["GET", "POST"])
def login() -> Any:
    given = request.values
    platforms = [p for p in read_platforms(site().course.folder) if p.issuer == given.get("iss")]
    platforms = [p for p in platforms if given.get("client_id", p.client_id) == p.client_id]
    if not platforms or not given.get("login_hint"):
        abort(400, f"This platform is not one of those in {FILE}.")
    platform, state, nonce = platforms[0], secrets.token_urlsafe(24), secrets.token_urlsafe(24)
    site().database.put("state", state, value=[platform.issuer, platform.client_id, nonce])
    query = {
        "scope": "openid", "response_type": "id_token", "response_mode": "form_post", "prompt": "none",
        "client_id": platform.client_id, "redirect_uri": _launch_url(), "state": state, "nonce": nonce,
        **{name: given[name] for name in ("login_hint", "lti_message_hint") if name in given},
    }  # fmt: skip
    return redirect(f"{platform.auth_url}{'&' if '?' in platform.auth_url else '?'}{urlencode(query)}")


@routes.post("/launch")
def launch() -> Any:
    platform, claims = _verified()
    role = role_of(claims.get(f"{CLAIM}roles", ())) or abort(
        403, "You are neither a student nor a teacher of this course."
    )
    if is_safe(url := claims.get(_ROSTER, {}).get("context_memberships_url")):
        site().database.put("memberships", platform.issuer, platform.context_id, value=url)
    if (kind := claims.get(f"{CLAIM}message_type")) == "LtiDeepLinkingRequest" and role == STAFF:
        return _picker(platform, claims[f"{_DEEP_LINKING}deep_linking_settings"])
    if kind != "LtiResourceLinkRequest":
        abort(400, "This kind of launch is not known here.")
    name = str(claims.get(f"{CLAIM}custom", {}).get("assignment", ""))
    name = name if name in site().course.assignments else ""
    if name and is_safe(column := claims.get(_GRADES, {}).get("lineitem")):
        site().database.put("column", name, platform.issuer, platform.context_id, value=column)
    if role == STAFF:
        person = Person(STAFF, str(claims.get("name") or claims.get("email") or claims["sub"]))
        target = url_for("staff.overview", name=name) if name else url_for("staff.home")
    else:
        person = Person(STUDENT, _student_id(platform, claims, name))
        is_open = name in site().course.open_to(person.id)
        target = url_for("answers.assignment", name=name) if is_open else url_for("students.home")
    site().database.put("ticket", ticket := secrets.token_urlsafe(24), value=[person.role, person.id, target])
    entrance = url_for(".enter", ticket=ticket)
    if request.headers.get("Sec-Fetch-Dest") == "document":
        return redirect(entrance, 303)
    return page("entrance.html", entrance=entrance)


@routes.get("/enter/<ticket>")
def enter(ticket: str) -> Any:
    """In a window of its own, where the cookie is a first party's."""
    if not (found := site().database.take("ticket", ticket, 60 * _MINUTES)):
        abort(401, "This way in has been used, or is too old. Reload the page on your course platform.")
    sign_in(Person(*found[:2]))
    return redirect(found[2], 303)


def _verified() -> tuple[Platform, dict[str, Any]]:
    if not (begun := site().database.take("state", request.form.get("state", ""), 60 * _MINUTES)):
        abort(400, "This launch has been used, or is too old. Open the activity again on your course platform.")
    platforms = [p for p in read_platforms(site().course.folder) if [p.issuer, p.client_id] == begun[:2]] or abort(400)
    try:
        claims = platforms[0].verified(request.form.get("id_token", ""))
    except jwt.PyJWTError as error:
        abort(401, f"The platform's message could not be verified: {error}.")
    platforms = [p for p in platforms if p.deployment_id == claims.get(f"{CLAIM}deployment_id")]
    if claims["nonce"] != begun[2] or claims.get(f"{CLAIM}version") != "1.3.0" or not platforms:
        abort(401, f"The platform's message is not for this launch, or its deployment is not in {FILE}.")
    context = str(claims.get(f"{CLAIM}context", {}).get("id", ""))
    if not (own := [platform for platform in platforms if context and platform.context_id == context]):
        abort(403, f'This course is not linked to the site. To link it, staff set context_id = "{context}" in {FILE}.')
    return own[0], claims


def _student_id(platform: Platform, claims: Mapping[str, Any], assignment: str) -> str:
    identifiers = [
        claims.get(f"{CLAIM}lis", {}).get("person_sourcedid"),
        claims.get(f"{CLAIM}ext", {}).get("user_username"),  # Moodle's
        claims.get("email"),
    ]
    try:
        student = student_for(site(), platform, str(claims["sub"]), str(claims.get("name") or ""), identifiers)
    except InputError as error:
        abort(403, str(error))
    enrol(site(), [student], assignment)
    return student.id


def _picker(platform: Platform, settings: Mapping[str, Any]) -> str:
    """Each choice is a form that goes straight back to the LMS, already signed."""
    if not is_safe(back := settings.get("deep_link_return_url")):
        abort(400, "The platform gave no address to return to.")
    choices = []
    for name, assignment in site().course.assignments.items():
        most = sum(question.points for question in assignment.questions(next(iter(assignment.papers))))
        item = {
            "type": "ltiResourceLink", "title": assignment.title, "url": _launch_url(), "custom": {"assignment": name},
            "lineItem": {"scoreMaximum": most or 1, "label": assignment.title, "resourceId": name},
        }  # fmt: skip
        claims = {
            "iss": platform.client_id, "aud": platform.issuer, "nonce": secrets.token_urlsafe(24),
            f"{CLAIM}message_type": "LtiDeepLinkingResponse", f"{CLAIM}version": "1.3.0",
            f"{CLAIM}deployment_id": platform.deployment_id, f"{_DEEP_LINKING}content_items": [item],
            **({f"{_DEEP_LINKING}data": settings["data"]} if "data" in settings else {}),
        }  # fmt: skip
        choices.append((assignment, signed(site().database, claims)))
    g.policy["form-action"] = f"{urlsplit(str(back)).scheme}:"  # the LMS may pass it on to another host of its own
    return page("picker.html", back=back, choices=choices)


def _launch_url() -> str:
    return f"{base_url()}/lti/launch"

"""Who an LMS's user is in this course, and the LMS's roster."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import requests

from grader.errors import GraderFault, InputError
from grader.intake.students import Directory, Student
from grader.site import jobs
from grader.site.context import Site
from grader.site.lti.platforms import SECONDS, Platform, is_safe, read_platforms

_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"
_MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership"
_BINDING = threading.Lock()


def role_of(roles: Sequence[str]) -> str:
    """Only roles in the course count: a teacher at the institution may be a student here."""
    own = {role.removeprefix(_MEMBERSHIP).lstrip("#/").partition("#")[0] for role in roles}
    return "staff" if own & {"Instructor", "Administrator"} else "student" if "Learner" in own else ""


def student_for(site: Site, platform: Platform, user: str, name: str, identifiers: Sequence[Any]) -> Student:
    """`identifiers` are the surest first, and the email last. A match is remembered, and never moves to another
    user."""
    known, given = site.course.students, [str(text).strip() for text in identifiers if text and "$" not in str(text)]
    email = next((text for text in reversed(given) if "@" in text), "")
    with _BINDING:
        bound = site.database.all("user")
        if (id := bound.get((platform.issuer, user))) is None:
            directory = Directory(known.values())
            matches = [found[0].id for text in given if len(found := directory.by_identifier(text)) == 1]
            id = [*matches, *given, f"lti-{user}"][0]
            if any(issuer == platform.issuer and other == id for (issuer, _), other in bound.items()):
                raise InputError(
                    f"Another account on the platform is already known here as {id}.", remedy="Tell the course staff."
                )
            site.database.put("user", platform.issuer, user, value=id)
    return known.get(id) or Student(id, " ".join(name.split()), email)


def enrol(site: Site, students: Sequence[Student], only: str = "") -> int:
    """In the published assignments that lack them. Returns how many students were added."""
    added: set[str] = set()
    for name, assignment in site.course.assignments.items():
        new = [student for student in students if student.id not in assignment.papers]
        if new and not assignment.terms.hidden and only in ("", name):
            site.workers.call(jobs.enrol, name, new)
            added |= {student.id for student in new}
    return len(added)


def fetch_roster(site: Site) -> str:
    students, clashes = [], []
    for platform in read_platforms(site.course.folder):
        for member in _members(site, platform):
            if role_of(member.get("roles", ())) == "student" and member.get("status", "Active") == "Active":
                identifiers = [member.get(key) for key in ("lis_person_sourcedid", "ext_user_username", "email")]
                try:
                    students.append(
                        student_for(site, platform, str(member["user_id"]), member.get("name") or "", identifiers)
                    )
                except InputError as error:
                    clashes.append(error.problem)
    return " ".join([f"Students in the LMS: {len(students)}. New here: {enrol(site, students)}.", *clashes[:5]])


def _members(site: Site, platform: Platform) -> Iterator[Mapping[str, Any]]:
    url, pages = site.database.get("memberships", platform.issuer, platform.context_id), 0
    try:
        session = platform.session(site.database, _SCOPE) if url else None
        while session and is_safe(url) and (pages := pages + 1) < 1000:
            accept = {"Accept": "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"}
            (answer := session.get(url, headers=accept, timeout=SECONDS)).raise_for_status()
            yield from answer.json().get("members", ())
            url = answer.links.get("next", {}).get("url")
    except requests.RequestException as error:
        raise GraderFault(f"The LMS did not give its roster: {error}") from error

"""Sending marks to the LMS. What was taken is noted, so whatever differs from that is sent until it is taken too."""

import logging
import os
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from urllib.parse import urlsplit

import requests

from grader.course.layout import Layout
from grader.errors import GraderFault, InputError
from grader.files import version_of
from grader.site import jobs
from grader.site.assignments import Assignment
from grader.site.context import Site
from grader.site.lti.platforms import SECONDS, Platform, read_platforms
from grader.site.workers import LATER

_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
_SOONEST, _LATEST = 2, 300  # seconds between tries. Moodle refuses two marks within one second
_log = logging.getLogger(__name__)


@dataclass
class _Column:
    """How far the sending of one column of an LMS's gradebook has come."""

    terms: object = None  # all that bears on every student's mark, when it was last looked at
    folder: object = None  # the version of the folder of results
    results: dict[str, int] = field(default_factory=dict)  # when each file in it was written
    due: set[str] = field(default_factory=set)  # students whose marks may not have been sent
    pause: float = 0.0  # after a refusal
    again: float = 0.0


def send_marks(site: Site) -> None:
    columns: defaultdict[tuple[str, ...], _Column] = defaultdict(_Column)
    users: dict[tuple[str, ...], str] = {}
    while not site.stopped.wait(_SOONEST):
        try:
            if site.database.count("user") != len(users):
                users = site.database.all("user")
            for key, url in site.database.all("column").items():
                if not (assignment := site.course.assignments.get(key[0])):
                    continue
                column = columns[key]
                column.due |= _changed(column, assignment, (url, len(users)))
                if column.due and time.monotonic() >= column.again:
                    problem = _send(site, key, url, users, column.due)
                    site.database.put("unsent", key[0], value=problem)
                    column.pause = min(max(2 * column.pause, _SOONEST), _LATEST) if problem else 0.0
                    column.again = time.monotonic() + column.pause
        except (InputError, GraderFault, OSError) as error:
            _log.error("Marks could not be sent to the LMS: %s", error)
            site.stopped.wait(30)


def _changed(column: _Column, assignment: Assignment, link: object) -> set[str]:
    """The students whose marks may have changed since the last look. A hand-in changes only its own."""
    layout, adjustments = Layout(assignment.root), assignment.adjustments
    # The release reaches a student when their extension ends, which changes no file.
    waiting = [id for id in adjustments.students if adjustments.released and not adjustments.is_released_to(id)]
    terms = link, waiting, assignment.terms, [version_of(path) for path in (layout.manifest, layout.adjustments)]
    folder, changed = layout.result("any").parent, set(assignment.papers) if terms != column.terms else set()
    if (version := version_of(folder)) != column.folder and version:
        with os.scandir(folder) as files:
            written = {file.name: file.stat().st_mtime_ns for file in files if not file.name.startswith(".")}
        names = {name for name, _ in written.items() ^ column.results.items()}
        changed |= {assignment.owners_of_results[name] for name in names if name in assignment.owners_of_results}
        column.folder, column.results = version, written
    column.terms = terms
    return changed


def _send(site: Site, column: tuple[str, ...], url: str, users: Mapping[tuple[str, ...], str], due: set[str]) -> str:
    """Takes out of `due` those that are settled. Returns the last problem, if there was one."""
    name, issuer, context = column
    platforms = [p for p in read_platforms(site.course.folder) if (p.issuer, p.context_id) == (issuer, context)]
    accounts = [(user, id) for (own, user), id in users.items() if own == issuer and id in due]
    ids = [id for _, id in accounts]
    totals = site.workers.submit(LATER, ("marks", name), jobs.totals_for_students, name, ids).result() if ids else {}
    due.intersection_update(totals)
    session, problem = None, ""
    for user, id in ((user, id) for user, id in accounts if id in totals):
        try:
            if totals[id] != (site.database.get("sent", url, user) or []):
                session = session or _session(site, platforms)
                _post(session, url, user, totals[id])
                site.database.put("sent", url, user, value=totals[id])
            due.discard(id)
        except requests.RequestException as error:
            problem = f"It is tried again. The LMS said: {error}"
            if session is None or error.response is None:  # it is down, so the rest would fail too
                break
    return problem


def _session(site: Site, platforms: list[Platform]) -> requests.Session:
    if not platforms:
        raise requests.RequestException("nothing, since lti.toml no longer names it")
    return platforms[0].session(site.database, _SCOPE)


def _post(session: requests.Session, url: str, user: str, mark: list[float]) -> None:
    """No mark clears one that was sent before."""
    given = {"scoreGiven": mark[0], "scoreMaximum": mark[1]} if mark else {}
    score = {
        "userId": user, "timestamp": datetime.now(UTC).isoformat(timespec="milliseconds"), **given,
        "activityProgress": "Completed", "gradingProgress": "FullyGraded" if mark else "PendingManual",
    }  # fmt: skip
    parts = urlsplit(url)  # Moodle's has a query
    address = parts._replace(path=f"{parts.path.rstrip('/')}/scores").geturl()
    headers = {"Content-Type": "application/vnd.ims.lis.v1.score+json"}
    session.post(address, json=score, headers=headers, timeout=SECONDS).raise_for_status()

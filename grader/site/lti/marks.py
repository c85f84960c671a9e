"""Sending marks to the LMS. What was taken is noted, so whatever differs from that is sent until it is taken too."""

import logging
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from urllib.parse import urlsplit

import requests

from grader.course.layout import Layout
from grader.errors import GraderFault, InputError
from grader.site import jobs
from grader.site.assignments import version_of
from grader.site.context import Site
from grader.site.lti.platforms import SECONDS, Platform, read_platforms
from grader.site.workers import LATER

_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
_SOONEST, _LATEST = 2, 300  # seconds between tries. Moodle refuses two marks within one second
_log = logging.getLogger(__name__)


def send_marks(site: Site) -> None:
    # By column: the state that was last looked at, and when to look anyway.
    done: dict[tuple[str, ...], tuple[object, float]] = {}
    pauses: dict[tuple[str, ...], float] = {}
    while not site.stopped.wait(_SOONEST):
        try:
            for column, url in site.database.all("column").items():
                if not (assignment := site.course.assignments.get(column[0])):
                    continue
                layout, users = Layout(assignment.root), site.database.all("user")
                watched = layout.manifest, layout.adjustments, layout.publication, layout.result("any").parent
                state = url, len(users), [version_of(path) for path in watched]
                earlier, again = done.get(column, (None, 0))
                if time.monotonic() > again or (state != earlier and column not in pauses):
                    problem = _send(site, column, url, users)
                    site.database.put("unsent", column[0], value=problem)
                    if problem:
                        pauses[column] = min(2 * pauses.get(column, 1), _LATEST)
                    else:
                        pauses.pop(column, None)
                    done[column] = state, time.monotonic() + pauses.get(column, _LATEST)
        except (InputError, GraderFault, OSError) as error:
            _log.error("Marks could not be sent to the LMS: %s", error)
            site.stopped.wait(30)


def _send(site: Site, column: tuple[str, ...], url: str, users: Mapping[tuple[str, ...], str]) -> str:
    """Returns the last problem, if there was one."""
    name, issuer, context = column
    platforms = [p for p in read_platforms(site.course.folder) if (p.issuer, p.context_id) == (issuer, context)]
    totals = site.workers.submit(LATER, ("marks", name), jobs.totals_for_students, name).result() if platforms else {}
    sent, session, problem = site.database.all("sent"), None, ""
    for user, id in ((user, id) for (own, user), id in users.items() if own == issuer):
        if (mark := list(totals.get(id, ()))) != sent.get((url, user), []):
            try:
                session = session or _session(site, platforms)
                _post(session, url, user, mark)
                site.database.put("sent", url, user, value=mark)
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

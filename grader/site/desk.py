"""Taking hand-ins, and seeing that each is marked. The queue is the folder itself, so it survives anything."""

import logging
import threading
import time
from collections import defaultdict, deque
from collections.abc import Mapping
from concurrent.futures import Future
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from grader.course.hand_ins import HandIn, hand_ins
from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.errors import InputError
from grader.site import jobs
from grader.site.assignments import Assignment, Course
from grader.site.workers import LATER, MARKING, Workers
from grader.workflows.handing_in import compared, has_outdated_marks, take

MOST_A_MINUTE = 30
_AGAIN_SECONDS, _LATEST_SECONDS = 5, 60  # before what failed is tried again, at first and at most
# The report and the workbook take about a millisecond a student. Waiting this long keeps that to 1% of a core.
_SECONDS_A_STUDENT, _LEAST_SECONDS = 0.1, 1
_TOO_FAST = f"That is over the limit of {MOST_A_MINUTE} sendings a minute. Wait a little. No attempt was used."
_log = logging.getLogger(__name__)


class Refused(Exception):
    """Nothing was kept, and no attempt was used."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Desk:
    def __init__(self, course: Course, workers: Workers) -> None:
        self._course, self._workers = course, workers
        self._lock = threading.Lock()
        self._teams: defaultdict[object, threading.Lock] = defaultdict(threading.Lock)
        self._recent: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=MOST_A_MINUTE))
        self._queued: set[Path] = set()
        self._outdated: dict[str, float] = {}  # by assignment, when its report and workbook are to be written
        self._searched: dict[str, Manifest] = {}
        self._to_retry: dict[Path, tuple[str, str]] = {}  # with the assignment and the student
        self.stuck: dict[Path, str] = {}  # hand-ins that could not be marked, and why

    def pace(self, id: str) -> None:
        with self._lock:
            recent = self._recent[id]
            if len(recent) == MOST_A_MINUTE and time.monotonic() - recent[0] < 60:
                raise Refused(429, _TOO_FAST)
            recent.append(time.monotonic())

    def take(
        self, assignment: Assignment, id: str, files: Mapping[str, bytes], received: datetime
    ) -> tuple[HandIn, bool]:
        """The attempt, and whether it is an earlier one that these files only repeat."""
        paper = assignment.papers[id]
        with self._lock:
            lock = self._teams[assignment.name, paper.seed]
        with lock:
            standing = assignment.standing(id)
            if standing.is_closed:
                raise Refused(403, standing.refusal)
            incoming = compared(assignment.records, paper, assignment.part_names, files)
            if standing.is_used_up and not incoming.repeats:
                raise Refused(429, standing.refusal)
            hand_in = take(assignment.root, assignment.manifest, paper, incoming, received)
            if not incoming.repeats or has_outdated_marks(assignment.record(id)):
                self._queue(assignment, id, hand_in)
        return hand_in, bool(incoming.repeats)

    def is_marked(self, hand_in: HandIn) -> bool:
        """And in the results too."""
        return hand_in.result.exists() and hand_in.folder not in self._queued

    def changed(self, name: str) -> None:
        if assignment := self._course.assignments.get(name):
            with self._lock:
                pause = max(_LEAST_SECONDS, _SECONDS_A_STUDENT * len(assignment.papers))
                self._outdated.setdefault(name, time.monotonic() + pause)

    def tend(self, stopped: threading.Event) -> None:
        """Queues what a restart or a fault left unmarked, and writes the class's files in quiet moments."""
        next_look, pause = 0.0, _AGAIN_SECONDS
        while not stopped.is_set():
            if time.monotonic() > next_look:
                self._queue_what_was_left()
                pause = min(2 * pause, _LATEST_SECONDS) if self.stuck else _AGAIN_SECONDS
                next_look = time.monotonic() + pause
            with self._lock:
                for name, due in list(self._outdated.items()):
                    if time.monotonic() > (due if self._workers.is_quiet else due + _LATEST_SECONDS):
                        del self._outdated[name]
                        self._workers.submit(LATER, name, jobs.refresh_class, name).add_done_callback(_logged)
            stopped.wait(0.25)

    def _queue_what_was_left(self) -> None:
        """The folders are searched only at the start and when the roster changes. Between, all comes through here."""
        try:
            assignments = self._course.assignments
            for name, assignment in assignments.items():
                if self._searched.get(name) is not assignment.manifest:
                    self._search(assignment)
                    self._searched[name] = assignment.manifest
            for folder, (name, id) in list(self._to_retry.items()):
                if name in assignments and id in assignments[name].papers:
                    self._queue(assignments[name], id, HandIn(folder))
        except (InputError, OSError) as error:
            _log.error("The hand-ins could not be listed: %s", error)

    def _search(self, assignment: Assignment) -> None:
        layout = Layout(assignment.root)
        if not layout.hand_ins.exists():
            return
        for id, paper in assignment.papers.items():
            made = hand_ins(assignment.root, assignment.manifest, paper)
            for hand_in in made:
                # The site may have been killed after marking, and before writing the results.
                is_unwritten = hand_in is made[-1] and _is_newer(hand_in.result, layout.result(id))
                if is_unwritten or not hand_in.result.exists():
                    self._queue(assignment, id, hand_in)
        if _is_newer(layout.result("any").parent, layout.report):
            self.changed(assignment.name)

    def _queue(self, assignment: Assignment, id: str, hand_in: HandIn) -> None:
        with self._lock:
            if hand_in.folder in self._queued:
                return
            self._queued.add(hand_in.folder)
        marking = self._workers.submit(
            MARKING, ("student", assignment.team(id)[0]), jobs.mark, assignment.name, id, hand_in.folder
        )
        marking.add_done_callback(partial(self._done, assignment.name, id, hand_in.folder))

    def _done(self, name: str, id: str, folder: Path, outcome: Future[Any]) -> None:
        with self._lock:
            self._queued.discard(folder)
        if error := outcome.exception():
            if self.stuck.get(folder) != str(error):
                _log.error("%s waits: %s", folder, error)
            self.stuck[folder], self._to_retry[folder] = str(error), (name, id)
        else:
            self.stuck.pop(folder, None)
            self._to_retry.pop(folder, None)
            self.changed(name)


def _is_newer(path: Path, other: Path) -> bool:
    return path.exists() and (not other.exists() or path.stat().st_mtime_ns > other.stat().st_mtime_ns)


def _logged(outcome: Future[Any]) -> None:
    if error := outcome.exception():
        _log.error("The gradebook and the report are out of date: %s", error)

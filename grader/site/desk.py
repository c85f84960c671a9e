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

from grader.course.hand_ins import HandIn, hand_ins, keep_hand_in
from grader.site import jobs
from grader.site.assignments import Assignment, Course
from grader.site.workers import LATER, MARKING, Workers

MOST_A_MINUTE = 30
_AGAIN_SECONDS, _QUIET_SECONDS, _STALEST_SECONDS = 5, 1, 60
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
        self._outdated: dict[str, tuple[float, float]] = {}  # class files: when they first and last fell behind
        self.stuck: dict[Path, str] = {}  # hand-ins that could not be marked, and why

    def pace(self, id: str) -> None:
        with self._lock:
            recent = self._recent[id]
            if len(recent) == MOST_A_MINUTE and time.monotonic() - recent[0] < 60:
                raise Refused(429, f"That is over {MOST_A_MINUTE} in a minute. Wait a little. No attempt was used.")
            recent.append(time.monotonic())

    def take(self, assignment: Assignment, id: str, files: Mapping[str, bytes], received: datetime) -> HandIn:
        with self._lock:
            lock = self._teams[assignment.name, assignment.papers[id].seed]
        with lock:
            standing = assignment.standing(id)
            if standing.refusal:
                raise Refused(429 if standing.is_used_up else 403, standing.refusal)
            hand_in = keep_hand_in(assignment.root, assignment.papers[id], files, received)
        self._queue(assignment, id, hand_in)
        return hand_in

    def changed(self, name: str) -> None:
        with self._lock:
            self._outdated[name] = self._outdated.get(name, (time.monotonic(),))[0], time.monotonic()

    def tend(self, stopped: threading.Event) -> None:
        """Queues what a restart or a fault left unmarked, and writes the class's files in quiet moments."""
        next_look, pause = 0.0, _AGAIN_SECONDS
        while not stopped.is_set():
            if time.monotonic() > next_look:
                self._queue_the_unmarked()
                pause = min(2 * pause, 60) if self.stuck else _AGAIN_SECONDS
                next_look = time.monotonic() + pause
            with self._lock:
                now = time.monotonic()
                for name, (first, last) in list(self._outdated.items()):
                    if now - first > _STALEST_SECONDS or (now - last > _QUIET_SECONDS and self._workers.is_quiet):
                        del self._outdated[name]
                        self._workers.submit(LATER, name, jobs.refresh_class, name).add_done_callback(_logged)
            stopped.wait(0.25)

    def _queue_the_unmarked(self) -> None:
        try:
            for assignment in self._course.assignments.values():
                for id in assignment.papers:
                    for hand_in in hand_ins(assignment.root, assignment.manifest, assignment.papers[id]):
                        if not hand_in.result.exists():
                            self._queue(assignment, id, hand_in)
        except OSError as error:
            _log.error("The hand-ins could not be listed: %s", error)

    def _queue(self, assignment: Assignment, id: str, hand_in: HandIn) -> None:
        with self._lock:
            if hand_in.folder in self._queued:
                return
            self._queued.add(hand_in.folder)
        marking = self._workers.submit(
            MARKING, ("student", assignment.team(id)[0]), jobs.mark, assignment.name, id, hand_in.folder
        )
        marking.add_done_callback(partial(self._done, assignment.name, hand_in.folder))

    def _done(self, name: str, folder: Path, outcome: Future[Any]) -> None:
        if error := outcome.exception():
            if self.stuck.get(folder) != str(error):
                _log.error("%s waits: %s", folder, error)
            self.stuck[folder] = str(error)
        else:
            self.stuck.pop(folder, None)
            self.changed(name)
        with self._lock:
            self._queued.discard(folder)


def _logged(outcome: Future[Any]) -> None:
    if error := outcome.exception():
        _log.error("The gradebook and the report are out of date: %s", error)

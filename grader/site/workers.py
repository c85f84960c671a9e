"""Warm worker processes. All that runs an exercise's programs or a student's code is done in one, never by the server.

Only as many fresh jobs run at once as there are cores. A job that has run for a moment no longer counts, and its
student's code gives way to the others, so endless loops hold nobody up for as long as a worker is left.
"""

import itertools
import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from grader.errors import GraderFault, InputError
from grader.parallel import serve_parent, usable_cores
from grader.site.bench import Bench

PAGE, MARKING, LATER = 0, 1, 2  # how soon a job is wanted
_FRESH_SECONDS, _SPARE, _MOST_SLOW, _NICENESS = 0.4, 2, 12, 10


@dataclass(order=True)
class _Job:
    urgency: int
    number: int
    owner: object = field(compare=False)  # one job of an owner's runs at a time
    request: tuple[Callable[..., Any], tuple[Any, ...]] = field(compare=False)
    outcome: Future[Any] = field(compare=False, default_factory=Future)
    started: float = field(compare=False, default=0.0)


class Workers:
    def __init__(self, course: Path, confinement: str) -> None:
        self._setup, self._cores = (course, confinement), usable_cores()
        self._context = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
        if os.name == "posix":
            self._context.set_forkserver_preload(["grader.site.jobs"])
        self._changed, self._numbers = threading.Condition(), itertools.count()
        self._waiting: list[_Job] = []
        self._running: dict[int, _Job] = {}  # by process id
        self._processes: list[Any] = []
        self._count, self._warming, self._closed = 0, False, False
        self.ready = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, urgency: int, owner: object, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """`job` is called with the worker's `Bench` and the arguments."""
        with self._changed:
            self._waiting.append(waiting := _Job(urgency, next(self._numbers), owner, (job, arguments)))
            self._changed.notify_all()
        return waiting.outcome

    def call(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """For a page that somebody is waiting for."""
        return self.submit(PAGE, None, job, *arguments).result()

    @property
    def is_quiet(self) -> bool:
        return not self._waiting and not self._running

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for process in self._processes:
            process.kill()

    def _supervise(self) -> None:
        lowered: set[int] = set()
        while not self._closed:
            with self._changed:
                slow = [pid for pid, job in self._running.items() if time.monotonic() - job.started > _FRESH_SECONDS]
                # Warming a worker takes a core for a second, so they come one at a time.
                if not self._warming and self._count < self._cores + min(len(slow) + _SPARE, _MOST_SLOW):
                    self._count, self._warming = self._count + 1, True
                    threading.Thread(target=self._serve, daemon=True).start()
                if slow:
                    self._changed.notify_all()
            lowered = {pid for pid in lowered if pid in slow or not _set_niceness(pid, 0)}
            lowered |= {pid for pid in slow if pid not in lowered and _set_niceness(pid, _NICENESS)}
            time.sleep(0.1)

    def _next(self, pid: int) -> _Job | None:
        with self._changed:
            while not self._closed:
                busy = {job.owner for job in self._running.values()} - {None}
                fresh = sum(time.monotonic() - job.started <= _FRESH_SECONDS for job in self._running.values())
                job = min((job for job in self._waiting if job.owner not in busy), default=None)
                if job and (fresh < self._cores or job.urgency == PAGE):
                    self._waiting.remove(job)
                    job.started, self._running[pid] = time.monotonic(), job
                    return job
                self._changed.wait()
        return None

    def _serve(self) -> None:
        """One worker's life. The supervisor replaces one that dies."""
        job, (ours, theirs) = None, self._context.Pipe()
        process = self._context.Process(target=_work, args=(theirs, *self._setup))  # type: ignore[attr-defined]
        try:
            try:
                process.start()
                self._processes.append(process)
                theirs.close()
                ours.recv()
            finally:
                self._warming = False
            self.ready.set()
            while job := self._next(process.pid):
                ours.send(job.request)
                failed, value = ours.recv()
                self._finish(process.pid)
                (job.outcome.set_exception if failed else job.outcome.set_result)(value)
        except (EOFError, OSError):
            self._finish(process.pid)
            if job and not job.outcome.done():
                job.outcome.set_exception(GraderFault("A worker process stopped."))
            time.sleep(1)
        finally:
            with self._changed:
                self._count -= 1

    def _finish(self, pid: int) -> None:
        with self._changed:
            self._running.pop(pid, None)
            self._changed.notify_all()


def _set_niceness(pid: int, niceness: int) -> bool:
    """Of the students' code that a worker's fork servers run. False if it must be tried again."""
    with suppress(psutil.Error):
        for server in psutil.Process(pid).children():
            for child in server.children(recursive=True) if niceness else ():  # these end with the job
                child.nice(niceness if os.name == "posix" else psutil.BELOW_NORMAL_PRIORITY_CLASS)
            try:  # Linux may share the cores by session, and then heeds only the session's own niceness
                Path(f"/proc/{server.pid}/autogroup").write_text(str(niceness))
            except OSError as error:
                if isinstance(error, BlockingIOError):
                    return False
    return True


def _work(pipe: Connection, course: Path, confinement: Any) -> None:
    serve_parent()
    bench = Bench(course, confinement)
    bench.warm_up()
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            job, arguments = pipe.recv()
            try:
                reply = False, job(bench, *arguments)
            except (InputError, GraderFault) as error:
                reply = True, error
            except Exception as error:
                reply = True, GraderFault(f"{type(error).__name__}: {error}")
            pipe.send(reply)

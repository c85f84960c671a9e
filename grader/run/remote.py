"""A `Work` whose code runs in a child, which is started again whenever it has died."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from grader.errors import GraderFault
from grader.portable.loader.calls import Call, Output
from grader.portable.loader.records import Answer, Limits, Note, StudentFailure
from grader.run import replies, scratch, wire
from grader.run.clock import Clock
from grader.run.process import Process, ServerLost
from grader.run.session import INTERFERED, ScratchCap, Session, Stopped

_T = TypeVar("_T")
_START_SECONDS = 120.0
_LOAD_IN_STATEMENTS = 24  # all the top-level code together gets this many statements' time
_MAX_SKIPPED = 24


@dataclass(frozen=True)
class Job:
    files: Mapping[str, bytes]
    names: Sequence[str]
    seed: int
    limits: Limits
    passed_over: Mapping[str, Sequence[str]]

    @property
    def scratch_cap(self) -> ScratchCap:
        """The handed-in files are not charged to the student."""
        handed_in = sum(len(data) + 4096 for data in self.files.values())
        entries = sum(name.count("/") + 1 for name in self.files)
        return ScratchCap((self.limits.scratch_mb << 20) + handed_in, scratch.MAX_ENTRIES + entries)

    def message(self, skip: Mapping[int, str]) -> bytes:
        header = {
            "files": {name: len(data) for name, data in self.files.items()},
            "names": list(self.names),
            "passed_over": dict(self.passed_over),
            "seed": int(self.seed),
            "limits": vars(self.limits),
            "skip": list(skip.items()),
            "scratch_bytes": self.scratch_cap.bytes,
            "scratch_entries": self.scratch_cap.entries,
        }
        return wire.pack(header, b"".join(self.files.values()))


class RemoteWork:
    def __init__(self, job: Job, launch: Callable[[], Process], *, filtered: bool) -> None:
        self._job = job
        self._launch = launch
        self._filtered = filtered  # by seccomp: the child can neither start nor signal a process
        self._session: Session | None = None
        self._skip: dict[int, str] = {}
        self._running: int | None = None  # the top-level statement that began last
        self._unloadable: Stopped | None = None
        self._closed = False
        self.notes: Sequence[Note] = ()

    def answer(self, name: str) -> Answer:
        try:
            return self._ask({"type": "answer", "name": name}, lambda header, _: replies.answer(header))
        except StudentFailure as failure:
            return Answer("stalled" if failure.status == "timeout" else "broken", message=failure.message)

    def call(self, call: Call) -> Output:
        request = {"type": "call", "name": call.name, "call": call.to_json()}
        return self._ask(request, lambda header, body: replies.output(header, body, call), replies.most_bytes(call))

    def load(self) -> None:
        """Start a child and run the top-level code, skipping each statement that killed an earlier one."""
        budget = _LOAD_IN_STATEMENTS * self._job.limits.statement_seconds
        while self._session is None and self._unloadable is None:
            total = Clock(budget)
            try:
                self._guarded(partial(self._load_once, total))
            except Stopped as stop:
                budget -= total.spent
                if self._running in (None, *self._skip) or budget <= 0 or len(self._skip) >= _MAX_SKIPPED:
                    self._give_up(stop if budget > 0 else Stopped("timeout", "took too long to load."))
                elif self._running is not None:
                    self._skip[self._running] = "timeout" if stop.status == "timeout" else "crash"

    def close(self) -> None:
        self._closed = True
        self._retire()

    def _give_up(self, stop: Stopped) -> None:
        self._unloadable = stop
        self.notes = [*self.notes, Note("top-level code", f"Your code {stop.reason}")]

    def _load_once(self, total: Clock) -> None:
        session = self._start()
        while True:
            # Reading the files comes first, and is not one statement's work.
            clocks = [total] if self._running is None else [total, Clock(self._job.limits.statement_seconds)]
            header, _ = session.receive(clocks)
            if header.get("type") == "fault" and self._running is None:
                raise GraderFault(f"The submission could not be loaded: {header['message']}.")
            if header.get("type") != "statement":
                self.notes = replies.notes(header)
                session.process.pause()
                return
            self._running = replies.statement(header)

    def _start(self) -> Session:
        self._running = None
        self._session = session = Session(self._launch(), self._job.limits, alone=self._filtered)
        session.process.send(self._job.message(self._skip))
        try:
            header, _ = session.receive([Clock(_START_SECONDS)])
        except (Stopped, wire.Garbled) as error:
            raise GraderFault(f"The process for student code did not start: {error!r}.") from None
        if header["type"] != "ready":
            raise GraderFault(f"The process for student code could not be set up: {header['message']}.")
        session.scratch_cap = None if header["caps_scratch"] else self._job.scratch_cap
        return session

    def _ask(self, request: wire.Header, read: Callable[[wire.Header, bytes], _T], room: int = 0) -> _T:
        def exchange() -> _T:
            session = self._loaded()
            self._send(session, request)
            header, data = session.receive([Clock(self._job.limits.cpu_seconds)], room)
            session.process.pause()
            if header.get("type") != "failure":
                return read(header, data)
            if session.cluttered():
                self._retire()
            raise replies.failure(header)

        if self._closed:
            raise GraderFault("A submission was used after it had been closed.")
        try:
            return self._guarded(exchange)
        except Stopped as stop:
            raise StudentFailure(stop.status, f"{request['name']} {stop.reason}") from None

    def _loaded(self) -> Session:
        self.load()
        if self._unloadable:
            raise StudentFailure(self._unloadable.status, f"Your top-level code {self._unloadable.reason}")
        assert self._session
        return self._session

    def _send(self, session: Session, request: wire.Header) -> None:
        """Send a request, and see a function through its tiny first call."""
        first = request["type"] == "call" and request["name"] not in session.tried
        session.process.send(wire.pack({**request, "first": first}))
        if first:
            session.tried.add(request["name"])
            seconds = min(self._job.limits.tiny_call_seconds, self._job.limits.cpu_seconds)
            if session.receive([Clock(seconds)])[0].get("type") != "tried":
                raise wire.Garbled

    def _guarded(self, step: Callable[[], _T], *, retried: bool = False) -> _T:
        """Run a step; if it goes wrong, be rid of the child and say whose fault it was."""
        try:
            return step()
        except StudentFailure:
            raise
        except BaseException as error:
            had_begun = self._session is not None and self._running is not None
            self._retire()
            if isinstance(error, wire.Garbled):
                raise Stopped("error", INTERFERED) from None
            if isinstance(error, OSError):
                raise GraderFault(f"Student code could not be run: {error}.") from error
            if not isinstance(error, ServerLost) or self._filtered or not had_begun:
                raise
        # Unfiltered code can kill the server. Once may be chance; twice is the code's doing.
        if retried:
            raise Stopped("error", "killed the process that started it.")
        return self._guarded(step, retried=True)

    def _retire(self) -> None:
        session, self._session = self._session, None
        if session:
            session.close()

"""Talking to one child while watching it. Nothing that it sends or does may hang us or count as our fault."""

import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from grader.portable.loader.records import Limits
from grader.run import scratch, usage, wire
from grader.run.clock import TICK_SECONDS, Clock
from grader.run.process import Process, ServerLost

_MAX_THREADS = 256
INTERFERED = "gave a result too large to read, or interfered with the grader's connection to it."


class Stopped(Exception):
    """The child is dead or must die. `reason` ends a sentence that begins with what was running."""

    def __init__(self, status: Literal["error", "timeout"], reason: str) -> None:
        super().__init__(status, reason)
        self.status = status
        self.reason = reason


@dataclass(frozen=True)
class ScratchCap:
    bytes: int
    entries: int


class Session:
    def __init__(self, process: Process, limits: Limits, *, alone: bool) -> None:
        self.process = process
        self.scratch_cap: ScratchCap | None = None  # set when the kernel does not enforce it
        self.tried: set[str] = set()  # the functions that have had their tiny first call
        self._limits = limits
        self._alone = alone
        self._buffer = bytearray()
        self._checked = time.monotonic()
        self._exit_code: int | None = None

    def receive(self, clocks: Sequence[Clock], max_body: int = 0) -> wire.Message:
        while (message := wire.take(self._buffer, max_body)) is None:
            data = self.process.receive(TICK_SECONDS)
            if data == b"":
                raise Stopped("error", _cause_of_death(self.stop()))
            self._buffer += data or b""
            if data is None or time.monotonic() - self._checked > TICK_SECONDS:
                self._check(clocks, silent=data is None)
        if message[0].get("type") == "memory":
            raise self._out_of_memory()
        return message

    def cluttered(self) -> bool:
        """Whether a failed call has left threads or memory behind that could fail the next one."""
        now = usage.measure(self.process.pid, alone=self._alone)
        return now.threads > 1 or now.memory_bytes > self._limits.memory_mb << 18

    def stop(self) -> int:
        if self._exit_code is None:
            self._exit_code = 0  # never twice, even if this fails
            self._exit_code = self.process.stop()
        return self._exit_code

    def close(self) -> None:
        with suppress(ServerLost):  # then the child is dead already, and nothing more is wanted of it
            self.stop()

    def _check(self, clocks: Sequence[Clock], *, silent: bool) -> None:
        now = usage.measure(self.process.pid, alone=self._alone)
        elapsed = time.monotonic() - self._checked
        for clock in clocks:
            clock.tick(now, elapsed, silent=silent)
            if reason := clock.overrun():
                raise Stopped("timeout", reason)
        if now.threads > _MAX_THREADS:
            raise Stopped("error", f"started more than {_MAX_THREADS} threads or processes.")
        # For subprocesses, and systems with no address-space limit. The margin is for the libraries.
        if now.memory_bytes > (self._limits.memory_mb + 512) << 20:
            raise self._out_of_memory()
        if self.scratch_cap and self._overfull(self.scratch_cap):
            raise Stopped("error", f"wrote more than {self._limits.scratch_mb} MB, or too many files.")
        self._checked = time.monotonic()

    def _overfull(self, cap: ScratchCap) -> bool:
        deleted = usage.deleted_bytes(self.process.pid, self.process.folder, self._limits.scratch_mb << 20)
        # One file that failed at the size limit must not end the whole submission.
        return scratch.overfull(self.process.folder, 2 * cap.bytes - deleted, cap.entries)

    def _out_of_memory(self) -> Stopped:
        return Stopped("error", f"ran out of memory (the limit is {self._limits.memory_mb} MB).")


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"made Python exit (status {code}) before giving a result."
    if -code == signal.SIGKILL:
        return "was killed before giving a result. The usual cause is using too much memory."
    return f"crashed Python ({signal.strsignal(-code) or f'signal {-code}'})."

"""Soft CPU limits. Code stuck inside C is beyond them, and is left to whoever supervises the process."""

import math
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from .failures import OutOfTime, is_student_frame

__all__ = ["Timer"]

T = TypeVar("T")
_TICK_SECONDS = 0.05
_FREE_IMPORT_SECONDS = 30.0


class Timer:
    """Limits the CPU time of one action. Time spent importing libraries is free."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self.spent = 0.0
        self._free = 0.0
        self._start = self._last_tick = 0.0

    def run(self, action: Callable[[], T]) -> T:
        """The action's result. It runs unlimited where there are no CPU timers, or off the main thread."""
        self._start = self._last_tick = time.process_time()
        can_limit = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        if not can_limit or self.seconds == math.inf:
            try:
                return action()
            finally:
                self.spent = time.process_time() - self._start
        tick = max(min(_TICK_SECONDS, self.seconds / 2), 0.001)
        handler = signal.signal(signal.SIGPROF, self._tick)
        previous = signal.setitimer(signal.ITIMER_PROF, tick, tick)
        try:
            return action()
        finally:
            signal.setitimer(signal.ITIMER_PROF, *previous)
            # Not back to the default, under which a tick still on its way would end the process.
            signal.signal(signal.SIGPROF, handler if callable(handler) else signal.SIG_IGN)
            self.spent = time.process_time() - self._start - self._free

    def _tick(self, _signal: int, frame: FrameType | None) -> None:
        if frame is None or frame.f_globals is globals():  # never interrupt the clean-up above
            return
        now = time.process_time()
        since_last, self._last_tick = now - self._last_tick, now
        if self._free < _FREE_IMPORT_SECONDS and _importing(frame):
            self._free += since_last
        elif now - self._start - self._free > self.seconds:
            raise OutOfTime(f"Stopped after {self.seconds:g} s of CPU time.")


def _importing(frame: FrameType | None) -> bool:
    while frame is not None and not is_student_frame(frame) and frame.f_globals is not globals():
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False

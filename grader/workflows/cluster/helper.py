"""The process that marks for one Dask thread. It stays warm between scripts, and leaves when its worker does."""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import BinaryIO, NoReturn

from grader.errors import GraderFault, InputError
from grader.workflows.cluster.briefing import briefed

_IDLE_SECONDS = 60.0
Request = tuple[bytes, bytes]  # a pickled briefing and script


def _requests(stream: BinaryIO, folder: Path) -> Iterator[Request]:
    """Read in a thread, so that the worker's death is noticed even in the middle of a script."""
    waiting: SimpleQueue[Request] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(stream))
        finally:
            _leave(folder)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(Empty):
        while True:
            yield waiting.get(timeout=_IDLE_SECONDS)


def _replies(requests: Iterator[Request], folder: Path) -> Iterator[bytes | Exception]:
    """One for each request. After an error, or a change of briefing, the next is set up afresh."""
    current = None
    with ExitStack() as stack:
        for briefing, script in requests:
            try:
                if briefing != current:
                    stack.close()
                    mark = stack.enter_context(briefed(pickle.loads(briefing), Path(tempfile.mkdtemp(dir=folder))))
                    current = briefing
                yield pickle.dumps(mark(pickle.loads(script)))
            except Exception as error:
                current = None
                ours = isinstance(error, InputError | GraderFault)
                yield error if ours else GraderFault(f"{type(error).__name__}: {error}")


def _leave(folder: Path) -> NoReturn:
    """At once, from either thread. The runner's server notices, stops the student's code and cleans up."""
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(sys.stderr.fileno(), 1)  # what an exercise prints goes to the worker's log
    folder = Path(tempfile.mkdtemp(prefix="mcgrade-")).resolve()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _leave(folder))
    try:
        for reply in _replies(_requests(requests, folder), folder):
            pickle.dump(reply, replies)
            replies.flush()
    finally:
        _leave(folder)


if __name__ == "__main__":
    _serve()

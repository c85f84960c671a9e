"""Sharing items of work among processes."""

import multiprocessing
import multiprocessing.util
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, ExitStack
from multiprocessing.sharedctypes import Synchronized
from typing import Any, TypeVar

from grader.errors import GraderFault

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_worker: Callable[[Any], Any] | None = None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_each(
    open_worker: Callable[[], AbstractContextManager[Callable[[Item], Outcome]]],
    items: Sequence[Item],
    jobs: int | None,
) -> Iterator[Outcome]:
    """Each item's outcome, as it is finished. Every process opens one worker; all of it must pickle."""
    jobs = min(jobs or usable_cores(), len(items))
    if jobs <= 1:
        with open_worker() as worker:
            yield from map(worker, items)
        return
    # Forking saves each process a second of imports, but is only safe on Linux.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, _adopt, (context.Value("i", 0) if jobs == usable_cores() else None,))
    try:
        for future in as_completed([pool.submit(_work, open_worker, item) for item in items]):
            yield future.result()
    except BrokenProcessPool as error:
        raise GraderFault("A worker process was killed. Finished work is kept; run the command again.") from error
    except BaseException:
        for process in list(pool._processes.values()):  # do not wait for a slow submission
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _adopt(started: "Synchronized[int] | None") -> None:
    """With a process for every core, take one core."""
    if started is not None and hasattr(os, "sched_setaffinity"):
        # A worker and its children take turns, and do so faster without moving between cores.
        with started.get_lock():
            os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[started.value]})
            started.value += 1
    serve_parent()


def serve_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _work(open_worker: Callable[[], AbstractContextManager[Callable[[Any], Any]]], item: Any) -> Any:
    global _worker
    if _worker is None:  # here rather than in `_adopt`, where an error would lose its message
        stack = ExitStack()
        _worker = stack.enter_context(open_worker())
        multiprocessing.util.Finalize(None, stack.close, exitpriority=0)
    return _worker(item)

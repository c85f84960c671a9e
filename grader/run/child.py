"""The child's life: take a submission, confine itself, load it, and answer requests until it is killed."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import numpy as np
import numpy.random

from grader.portable.loader import loading
from grader.portable.loader.calls import Call, Output, Returned, Signature
from grader.portable.loader.patching import do_nothing
from grader.portable.loader.records import Limits, StudentFailure, Work
from grader.run import scratch, wire
from grader.run.confine import Confinement
from grader.run.setup import home_at

_MOST_CONSTANTS = 200  # more are a table of data
Send = Callable[[wire.Header], None]
_REHEARSAL = b"""
import numpy as np
value = 0.5
def draw(n):
    return np.log(1 - np.random.rand(n))
def mean(n):
    x = np.random.default_rng().normal(size=n)
    return x.mean(), x.var()
def line(x):
    return 2 * x
"""


def live(incoming: int, outgoing: int, folder: str, confinement: Confinement, parent: int) -> NoReturn:
    """The parent believes a `fault` only before the first `statement`, when no student code has run."""
    own_pid, getpid, leave = os.getpid(), os.getpid, os._exit

    def send(header: wire.Header, *parts: memoryview) -> None:
        if getpid() != own_pid:  # a copy that unconfined student code forked
            leave(0)
        wire.send(outgoing, header, *parts)

    try:
        job, contents = wire.read(incoming)
        _settle(job, contents, folder, confinement, parent)
        send({"type": "ready", "caps_scratch": confinement.caps_scratch})
        work = _load(job, Path(folder), send)
        send({"type": "loaded", "notes": [[note.place, note.message] for note in work.notes]})
        while True:
            request, _ = wire.read(incoming)
            if request.get("first"):
                _try_tiny(work, request)
                send({"type": "tried"})
            header, parts = _reply(work, request)
            send(header, *parts)
    except (MemoryError, RecursionError):
        send({"type": "memory"})
    except Exception as error:
        send({"type": "fault", "message": f"{type(error).__name__}: {error}"})
    finally:
        leave(1)


def rehearse(folder: Path) -> None:
    """Run a submission of our own in the server, so that no child pays for the loader's first use."""
    folder.mkdir()
    scratch.fill(folder, {"rehearsal.py": _REHEARSAL})
    for seed in range(3):
        work = loading.load(folder, ["draw", "mean", "line", "value"], seed, Limits())
        _reply(work, {"type": "answer", "name": "value"})
        for name, returned in (("draw", Returned("draws", ["n"])), ("mean", Returned("mean")), ("line", Returned("y"))):
            call = Call(name, Signature(["n"], [returned], [5], pointwise=name == "line"), [[10]] * 8, seed)
            _reply(work, {"type": "call", "call": call.to_json()})
    scratch.remove(folder)


def _settle(job: wire.Header, contents: bytes, home: str, confinement: Confinement, parent: int) -> None:
    files, start = {}, 0
    for name, size in job["files"].items():
        files[name], start = contents[start : start + size], start + size
    confinement.move_in(home, job["scratch_bytes"], job["scratch_entries"])
    scratch.fill(Path(home), files)
    os.environ.update(home_at(home), MPLCONFIGDIR=home)
    tempfile.tempdir = home
    sys.dont_write_bytecode = True
    # Changing a file's mode or dates is refused everywhere, and `shutil.copy` should work all the same.
    vars(shutil).update(copymode=do_nothing, copystat=do_nothing)
    confinement.lock(parent, job["limits"]["memory_mb"] << 20, job["limits"]["scratch_mb"] << 20)


def _load(job: wire.Header, home: Path, send: Send) -> Work:
    return loading.load(
        home,
        job["names"],
        job["seed"],
        Limits(**job["limits"]),
        skip=dict(job["skip"]),
        passed_over=job["passed_over"],
        on_statement=lambda index: send({"type": "statement", "index": index}),
    )


def _try_tiny(work: Work, request: wire.Header) -> None:
    """An empty request makes only the loader's tiny first call, which the parent can then time by itself."""
    with suppress(StudentFailure):  # the real request reports it
        work.call(Call.from_json({**request["call"], "arguments": []}))


def _reply(work: Work, request: wire.Header) -> tuple[wire.Header, list[memoryview]]:
    try:
        if request["type"] == "answer":
            return {"type": "answer", **vars(work.answer(request["name"]))}, []
        return _packed(work.call(Call.from_json(request["call"])))
    except StudentFailure as failure:
        return {
            "type": "failure",
            "status": failure.status,
            "message": failure.message,
            "ours": failure.may_be_ours,
        }, []


def _packed(output: Output) -> tuple[wire.Header, list[memoryview]]:
    """For each entry, the body has any counts and then the values. The parent knows their shapes."""
    streams = None if output.streams is None else [[s.generator, s.seed, *s.next_words] for s in output.streams]
    header = {"type": "output", "seconds": output.seconds, "sources": sorted(output.sources), "streams": streams}
    header["constants"] = list(output.constants[:_MOST_CONSTANTS])
    parts = (np.asarray(part, dtype="<f8") for entry in output.entries for part in (entry.counts, entry.values))
    return header, [part.ravel().data.cast("B") for part in parts if part.size]

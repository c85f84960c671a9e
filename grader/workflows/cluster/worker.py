"""What runs in a Dask worker's threads: each passes its scripts to a helper process of its own.

Marking patches process-wide state, so threads cannot share a process. Dask's workers are daemonic, which rules out
`multiprocessing`. The scheduler imports this module too, so it stays light and sees scripts only as bytes.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from importlib import metadata

from grader.bank.catalogue import Entry, catalogue
from grader.errors import GraderFault, InputError
from grader.version import __version__

SAME_SOFTWARE = "Install the same mcgrade and libraries for the client, the scheduler and every worker."
_TRIES = 3  # the first may find a helper that has left for want of work
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_mine = threading.local()


@dataclass(frozen=True)
class Software:
    """What must be the same on a worker for its marks to be the client's."""

    versions: Mapping[str, str]
    bank: Mapping[str, str]  # a digest of each built-in exercise in use


def installed() -> Software:
    from grader.course.edition import MARKING_CODE

    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "sympy")}
    versions = {"mcgrade": __version__, "Python": "{}.{}".format(*sys.version_info), **libraries}
    versions["marking code"] = MARKING_CODE
    return Software(versions, {id: _digest(entry) for id, entry in catalogue().items()})


def check(wanted: Software) -> None:
    here = installed()
    for name, version in wanted.versions.items():
        if (found := here.versions.get(name)) != version:
            raise InputError(f"It has {name} {found}, and the client has {version}.", remedy=SAME_SOFTWARE)
    for id, digest in wanted.bank.items():
        if here.bank.get(id) != digest:
            raise InputError(f"Its built-in exercise {id} is not the same as the client's.", remedy=SAME_SOFTWARE)


def mark(briefing: bytes, script: bytes) -> bytes | None:
    """A pickled `Marked`, or None if every helper that tried died."""
    for _ in range(_TRIES):
        if not hasattr(_mine, "helper"):
            _mine.helper = _start_helper()
        try:
            pickle.dump((briefing, script), _mine.helper.stdin)
            _mine.helper.stdin.flush()
            reply: bytes | InputError | GraderFault = pickle.load(_mine.helper.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _dismiss_helper()
            continue
        if isinstance(reply, bytes):
            return reply
        raise type(reply)(f"Worker {_own_address()}: {reply}")
    return None


def _digest(entry: Entry) -> str:
    files = (entry.exercise_file, entry.solution_file)
    return sha256(b"\0".join(file.read_bytes() for file in files if file.is_file())).hexdigest()[:16]


def _start_helper() -> "subprocess.Popen[bytes]":
    environment = {**_ONE_THREAD, **os.environ}
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)  # Dask's setting has every array's pages faulted in anew
    command = [sys.executable, "-P", "-m", "grader.workflows.cluster.helper"]
    try:
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    except OSError as error:
        raise GraderFault(f"Worker {_own_address()} could not start a process: {error}.") from error


def _dismiss_helper() -> None:
    with suppress(OSError), vars(_mine).pop("helper") as helper:  # leaving closes its pipes and reaps it
        helper.kill()


def _own_address() -> str:
    from distributed import get_worker

    return str(get_worker().address)

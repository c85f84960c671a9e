"""The way in: open a submission, and get a `Work` whose code runs elsewhere."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, Self

from grader.errors import GraderFault, InputError
from grader.run import libraries
from grader.run.guards import available_guards, can_fork, gaps
from grader.run.process import Process
from grader.run.setup import Guards, new_setup

if TYPE_CHECKING:  # these import NumPy, which must wait until `start` has set the server going
    from grader.portable.loader.records import Limits, Work
    from grader.run.forked import Server


class Runner:
    """Runs submissions, each in a child of its own. Make one Runner in each worker process.

    `confinement` is "required" (refuse code unless protection is complete), "best" (use the guards that
    exist) or "off" (limits only). Student code cannot read `hidden`, even under a library folder.
    """

    def __init__(
        self,
        limits: "Limits",
        *,
        confinement: Literal["required", "best", "off"] = "required",
        hidden: Sequence[Path] = (),
    ) -> None:
        if confinement not in ("required", "best", "off"):
            raise ValueError(f"confinement must be 'required', 'best' or 'off', not {confinement!r}")
        self.limits = limits
        self._guards = Guards() if confinement == "off" else available_guards()
        self._gaps = gaps(self._guards) if confinement == "required" else ()
        self._hidden = [str(Path(path).resolve()) for path in hidden]
        self._forks = can_fork()
        self._servers: dict[str, Server] = {}
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def check(self) -> None:
        """Raise `InputError` if confinement is required and this machine cannot give all of it."""
        if self._gaps:
            raise InputError(
                "Student code cannot be fully confined on this machine:"
                + "".join(f"\n  - {gap}" for gap in self._gaps),
                remedy="\nMark on Linux 5.13 or later with Landlock, or accept this with --allow-unconfined.",
            )

    def start(self) -> None:
        """Launch the server without waiting for it, so that it warms up while the caller does."""
        if self._forks and not self._gaps and not self._servers:
            try:
                self._server("lean")
            except OSError as error:
                raise GraderFault(f"Student code could not be run: {error}.") from error

    @contextmanager
    def open(
        self,
        files: Mapping[str, bytes],
        names: Sequence[str],
        seed: int,
        passed_over: Mapping[str, Sequence[str]] = MappingProxyType({}),
    ) -> Iterator["Work"]:
        """Load a submission, given as relative paths and their contents."""
        if not any(name.lower().endswith((".py", ".ipynb")) for name in files):
            from grader.portable.loader.loading import load_sheets

            yield load_sheets(files, names, passed_over)
            return
        self.check()
        from grader.run.remote import Job, RemoteWork

        job, preload = Job(files, names, seed, self.limits, passed_over), libraries.used_by(files)
        with closing(RemoteWork(job, lambda: self._launch(preload), filtered=self._guards.seccomp)) as work:
            work.load()
            yield work

    def close(self) -> None:
        while self._servers:
            self._servers.popitem()[1].close()

    def _launch(self, preload: Sequence[str]) -> Process:
        if self._forks:
            return self._server("heavy" if libraries.heavy(preload) else "lean").fork(preload)
        from grader.run.spawned import Spawned

        return Spawned(new_setup(self._guards, self._hidden), preload)

    def _server(self, kind: str) -> "Server":
        """Heavy libraries slow every fork, so submissions that use only NumPy keep a lean server."""
        from grader.run.forked import Server

        with self._lock:
            if kind == "heavy" and list(self._servers) == ["lean"]:  # already warm, and perhaps all we need
                self._servers["heavy"] = self._servers.pop("lean")
            if kind in self._servers and not self._servers[kind].usable:
                self._servers.pop(kind).close()
            if kind not in self._servers:
                self._servers[kind] = Server(new_setup(self._guards, self._hidden))
            return self._servers[kind]

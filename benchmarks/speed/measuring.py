"""Timing a command together with every process that it starts. Linux only."""

import ctypes
import os
import resource
import select
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_SET_CHILD_SUBREAPER = 36


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    parent_mb: float  # peak resident memory of the command's own process
    all_mb: float  # and of all its processes together, sampled four times a second; shared pages count in each


def measure(*command: object, cores: int = 1, cwd: Path | None = None) -> Cost:
    # Orphaned helpers become our children, so that their CPU time is counted too.
    ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    allowed = sorted(os.sched_getaffinity(0))[-cores:]
    program = Path(sys.executable).parent / str(command[0])  # unless it is a whole path
    environment = {**os.environ, "PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}
    before, started, parent_mb, all_mb = _children_cpu(), time.perf_counter(), 0.0, 0.0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(
            [program, *map(str, command[1:])], stdout=log, stderr=subprocess.STDOUT, cwd=cwd, env=environment,
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        )  # fmt: skip
        while not _ends_within(process.pid, 0.25):
            with suppress(psutil.Error, IndexError, OSError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                parent_mb = int(status.split("VmHWM:")[1].split()[0]) / 1024
                family = [process, *process.children(recursive=True)]
                all_mb = max(all_mb, sum(member.memory_info().rss for member in family) / 2**20)
        wall = time.perf_counter() - started
        if process.wait():
            log.seek(0)
            raise SystemExit(f"{command} failed:\n{log.read().decode()[-3000:]}")
    with suppress(ChildProcessError):
        while True:
            os.wait()
    return Cost(wall, _children_cpu() - before, parent_mb, all_mb)


def _ends_within(pid: int, seconds: float) -> bool:
    handle = os.pidfd_open(pid)
    try:
        return bool(select.select([handle], [], [], seconds)[0])
    finally:
        os.close(handle)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime

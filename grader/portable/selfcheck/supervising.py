"""Running the checks in a fresh interpreter, and starting another if the student's code kills or hangs it."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..loader.records import Limits
from .forms import Remark
from .versions import VERSIONS

_ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONUTF8": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_MOST_LOST_STATEMENTS = 10
_FAILURES = {
    "crash": "It crashed Python, or used too much memory.",
    "timeout": "It did not return, and was stopped.",
}


def supervise(script: Path, spec: Mapping[str, Any], folder: Path, files: Sequence[str]) -> list[Remark]:
    """`folder` is a copy of the student's work. The job and its log are put beside it."""
    names = [form["name"] for form in spec["forms"]]
    found: dict[str, list[Remark]] = {}
    skip: dict[int, str] = {}
    while not found.keys() >= {"", *names}:
        job = {**spec, "folder": str(folder), "files": files, "skip": list(skip.items()), "done": list(found)}
        events, ending, errors = _run(script, job, folder.parent)
        for event in events:
            if "part" in event:
                found[event["part"]] = [Remark(**remark) for remark in event["remarks"]]
        last = events[-1] if events else {}
        if "started" in last:
            found[last["started"]] = [Remark(last["started"], "problem", _FAILURES[ending])]
        elif "statement" in last and last["statement"] not in skip and len(skip) < _MOST_LOST_STATEMENTS:
            skip[last["statement"]] = ending
        elif not found.keys() >= {"", *names}:
            text = f"Your work could not be loaded. {_FAILURES[ending]} {errors}".strip()
            found = {name: found.get(name, [Remark(name, "problem", text)]) for name in ("", *names)}
    return [remark for name in (*names, "", VERSIONS) for remark in found.get(name, ())]


def _run(script: Path, job: Mapping[str, Any], scratch: Path) -> tuple[list[dict[str, Any]], str, str]:
    """The events logged, how the last step ended if it did not finish, and the last line of error output."""
    log, job_file, errors = scratch / "log", scratch / "job", scratch / "errors"
    log.write_bytes(b"")
    job_file.write_text(json.dumps({**job, "log": str(log)}), "utf-8")
    with errors.open("wb") as stream:
        child = subprocess.Popen(
            [sys.executable, str(script), "--job", str(job_file)], env={**os.environ, **_ENVIRONMENT},
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=stream,
        )  # fmt: skip
    limits = Limits(**job["limits"])
    try:
        ending = _wait(child, log, 20 + 2 * max(limits.cpu_seconds, limits.statement_seconds))
    finally:
        child.kill()
        child.wait()
    events = [json.loads(line) for line in log.read_text("utf-8").split("\n")[:-1]]
    return events, ending, errors.read_bytes()[-300:].decode(errors="replace").strip().rpartition("\n")[2]


def _wait(child: "subprocess.Popen[bytes]", log: Path, patience: float) -> str:
    """The loader has its own CPU limits. This is for code stuck in C, and for systems without CPU timers."""
    size, idle = 0, 0
    while idle < patience:
        try:
            child.wait(timeout=1)
            return "crash"
        except subprocess.TimeoutExpired:
            size, earlier = log.stat().st_size, size
            idle = idle + 1 if size == earlier else 0
    return "timeout"

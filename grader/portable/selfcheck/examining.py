"""The process that runs the student's code. It logs each step first, so that a crash can be placed."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..loader.loading import load
from ..loader.rebinding import AsWritten
from ..loader.records import Limits, StudentFailure, Work
from ..loader.versions import DEPRECATIONS
from ..typed import Unreadable
from . import code_checks, typed_checks
from .forms import LEVELS, Form, Remark, worst
from .versions import VERSIONS, version_remarks

_TYPED = {
    "number": typed_checks.check_number,
    "list": typed_checks.check_list,
    "choice": typed_checks.check_choice,
    "formula": typed_checks.check_formula,
    "prose": typed_checks.check_prose,
}


def examine_job(path: Path) -> None:
    """Do the job that `supervising` wrote."""
    job = json.loads(path.read_text("utf-8"))
    limits, forms = Limits(**job["limits"]), [Form(**form) for form in job["forms"]]
    _limit_memory(limits.memory_mb)
    with Path(job["log"]).open("w", encoding="utf-8") as stream:

        def log(**event: Any) -> None:
            stream.write(json.dumps(event) + "\n")
            stream.flush()

        DEPRECATIONS.append({})
        work = load(
            Path(job["folder"]), [form.name for form in forms], 0, limits,
            skip=dict(job["skip"]), on_statement=lambda number: log(statement=number), only=job["files"],
        )  # fmt: skip
        log(part="", remarks=[asdict(Remark("", "warning", f"{n.place}: {n.message}")) for n in work.notes])
        for form in forms:
            if form.name not in job["done"]:
                log(started=form.name)
                log(part=form.name, remarks=[asdict(remark) for remark in examine(form, work, limits)])
        if job.get("numpy"):
            remarks = version_remarks(Path(job["folder"]), job["files"], job, DEPRECATIONS[-1])
            log(part=VERSIONS, remarks=[asdict(remark) for remark in remarks])


def examine(form: Form, work: Work, limits: Limits) -> list[Remark]:
    """As in marking, a function whose globals later code changed counts with whichever values suit it better."""
    if not (rebound := work.answer(form.name).rebound):
        return _remarks(form, work, limits)
    as_written = _remarks(form, AsWritten(work, form.name), limits)
    if worst(as_written) == "ok":
        return as_written
    better = min(as_written, _remarks(form, work, limits), key=lambda remarks: LEVELS.index(worst(remarks)))
    note = Remark(form.name, "ok", f"Later code changes {rebound}. It was tried with the earlier and the last values.")
    return [*better, note]


def _remarks(form: Form, work: Work, limits: Limits) -> list[Remark]:
    answer = work.answer(form.name)
    if answer.kind in ("missing", "broken", "stalled"):
        return [Remark(form.name, "problem", ": ".join(filter(None, (answer.place, answer.message))))]
    try:
        with np.errstate(all="ignore"):
            if form.reads == "function":
                return list(code_checks.check_function(form, answer, work, limits.cpu_seconds))
            return list(_TYPED[form.reads](form, answer, work))
    except Unreadable as error:
        return [Remark(form.name, "problem", str(error))]
    except StudentFailure as failure:
        return [Remark(form.name, "problem", failure.message)]


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))

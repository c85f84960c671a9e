"""The files of the last download that need a person's attention."""

import os
from pathlib import Path

from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.course.origins import edited_origins
from grader.course.store import Run, Unplaced, read_run

PROBLEM_KINDS = {
    "edited": "Edited since the handouts were made",
    "unmatched": "Unmatched files",
    "doubled": "Doubled submissions",
    "refused": "Refused files",
    "unreadable": "Unreadable work",
    "resubmitted": "Earlier attempts, not marked",
    "notice": "Notices",
}


def stored_run(root: Path) -> Run:
    path = Layout(root).run
    return read_run(path) if path.exists() else Run("")


def open_problems(root: Path, manifest: Manifest) -> list[Unplaced]:
    edited = [Unplaced("edited", os.path.relpath(path), message) for path, message in edited_origins(manifest)]
    return [*edited, *stored_run(root).problems]

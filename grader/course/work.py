"""The work that was marked, kept as plain files: private/work/<student>/<digest>/."""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from grader.course.layout import Layout
from grader.errors import GraderFault


def digest_of(files: Mapping[str, bytes]) -> str:
    return short_digest([(name, hashlib.sha256(data).hexdigest()) for name, data in sorted(files.items())])


def short_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def keep_work(root: Path, student_id: str, digest: str, files: Mapping[str, bytes]) -> None:
    """All of the files or none. Work that is kept already is never touched."""
    folder = Layout(root).work(student_id, digest)
    if folder.exists():
        return
    draft = folder.with_name(f".{os.getpid()}.draft")
    try:
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700, parents=True)
        for name, data in files.items():
            if "/" in name:
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(data)
        draft.rename(folder)
    except OSError as error:
        shutil.rmtree(draft, ignore_errors=True)
        raise GraderFault(f"Could not write {folder}: {error.strerror}. Check the free space.") from error

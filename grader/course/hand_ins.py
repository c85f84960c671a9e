"""What students handed in on the site: private/handins/<student>/<attempt>/, with `files/` and a receipt.

An attempt is never changed. Its `result.json` is added once it has been marked.
"""

import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from grader.course.layout import Layout
from grader.course.work import digest_of
from grader.errors import GraderFault
from grader.files import as_json, read_versioned
from grader.intake.records import Submission

FORMAT = 1
SOURCE = "site, attempt "  # how a result names such work


@dataclass(frozen=True)
class HandIn:
    folder: Path

    @property
    def attempt(self) -> int:
        return int(self.folder.name)

    @property
    def receipt(self) -> Mapping[str, str]:
        """Has `student`, `received_at` and `digest`."""
        return read_versioned(self.folder / "receipt.json", FORMAT, "Restore it from a backup.")

    @property
    def result(self) -> Path:
        return self.folder / "result.json"

    @property
    def submission(self) -> Submission:
        time = datetime.fromisoformat(self.receipt["received_at"])
        return Submission(f"{SOURCE}{self.attempt}", time, kept=str(self.folder / "files"))


def hand_ins(root: Path, student_ids: Sequence[str]) -> list[HandIn]:
    """Those of one student or one group, oldest first."""
    folders = (folder for id in student_ids if (own := Layout(root).hand_ins(id)).is_dir() for folder in own.iterdir())
    return sorted((HandIn(folder) for folder in folders if folder.name.isdecimal()), key=lambda one: one.attempt)


def keep_hand_in(root: Path, student_id: str, attempt: int, files: Mapping[str, bytes], time: datetime) -> HandIn:
    """When this returns, all of it is on the disk. Otherwise none of it counts."""
    own, draft = Layout(root).hand_ins(student_id), None
    receipt = {"student": student_id, "received_at": time.isoformat(timespec="seconds"), "digest": digest_of(files)}
    contents = {f"files/{name}": data for name, data in files.items()}
    try:
        own.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".", dir=own))
        for name, data in (contents | {"receipt.json": as_json({"format": FORMAT, **receipt}).encode()}).items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            with (draft / name).open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        _sync(draft, *{(draft / name).parent for name in contents})
        draft = draft.rename(own / f"{attempt:03}")
        _sync(own, own.parent, own.parent.parent)
    except OSError as error:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
        raise GraderFault(f"Could not write in {own}: {error.strerror}. Check the free space.") from error
    return HandIn(draft)


def _sync(*folders: Path) -> None:
    for folder in folders if os.name == "posix" else ():
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

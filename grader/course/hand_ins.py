"""What students handed in on the site: private/handins/<name>-<key>/<attempt>/, with `files/` and a receipt.

The key is the paper's, so hand-ins stay with the numbers that they answer when an id is mended or a group changes.
An attempt is never changed. Its `result.json` is added once it has been marked.
"""

import os
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.work import digest_of, short_digest
from grader.errors import GraderFault
from grader.files import as_json, read_versioned
from grader.intake.records import Submission
from grader.intake.students import folder_name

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
        """Has `student`, `group`, `received_at` and `digest`."""
        return read_versioned(self.folder / "receipt.json", FORMAT, "Restore it from a backup.")

    @property
    def result(self) -> Path:
        return self.folder / "result.json"

    @property
    def submission(self) -> Submission:
        time = datetime.fromisoformat(self.receipt["received_at"])
        return Submission(f"{SOURCE}{self.attempt}", time, kept=str(self.folder / "files"))


def key_of_paper(paper: Paper) -> str:
    return short_digest(["hand-ins", paper.seed])[:10]


def hand_ins(root: Path, manifest: Manifest, paper: Paper) -> list[HandIn]:
    """Those of one student or one group, oldest first."""
    if not (made := _made_in(_folder(root, paper))):
        return []
    # Whoever leaves a group keeps its paper, and from then on hands in apart.
    apart = {other.student.id for other in manifest.papers if other.seed == paper.seed}
    apart -= {mate.student.id for mate in manifest.mates(paper)}
    return [
        one
        for one in made
        if not apart or one.receipt["student"] not in apart or "" != one.receipt["group"] == paper.student.group
    ]


def _folder(root: Path, paper: Paper) -> Path:
    parent, ending = Layout(root).hand_ins, f"-{key_of_paper(paper)}"
    names = [name for name in os.listdir(parent) if name.endswith(ending)] if parent.is_dir() else []  # noqa: PTH208
    return parent / min(names, default=folder_name(paper.student.group or paper.student.id) + ending)


def _made_in(own: Path) -> list[HandIn]:
    folders = own.iterdir() if own.is_dir() else ()
    return sorted((HandIn(folder) for folder in folders if folder.name.isdecimal()), key=lambda one: one.attempt)


def keep_hand_in(root: Path, paper: Paper, files: Mapping[str, bytes], time: datetime) -> HandIn:
    """When this returns, all of it is on the disk. Otherwise none of it counts."""
    own, draft = _folder(root, paper), None
    attempt = max((one.attempt for one in _made_in(own)), default=0) + 1
    receipt = {
        "student": paper.student.id, "group": paper.student.group, "received_at": time.isoformat(timespec="seconds"),
        "digest": digest_of(files),
    }  # fmt: skip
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

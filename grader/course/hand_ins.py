"""What students handed in on the site: private/handins/<name>-<key>/<attempt>/, with `files/` and a receipt.

The key is the paper's, so hand-ins stay with the numbers that they answer when an id is mended or a group changes.
An attempt's files and receipt never change. Its `result.json` is added once it has been marked.
"""

import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from grader.course.answers import Answers
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.store import Result, read_answers, read_result
from grader.course.work import digest_of, short_digest
from grader.errors import GraderFault, InputError
from grader.files import as_json, read_versioned, version_of, write_json
from grader.intake.records import Submission
from grader.intake.students import folder_name

FORMAT, REPEATS_FORMAT = 2, 1
SOURCE = "site, attempt "  # how a result names such work
_REMEDY = "Restore it from a backup."


@dataclass(frozen=True)
class HandIn:
    folder: Path

    @property
    def attempt(self) -> int:
        return int(self.folder.name)

    @cached_property
    def receipt(self) -> Mapping[str, Any]:
        """Has `student`, `group`, `received_at` and `digest`; from format 2 also `members` and the next two."""
        return read_versioned(self.folder / "receipt.json", FORMAT, _REMEDY)

    @property
    def sender(self) -> str:
        return str(self.receipt["student"])

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.receipt["received_at"])

    @property
    def passed_over(self) -> Mapping[str, Sequence[str]]:
        """By part, the files that only repeated an earlier answer, while another file gave a new one."""
        return dict(self.receipt.get("passed_over", {}))

    @property
    def unused(self) -> Mapping[str, str]:
        """Changed helper files, each with the earlier code that uses it but did not come again."""
        return dict(self.receipt.get("unused", {}))

    @property
    def result(self) -> Path:
        return self.folder / "result.json"

    @property
    def marks(self) -> Result | None:
        try:
            return read_result(self.result) if self.result.exists() else None
        except InputError:  # damaged marks are simply made again
            return None

    @property
    def taken_back(self) -> Path:
        """There if staff have undone the attempt."""
        return self.folder / "taken-back"

    @property
    def submission(self) -> Submission:
        return Submission(f"{SOURCE}{self.attempt}", self.time, kept=str(self.folder / "files"))

    @property
    def repeats(self) -> list[tuple[str, Answers]]:
        """Who sent which answers after this attempt, in hand-ins that had nothing new."""
        path = self.folder / "repeats.json"
        sent = read_versioned(path, REPEATS_FORMAT, _REMEDY)["sent"] if path.exists() else []
        return [(sender, read_answers(answers)) for sender, answers in sent]

    def note_repeat(self, sender: str, answers: Answers) -> None:
        """So that the same file is known for a repeat after the answer has been changed elsewhere."""
        earlier = [repeat for repeat in self.repeats if repeat != (sender, answers)]
        document = {"format": REPEATS_FORMAT, "sent": [*earlier, (sender, answers)]}
        write_json(self.folder / "repeats.json", document, private=True)


def key_of_paper(paper: Paper) -> str:
    return short_digest(["hand-ins", paper.seed])[:10]


def hand_ins(root: Path, manifest: Manifest, paper: Paper) -> list[HandIn]:
    """Those of one student or one group, oldest first."""
    if not Layout(root).hand_ins.exists():
        return []
    made = _made_in(_folder(root, paper))
    if not (made and (parted := {other.student.id for other in manifest.parted_from(paper)})):
        return made
    team = {mate.student.id for mate in manifest.mates(paper)}

    def is_ours(one: HandIn) -> bool:
        was_in_group = bool(paper.student.group) and one.receipt["group"] == paper.student.group
        return one.sender not in parted or was_in_group or not team.isdisjoint(one.receipt.get("members", ()))

    return list(filter(is_ours, made))


def _folder(root: Path, paper: Paper) -> Path:
    parent, key = Layout(root).hand_ins, key_of_paper(paper)
    usual = parent / f"{folder_name(paper.student.group or paper.student.id)}-{key}"
    if usual.exists() or not parent.exists():
        return usual
    return parent / _folders_by_key(parent, version_of(parent)).get(key, usual.name)


@lru_cache(maxsize=32)
def _folders_by_key(parent: Path, _version: object) -> dict[str, str]:
    return {name.rpartition("-")[2]: name for name in os.listdir(parent)}  # noqa: PTH208 (paths are slow to make)


def _made_in(own: Path) -> list[HandIn]:
    folders = own.iterdir() if own.is_dir() else ()
    return sorted((HandIn(folder) for folder in folders if folder.name.isdecimal()), key=lambda one: one.attempt)


def keep_hand_in(
    root: Path,
    manifest: Manifest,
    paper: Paper,
    files: Mapping[str, bytes],
    time: datetime,
    passed_over: Mapping[str, Sequence[str]],
    unused: Mapping[str, str],
) -> HandIn:
    """When this returns, all of it is on the disk. Otherwise none of it counts."""
    layout, own, draft = Layout(root), _folder(root, paper), None
    attempt = max((one.attempt for one in _made_in(own)), default=0) + 1
    receipt = {
        "student": paper.student.id, "group": paper.student.group, "received_at": time.isoformat(timespec="seconds"),
        "digest": digest_of(files), "members": [mate.student.id for mate in manifest.mates(paper)],
        "passed_over": passed_over, "unused": unused,
    }  # fmt: skip
    contents = {f"files/{name}": data for name, data in files.items()}
    try:
        if not layout.hand_ins.exists():
            layout.counted_by_part.touch()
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

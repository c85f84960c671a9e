"""`undo`: taking one change back. That is a change too, so it can be taken back in turn."""

import json
import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from grader.course.adjustments import Adjustments, Personal, adjustments_in, adjustments_text
from grader.course.hand_ins import SOURCE, HandIn, hand_ins
from grader.course.history import Change, Entry, changing, contents_of, digest, kept_file, read_history
from grader.course.layout import Layout
from grader.course.locking import exclusive, one_long_command
from grader.course.manifest import read_manifest
from grader.course.publication import WHOLE, read_publication, terms_in
from grader.errors import InputError
from grader.files import as_json
from grader.progress import Progress, silently
from grader.workflows.refreshing import refresh, totals
from grader.workflows.telling import Confirm, Moved, listed, unasked

# These come at any time, so they are taken back only by number.
STUDENTS_ACTIONS = ("hand-in", "request", "enrol", "choice", "regrade")


class _Clash(Exception):
    """The same thing was changed again later."""


def undone(history: Sequence[Entry]) -> set[int]:
    """The numbers of the changes that stand taken back."""
    taken_back: set[int] = set()
    for entry in reversed(history):
        if entry.undoes and entry.number not in taken_back:
            taken_back.add(entry.undoes)
    return taken_back


def undo(
    root: Path, number: int | None, progress: Progress = silently, confirm: Confirm = unasked, by: str = ""
) -> list[str]:
    """By default the last change that still stands. Returns what the user should be told."""
    entry = _chosen(root, number)
    told = [f"Took back change {entry.number}, {entry.action} by {entry.by} at {entry.time}:"]
    told += [f"  {line}" for line in entry.told]
    is_long = entry.action in ("generate", "grade")
    with one_long_command(root) if is_long or entry.undoes else nullcontext():
        entry = _chosen(root, entry.number)  # it may have been under way until now
        if is_long:
            _earlier_contents(root, entry)  # so that nobody is asked about what cannot be done
            confirm([told[0].replace("Took", "This takes"), *told[1:]])
        before = _totals(root)
        with changing(root, "undo", by=by, undoes=entry.number) as change:
            with exclusive(root):
                restored, left = _earlier_contents(root, entry)
                for path, content in restored.items():
                    change.write(path, content)
            told += [*listed("Left {} as edited since", left, "file"), *Moved(before, _totals(root)).told()]
            change.tell(told)
    if Layout(root).results.exists():
        try:
            manifest = read_manifest(root)
            told += refresh(root, manifest, manifest.papers, progress)
        except InputError as error:
            told.append(f"The gradebook and the pages are out of date: {error} Then run `mcgrade report`.")
    return told


def roll_back(change: Change, entry: Entry) -> None:
    """Put back all that a change has done so far, and leave no trace of it."""
    for path, content in _earlier_contents(change.root, entry)[0].items():
        change.write(path, content)
    change.journal.write_bytes(b"")


def _totals(root: Path) -> dict[str, float | None]:
    with suppress(InputError):  # such as an exercise whose edit is the reason for going back
        manifest = read_manifest(root)
        return totals(root, manifest, manifest.papers)
    return {}


def _standing(root: Path) -> list[Entry]:
    history = read_history(root)
    taken_back = undone(history)
    return [entry for entry in history if entry.number not in taken_back]


def _chosen(root: Path, number: int | None) -> Entry:
    wanted = [entry for entry in _standing(root) if (entry.number == number if number else not entry.undoes)]
    wanted = [entry for entry in wanted if number or entry.action not in STUDENTS_ACTIONS]
    remedy = f"`mcgrade history {root}` lists the changes."
    if not wanted:
        problem = f"has no change {number} that still stands." if number else "has no change to take back."
        raise InputError(problem, file=root, remedy=remedy)
    if wanted[-1].files.get("private/manifest.json", ("",))[0] is None:
        raise InputError(
            f"began with change {wanted[-1].number}, so there is nothing to go back to.", file=root, remedy=remedy
        )
    return wanted[-1]


def _earlier_contents(root: Path, entry: Entry) -> tuple[dict[Path, bytes | None], list[str]]:
    """What to put back, and the files that people have edited since, which stay."""
    if entry.action == "hand-in":
        return {_attempt_of(root, entry).taken_back: b""}, []
    _require_no_return_to_whole(root, entry)
    restored: dict[Path, bytes | None] = {}
    left = []
    for name, (before, after) in entry.files.items():
        path = root / name
        if not path.resolve().is_relative_to(root.resolve()):
            continue
        current = contents_of(path)
        if path.is_relative_to(Layout(root).hand_ins) and path.name == "result.json":
            # An attempt's marks can always be made again, and it must not be left without any.
            if before and digest(current) == after:
                restored[path] = _kept(root, before)
        elif digest(current) in (before, after):
            restored[path] = _kept(root, before) if digest(current) == after else current
        elif name.startswith(("handouts/", "private/answer-key")):
            left.append(name)
        elif name.startswith("results/students/") and _has_same_download(current, contents_of(kept_file(root, after))):
            restored[path] = _kept(root, before)
        else:
            try:
                if path != Layout(root).adjustments:
                    raise _Clash
                restored[path] = _without_decision(root, before, after, current)
            except _Clash:
                problem = f"has been changed again since change {entry.number}."
                raise InputError(problem, file=path, remedy="Take the later changes back first.") from None
    return restored, left


def _require_no_return_to_whole(root: Path, entry: Entry) -> None:
    """Hand-ins that were made part by part would each replace all the earlier work."""
    path = Layout(root).publication
    if not (digests := entry.files.get(path.relative_to(root).as_posix())) or read_publication(root).counts == WHOLE:
        return
    since = [later for later in _standing(root) if later.number > entry.number]
    earlier = terms_in(root, json.loads(_kept(root, digests[0]) or "null"))
    if earlier.counts == WHOLE and any(later.action in ("hand-in", "grade") for later in since):
        raise InputError(
            f"has had work marked since change {entry.number}, and the old rule would let it replace all the rest.",
            file=root,
            remedy="Set the terms that you want with `mcgrade publish`, or take the later changes back first.",
        )


def _attempt_of(root: Path, entry: Entry) -> HandIn:
    for name in entry.files:
        if (root / name).is_relative_to(Layout(root).hand_ins):
            return HandIn((root / name).parent)
    # Release 0.2 named the attempt only in words.
    manifest, said = read_manifest(root), re.search(r"attempt (\d+)", " ".join(entry.told))
    for paper in (paper for paper in manifest.papers if paper.student.id == entry.by):
        for one in hand_ins(root, manifest, paper):
            if said and one.attempt == int(said[1]):
                return one
    remedy = "Make an earlier answer count with `mcgrade override --attempt`."
    raise InputError(f"no longer has the attempt of change {entry.number}.", file=root, remedy=remedy)


def _has_same_download(current: bytes | None, written: bytes | None) -> bool:
    """Whether a result file has changed only with the site's hand-ins, from which it is made again."""

    def download(content: bytes) -> object:
        stored = json.loads(content)
        if stored.get("counted_from") is not None:
            stored = stored["download"]
        if not stored or not stored["parts"] or stored["source"].startswith(SOURCE):
            return None
        return stored["submission_digest"], stored["inputs"]

    with suppress(ValueError, KeyError, TypeError, AttributeError):
        return bool(current and written and download(current) == download(written))
    return False


def _kept(root: Path, wanted: str | None) -> bytes | None:
    content = contents_of(kept_file(root, wanted))
    if digest(content) != wanted:
        raise InputError("is missing or damaged.", file=kept_file(root, wanted), remedy="Restore it from a backup.")
    return content


def _without_decision(root: Path, before: str | None, after: str | None, current: bytes | None) -> bytes:
    """The adjustments as they are, but for one earlier decision."""
    empty = adjustments_text(Adjustments()).encode()
    if not kept_file(root, after).exists():  # edited by hand since
        raise _Clash
    texts = (_kept(root, before), _kept(root, after), current)
    try:  # each may be of an earlier format
        versions = [json.loads(adjustments_text(adjustments_in(json.loads(text or empty)))) for text in texts]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _Clash from None
    blank = asdict(Personal())
    for id in {id for version in versions for id in version["students"]}:
        for version in versions:
            version["students"].setdefault(id, blank)
    merged = _reverted(*versions)
    merged["students"] = {id: personal for id, personal in merged["students"].items() if personal != blank}
    return as_json(merged).encode()


def _reverted(before: Any, after: Any, current: Any) -> Any:
    if before == after or current == after:
        return current if before == after else before
    if not all(
        isinstance(version, dict) and not {"out_of", "attempt"} & version.keys() for version in (before, after, current)
    ):
        raise _Clash
    keys = {**before, **after, **current}
    merged = {key: _reverted(*(version.get(key, ...) for version in (before, after, current))) for key in keys}
    return {key: value for key, value in merged.items() if value is not ...}

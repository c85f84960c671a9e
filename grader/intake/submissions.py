"""Finding each student's work in a folder, a zip or a spreadsheet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from grader.errors import InputError
from grader.intake.attempts import assemble
from grader.intake.entries import ESCAPE, Entry, list_folder, list_zip
from grader.intake.matching import RENAME, Item, find_plain, match_all, match_alone
from grader.intake.records import Collection, Problem, Submission
from grader.intake.sheets import read_sheet
from grader.intake.siblings import with_siblings
from grader.intake.students import Directory, Student
from grader.intake.times import instant
from grader.intake.unpacking import MAX_MB, ZIP_ERRORS, Unpacker, open_zip

__all__ = ["Collection", "Problem", "Submission", "collect", "read_files"]


def collect(
    path: str | PathLike[str],
    students: Iterable[Student],
    names: Sequence[str],
    *,
    encoding: str | None = None,
    max_mb: float = MAX_MB,
    subfolder: str | None = None,
) -> Collection:
    """Match what is at `path` to the students. Only an unusable `path` raises InputError.

    `names` are the parts, which head a spreadsheet's columns. `encoding` is that of a CSV file, or of the
    names in an old zip. `max_mb` caps each student's work. `subfolder` keeps only `<student>/<subfolder>/`,
    which is one assignment of nbgrader's `submitted` folder.
    """
    path, directory = _existing(path), Directory(students)
    if path.is_dir() or _is_zip(path):
        items, problems = _find_items(path, directory, encoding)
        if subfolder is not None:
            items = [inner for item in items if (inner := _within(item, subfolder)).entries]
        found = _gather(items, max_mb, problems)
    else:
        found, problems = read_sheet(path, directory, names, encoding)
    found = _shared_in_groups(found, directory, problems)
    ids = [student.id for student in directory.students]
    return Collection({id: found[id] for id in ids if id in found}, [id for id in ids if id not in found], problems)


def read_files(path: str | PathLike[str], *, max_mb: float = MAX_MB) -> dict[str, bytes]:
    """One person's work: a folder, a zip, or a file followed by the helpers and data that it uses."""
    path = _existing(path)
    unpacker, real = Unpacker(str(path), max_mb), path.resolve()
    if path.is_dir():
        return unpacker.unpack(list(list_folder(real)))
    if _is_zip(path):
        return unpacker.unpack(_zip_entries(path, Directory(()), None), open_zip(str(real)))
    return with_siblings(Entry((path.name,), str(real), real.stat().st_size), real.parent, unpacker)


def _existing(path: str | PathLike[str]) -> Path:
    try:
        Path(path).stat()
    except OSError as error:
        raise InputError(f"Cannot read it ({error.strerror}).", file=path, remedy="Check the path.") from None
    return Path(path)


def _is_zip(path: Path) -> bool:
    """By its suffix, or for a download that lost it, by being a zip and not a workbook."""
    if path.suffix.lower() == ".zip":
        return True
    try:
        return not {"[Content_Types].xml", "mimetype"} & set(open_zip(str(path.resolve())).namelist())
    except ZIP_ERRORS:
        return False


def _zip_entries(path: Path, directory: Directory, encoding: str | None) -> list[Entry]:
    real = str(path.resolve())
    try:
        return list_zip(open_zip(real), real, encoding=encoding, is_id=lambda name: find_plain(name, directory))
    except ZIP_ERRORS as error:
        raise InputError(
            f"This is not a zip that can be opened ({error}).", file=path, remedy="Download or make it again."
        ) from None


def _find_items(path: Path, directory: Directory, encoding: str | None) -> tuple[list[Item], list[Problem]]:
    entries = list(list_folder(path.resolve())) if path.is_dir() else _zip_entries(path, directory, encoding)
    # A path that leaves its folder says nothing reliable about whose it is.
    problems = [
        Problem("refused", f"{path}/{'/'.join(entry.parts)}", f"It was left out. {ESCAPE}")
        for entry in entries
        if entry.refusal == ESCAPE
    ]
    items = _items(str(path), [entry for entry in entries if entry.refusal != ESCAPE])
    matched = _unwrap(items, directory)
    if len(matched) == 1 and not matched[0].students and not matched[0].label:
        only = matched[0].entries[0]
        if path.is_dir() and not matched[0].is_folder and not only.refusal and only.path.lower().endswith(".zip"):
            inner, inner_problems = _find_items(Path(matched[0].source), directory, encoding)
            if any(item.sure for item in inner):  # the download itself, put in a folder unopened
                return inner, inner_problems
    return matched, problems


def _items(source: str, entries: list[Entry]) -> list[Item]:
    groups: dict[tuple[str, bool], list[Entry]] = {}
    for entry in entries:
        if entry.parts != ("index.html",):  # Brightspace's table of contents
            groups.setdefault((entry.parts[0], len(entry.parts) > 1), []).append(entry)
    return [Item(name, f"{source}/{name}", tuple(group)) for (name, _), group in sorted(groups.items())]


def _unwrap(items: list[Item], directory: Directory) -> list[Item]:
    """Match the items, or those inside a lone folder that wraps the whole class."""
    matched = match_all(items, directory)
    folders = [item for item in matched if item.is_folder]
    if len(folders) != 1 or any((own := match_alone(item, directory)).students or own.label for item in items):
        return matched
    wrapper = folders[0]
    inner = _unwrap(_items(wrapper.source, [e.named(*e.parts[1:]) for e in wrapper.entries]), directory)
    if any(item.students or item.label for item in inner):
        return inner + [item for item in matched if item is not wrapper]
    return matched


def _within(item: Item, subfolder: str) -> Item:
    return replace(item, entries=tuple(e for e in item.entries if e.parts[1:2] == (subfolder,)))


def _gather(items: list[Item], max_mb: float, problems: list[Problem]) -> dict[str, Submission]:
    owned: dict[str, list[Item]] = {}
    leaders: dict[object, str] = {}
    for item in items:
        if item.sure:
            first = item.students[0]
            owned.setdefault(leaders.setdefault(first.group or first, first.id), []).append(item)
        else:
            ids = tuple(student.id for student in item.students)
            problems.append(Problem("unmatched", item.source, _why_unmatched(item, ids), ids))
    submissions = {}
    for student, own in owned.items():
        submissions[student], found = assemble(student, own, max_mb)
        problems += found
    return submissions


def _shared_in_groups(
    found: dict[str, Submission], directory: Directory, problems: list[Problem]
) -> dict[str, Submission]:
    """Every member gets the group's work. In a spreadsheet several members may each have a row."""
    shared = dict(found)
    for group in dict.fromkeys(student.group for student in directory.students if student.group):
        ids = [student.id for student in directory.students if student.group == group]
        handed_in = [found[id] for id in ids if id in found]
        handed_in.sort(key=lambda work: instant(work.submitted_at or datetime.min))
        if len({work.typed for work in handed_in}) > 1:
            message = f"The members of {group} answer differently. This row seems the latest, and was marked for all."
            problems.append(Problem("doubled", handed_in[-1].source, message, tuple(ids)))
        shared |= dict.fromkeys(ids, handed_in[-1]) if handed_in else {}
    return shared


def _why_unmatched(item: Item, ids: tuple[str, ...]) -> str:
    if item.doubt:
        return f"It may belong to {', '.join(ids)}. {item.doubt}" if ids else item.doubt
    remedy = RENAME
    if item.name.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods")):
        remedy = "If it holds the class's answers, give that file itself as the submissions."
    if item.label and item.label.platform in ("Canvas", "Moodle"):
        remedy = f"Use {item.label.platform}'s own grade export as the roster, or rename it to the student's id."
    return f"It fits {'several students: ' + ', '.join(ids) if ids else 'no student on the roster'}. {remedy}"

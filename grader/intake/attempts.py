"""Making one submission of everything that a student handed in."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from grader.errors import InputError
from grader.intake.downloads import without_repeat_number
from grader.intake.entries import Entry, is_litter
from grader.intake.matching import Item
from grader.intake.records import ONLINE_TEXT, Problem, Submission
from grader.intake.repositories import commit_of
from grader.intake.times import instant, parse_time
from grader.intake.unpacking import Unpacker, excess
from grader.portable.loader.decoding import decode

_MARKABLE = (".py", ".ipynb", ".ipynb.json", ".txt", ".zip", ONLINE_TEXT)


def assemble(student: str, items: list[Item], max_mb: float) -> tuple[Submission, list[Problem]]:
    """The student's submission, and what staff should know about it."""
    current = _latest(items)
    source = current[0].source
    findings = [
        ("resubmitted", item.source, f"A later attempt was marked in its place: {current[-1].name!r}.")
        for item in items
        if item not in current and _own_entries(item)
    ]
    if _is_doubled(current):
        names = ", ".join(repr(item.name) for item in current)
        findings.append(
            (
                "doubled",
                source,
                f"Nothing says which is the latest of {names}, so they were marked together. "
                "Remove what should not count.",
            )
        )
    groups = [group for item in current if (group := _own_entries(item))]
    stamps = [entry for group in groups for entry in group if _is_timestamp(entry)]
    if len(stamps) > 1:
        findings.append(("doubled", source, "It holds several nbgrader assignments, which were marked together."))
    groups = [[entry for entry in group if entry not in stamps] for group in groups]
    entries = [entry for group in groups for entry in group]
    too_much = excess(sum(entry.size for entry in entries if not entry.refusal), len(entries), max_mb)
    findings += [("refused", source, too_much)] if too_much else list(_unusable(entries, source))
    usable = [group for group in groups if not all(entry.refusal for entry in group)] or groups
    labels = [item.label for item in current if item.label]
    times = [label.time for label in labels if label.time] or _stamped(stamps)
    submission = Submission(
        source,
        submitted_at=max(times, key=instant, default=None),
        late=any(label.late for label in labels),
        groups=() if too_much else tuple(map(tuple, usable)),
        renumbered=_renumbered(current),
        refusal=too_much,
        max_mb=max_mb,
        commit=_commit(current[0]) if len(current) == 1 else "",
    )
    return submission, [Problem(*finding, (student,)) for finding in findings]


def _commit(item: Item) -> str:
    entry = item.entries[0]
    return commit_of(Path(entry.path).parents[len(entry.parts) - 2]) if item.is_folder and entry.member is None else ""


def _own_entries(item: Item) -> list[Entry]:
    """The item's files under the student's own names. A Blackboard receipt has none."""
    if item.is_folder:
        return [entry.named(*entry.parts[1:]) for entry in item.entries]
    if item.label and item.label.platform == "Blackboard" and not item.label.file:
        return []
    name = item.label.file if item.label and item.label.file else item.name
    if is_litter(without_repeat_number(name)):  # hidden until now by the platform's prefix
        return []
    return [entry.named(name) for entry in item.entries]


def _latest(items: list[Item]) -> list[Item]:
    """Without the attempts that the names show to have been replaced."""
    times = [item.label.time for item in items if item.label and item.label.time]
    if len(times) == len(items):
        return [item for item in items if item.label and item.label.time == max(times, key=instant)]
    uploads = {item.name: item.label for item in items if item.label and item.label.platform == "Canvas"}
    files = {label.file for label in uploads.values()}
    # `mc-1.py` replaces `mc.py`, but `task-2.py` does not replace `task-1.py`.
    newest: dict[str, str] = {}
    for name, label in sorted(uploads.items(), key=lambda pair: pair[1].upload):
        plain = without_repeat_number(label.file)
        newest[plain if plain in files else label.file] = name
    return [item for item in items if item.name not in uploads or item.name in newest.values()]


def _is_doubled(items: list[Item]) -> bool:
    """Whether answers come from more than one attempt, or in two files of the same name."""
    attempts, names = set(), []
    for item in items:
        entries = [entry for entry in _own_entries(item) if entry.parts[-1].lower().endswith(_MARKABLE)]
        if not entries:
            continue
        label = item.label
        if label is None or (label.platform == "Brightspace" and label.time is None):
            attempts.add(item.source.removesuffix(label.file if label else ""))
        else:
            attempts.add(f"{label.platform} {label.time}")
        canvas = label is not None and label.platform == "Canvas"
        names += [without_repeat_number(e.parts[0]) if canvas else "/".join(e.parts) for e in entries]
    return len(attempts) > 1 or len(set(names)) < len(names)


def _renumbered(items: list[Item]) -> tuple[tuple[str, str], ...]:
    files = [item.label.file for item in items if item.label and item.label.platform == "Canvas"]
    plain = [without_repeat_number(file) for file in files]
    return tuple((a, b) for a, b in zip(files, plain, strict=True) if a != b and plain.count(b) == 1)


def _unusable(entries: list[Entry], source: str) -> Iterator[tuple[str, str, str]]:
    for entry in entries:
        if entry.refusal:
            yield "refused", source, f"{'/'.join(entry.parts)!r} was left out. {entry.refusal}"
    if not any(entry.refusal or entry.parts[-1].lower().endswith(_MARKABLE) for entry in entries):
        held = ", ".join(repr(entry.parts[-1]) for entry in entries[:5]) or "no files"
        yield "unreadable", source, f"There is no .py, .ipynb or .txt file to mark. It holds {held}."


def _is_timestamp(entry: Entry) -> bool:
    return entry.parts[-1] == "timestamp.txt" and len(entry.parts) <= 2 and not entry.refusal


def _stamped(stamps: list[Entry]) -> list[datetime]:
    """The time in nbgrader's timestamp.txt."""
    if len(stamps) == 1:
        with suppress(InputError):
            time = parse_time(decode(Unpacker(stamps[0].path, max_mb=0.001).read(stamps[0])))
            return [time] if time else []
    return []

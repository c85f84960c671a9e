"""GitHub Actions' step summary and annotations. Students' text stays text in both."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.course.store import Unplaced
from grader.export.ci.marked import Marked, out_of
from grader.export.wording import note_lines, part_feedback, printable
from grader.judge.results import PartResult

_SUMMARY_BYTES = 1_000_000  # GitHub drops the whole summary of a step that writes more than 1 MiB
_MOST_OF_A_LEVEL = 10  # GitHub shows no more for a step
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Annotation:
    level: str
    title: str
    message: str
    file: str = ""
    line: str = ""


def file_annotations(files: Iterable[Marked]) -> Iterator[Annotation]:
    for marked in files:
        for part in marked.parts:
            if not part.is_right and part.review != "by-hand":
                level = "warning" if part.status in ("partial", "correct") else "error"
                outcome = "slightly off" if part.way_off else part.status
                title = f"{part.name}: {outcome}, {out_of(part.score, part.max_score)}"
                yield Annotation(level, title, part_feedback(part), *_location(marked.name, part))


def class_annotations(students: Iterable[Marked], problems: Iterable[Unplaced]) -> Iterator[Annotation]:
    """Only what staff should act on: a wrong answer is no news to them."""
    for problem in problems:
        yield Annotation("warning", f"{problem.kind}: {problem.source}", problem.message)
    for marked in students:
        for part in marked.parts:
            if part.review == "fault":
                yield Annotation("error", f"{marked.name}: {part.name} is ungraded", part.evidence["fault"])
            elif part.review not in ("", "by-hand"):
                yield Annotation("warning", f"{marked.name}: {part.name}, {part.review}", part_feedback(part))


def commands(annotations: Iterable[Annotation]) -> Iterator[str]:
    """One line each. A command ends with its line, so text without a line break cannot start another."""
    seen: Counter[str] = Counter()
    for annotation in annotations:
        seen[annotation.level] += 1
        if seen[annotation.level] <= _MOST_OF_A_LEVEL:
            given = {"file": annotation.file, "line": annotation.line, "title": annotation.title}
            properties = ",".join(f"{name}={_property(text)}" for name, text in given.items() if text)
            yield f"::{annotation.level} {properties}::{_data(annotation.message)}"
    if left_out := sum(max(0, count - _MOST_OF_A_LEVEL) for count in seen.values()):
        yield f"::notice title=mcgrade::GitHub has no room for {left_out} more annotations."


def files_summary(files: Iterable[Marked]) -> Iterator[str]:
    for marked in files:
        yield f"\n### {_markdown(marked.name)}: {marked.mark}\n"
        yield "| Part | Status | Mark | Feedback |\n| --- | --- | --- | --- |"
        for part in marked.parts:
            yield _row(part.name, part.status, out_of(part.score, part.max_score), part_feedback(part))
        yield from (f"\n{_markdown(line)}" for line in note_lines(marked.notes))


def class_summary(title: str, students: Sequence[Marked]) -> Iterator[str]:
    yield f"\n### {_markdown(title)}\n"
    yield f"{sum(marked.total is not None for marked in students)} of {len(students)} students marked.\n"
    yield "| Student | Mark | Short of full marks |\n| --- | --- | --- |"
    for marked in students:
        short = [f"{part.name} ({part.mistake or part.status})" for part in marked.parts if part.status != "correct"]
        yield _row(marked.name, marked.mark, "" if marked.absent else ", ".join(short))


def append_summary(path: Path, lines: Iterable[str]) -> None:
    with path.open("ab") as summary:
        for line in lines:
            data = f"{line}\n".encode()
            if summary.tell() + len(data) > _SUMMARY_BYTES:
                summary.write(b"\nThe rest does not fit in a summary.\n")
                return
            summary.write(data)


def _location(given: str, part: PartResult) -> tuple[str, str]:
    """The file and line to pin an annotation to. A notebook's cell has no line in its file."""
    path = Path(given)
    found = re.fullmatch(r"(.+\.(?:py|txt)), line (\d+)", part.place)
    if found and path.is_dir():
        return (path / found[1]).as_posix(), found[2]
    return path.as_posix(), found[2] if found and found[1] == path.name else ""


def _data(text: str) -> str:
    # The runner's older syntax, ##[command], counts anywhere in a line.
    text = printable(text[:_LONGEST_TEXT]).replace("##[", "## [")
    return text.replace("%", "%25").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def _row(*cells: str) -> str:
    return f"| {' | '.join(map(_markdown, cells))} |"


def _markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]!|~$#@:]|(?<=www)\.", r"\\\g<0>", printable(text[:_LONGEST_TEXT]).strip())
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\n", "<br>")

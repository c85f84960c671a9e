"""Raw results, one file a student, and the record of the last run. Overrides and late rules live elsewhere."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from grader.course.answers import Answer, Answers
from grader.errors import InputError
from grader.files import as_json, read_versioned
from grader.judge.results import PartResult, max_score, total_score
from grader.portable.loader.records import Note

FORMAT, RUN_FORMAT = 4, 1
_REMEDY = "Run `mcgrade grade` to write it."


@dataclass(frozen=True)
class Reading:
    """Whether an answer could be read and run, which says nothing of whether it is right."""

    ok: bool
    text: str


@dataclass(frozen=True)
class Result:
    """Raw marks: of one hand-in, or of the answers that count among several, which has `counted_from`.

    `parts` is empty for an absent student, who has no total rather than zero.
    """

    id: str
    name: str
    status: Literal["graded", "absent", "ungraded"]
    parts: Sequence[PartResult] = ()
    notes: Sequence[Note] = ()
    source: str = ""  # the file or folder that was marked
    submitted_at: str | None = None  # ISO 8601, where the download says
    late: bool = False  # the LMS's own marker
    submission_digest: str = ""  # changes when the student's files do
    inputs: Mapping[str, str] = field(default_factory=dict)  # by exercise: a digest of all that decides its marks
    bases: Mapping[str, str] = field(default_factory=dict)  # by exercise: what was set when it was marked
    commit: str = ""  # of a git repository
    draft: bool = False  # the LMS says that it was never submitted
    group: str = ""  # whose work it is
    extension: str | None = None  # granted in the LMS
    has_old_time: bool = False  # other work was marked before with this very time
    marked_by: str = ""  # a digest of the code that marked it; empty before format 3
    answers: Answers | None = None  # None if they have not been noted
    files: Sequence[str] = ()  # their names, noted with the answers
    attachments: Sequence[str] = ()  # digests of the files that only a person can read
    readings: Mapping[str, Reading] = field(default_factory=dict)  # by part, if feedback was held
    after_attempt: int | None = None  # of a download: the last attempt on the site when `grade` first saw it
    answered_after: Mapping[str, int] = field(default_factory=dict)  # the same, for answers that an earlier one gave
    counted_from: Mapping[str, int] | None = None  # by part, the attempt that counts; 0 for the download
    download: "Result | None" = None  # beside `counted_from`, the download's own marks


@dataclass(frozen=True)
class Unplaced:
    """A file in the download that needs a person's attention."""

    kind: str
    source: str
    message: str
    students: Sequence[str] = ()


@dataclass(frozen=True)
class Run:
    submissions: str  # the folder, zip or spreadsheet that was marked
    problems: Sequence[Unplaced] = ()


def result_text(result: Result) -> str:
    totals = {
        "score": total_score(result.parts) if result.parts else None,
        "max_score": max_score(result.parts),
    }
    return as_json({"format": FORMAT, **totals, **vars(result)})


def read_result(path: Path) -> Result:
    document = read_versioned(path, FORMAT, _REMEDY)
    try:
        return _result({key: value for key, value in document.items() if key not in ("format", "score", "max_score")})
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({error!r}).", file=path, remedy=_REMEDY) from error


def read_answers(stored: Mapping[str, Any]) -> Answers:
    return {part: [Answer(**answer) for answer in answers] for part, answers in stored.items()}


def _result(stored: Mapping[str, Any]) -> Result:
    fields = dict(stored)
    fields["parts"] = [_part(part) for part in stored["parts"]]
    fields["notes"] = [Note(**note) for note in stored["notes"]]
    fields |= {name: tuple(stored.get(name, ())) for name in ("files", "attachments")}
    fields["readings"] = {part: Reading(**reading) for part, reading in stored.get("readings", {}).items()}
    if stored.get("answers"):
        fields["answers"] = read_answers(stored["answers"])
    if stored.get("download"):
        fields["download"] = _result(stored["download"])
    return Result(**fields)


def _part(stored: Mapping[str, Any]) -> PartResult:
    if "guarded" in stored:
        return PartResult(**stored)
    # Before format 4 only the whole feedback was kept, and these were its hints.
    guarded = re.sub(r"\bis (?:[\w ]+ standard errors )?too (high|low)\b", "is not right", stored["feedback"])
    guarded = re.sub(r", and should be .*?\.(?= |$)", ", which is not right.", guarded)
    return PartResult(**stored, guarded="" if guarded == stored["feedback"] else guarded)


def run_text(run: Run) -> str:
    return as_json({"format": RUN_FORMAT, **asdict(run)})


def read_run(path: Path) -> Run:
    document = read_versioned(path, RUN_FORMAT, _REMEDY)
    return Run(document["submissions"], [Unplaced(**problem) for problem in document["problems"]])

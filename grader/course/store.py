"""Raw results, one file a student, and the record of the last run. Overrides and late rules live elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from grader.errors import InputError
from grader.files import as_json, read_versioned
from grader.judge.results import PartResult, max_score, total_score
from grader.portable.loader.records import Note

FORMAT, RUN_FORMAT = 2, 1
_REMEDY = "Run `mcgrade grade` to write it."


@dataclass(frozen=True)
class Result:
    """One student's raw marks. `parts` is empty for an absent student, who has no total rather than zero."""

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
    parts, notes = [vars(part) for part in result.parts], [vars(note) for note in result.notes]
    return as_json({"format": FORMAT, **totals, **vars(result), "parts": parts, "notes": notes})


def read_result(path: Path) -> Result:
    document = read_versioned(path, FORMAT, _REMEDY)
    try:
        fields = {key: value for key, value in document.items() if key not in ("format", "score", "max_score")}
        fields["parts"] = [PartResult(**part) for part in document["parts"]]
        fields["notes"] = [Note(**note) for note in document["notes"]]
        return Result(**fields)
    except (KeyError, TypeError) as error:
        raise InputError(f"is damaged ({error!r}).", file=path, remedy=_REMEDY) from error


def run_text(run: Run) -> str:
    return as_json({"format": RUN_FORMAT, **asdict(run)})


def read_run(path: Path) -> Run:
    document = read_versioned(path, RUN_FORMAT, _REMEDY)
    return Run(document["submissions"], [Unplaced(**problem) for problem in document["problems"]])

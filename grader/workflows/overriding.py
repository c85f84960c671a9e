"""Marks and comments given by staff, one at a time or from a table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.course.adjustments import TOTAL, Adjustments, Choice, Override, Personal, seen
from grader.course.history import now, user
from grader.course.manifest import Manifest
from grader.course.records import Records
from grader.errors import InputError, suggestion
from grader.intake.students import Directory, Student
from grader.intake.tables import Table
from grader.portable.typed import Unreadable, parse_number
from grader.reports.final import Final, attachments_seen, final_of, points
from grader.workflows.choosing import choices_of
from grader.workflows.groups import decision_on, is_individual, noted

_COLUMNS = ("id", "part", "points", "comment")
_ROUNDING = 0.0051  # pages show two decimals, so 0.67 must do for two thirds


@dataclass(frozen=True)
class Edit:
    """What is None stays as it was."""

    student: Student
    part: str = TOTAL
    points: str | None = None
    comment: str | None = None
    remove: bool = False
    accept: bool = False  # let the automatic marks stand
    origin: str = ""  # the table's row, for messages
    attempt: int | None = None  # make the answer of this attempt count; 0 for the download
    individual: bool = False  # in group work, about this member alone


def edited(
    root: Path, manifest: Manifest, edits: Sequence[Edit], adjustments: Adjustments, by: str = ""
) -> Adjustments:
    questions, records = manifest.questions(manifest.papers[0]), Records(root, manifest)
    for edit in edits:
        id = edit.student.id
        record = records.of(manifest.paper_of(id))
        final = final_of(edit.student, questions, record, adjustments)
        personal = adjustments.of(id)
        overrides, choices = dict(personal.overrides), _choices(edit, final, personal)
        if edit.accept:
            adjustments = adjustments.changed(id, accepted={**personal.accepted, **_accepted(edit, final)})
        elif edit.remove:
            is_for_all = edit.part == TOTAL and TOTAL not in overrides  # as `--accept` with no part is
            accepted = {part: seen for part, seen in personal.accepted.items() if part != edit.part and not is_for_all}
            adjustments = adjustments.changed(id, accepted=accepted)
            if overrides.pop(edit.part, None) is None and choices == personal.choices and accepted == personal.accepted:
                if edit.part in choices:
                    raise InputError(f"The choice for {edit.part} is about {id} alone.", remedy="Add --individual.")
                there_are = ", ".join(name or "the total" for name in {**overrides, **choices})
                problem = f"{id} has no override on {edit.part or 'the total'}."
                raise InputError(problem, remedy=f"There is one on: {there_are}." if there_are else "")
        elif edit.attempt is None:
            earlier = overrides.get(edit.part)
            given = _override(edit, final, earlier)
            if not earlier or given != replace(earlier, by="", at=""):
                overrides[edit.part] = replace(given, by=by or user(), at=now())
        asked = personal.requests.items()
        waiting = {part: text for part, text in asked if edit.remove or edit.part not in (TOTAL, part)}
        adjustments = adjustments.changed(id, overrides=overrides, requests=waiting, choices=choices)
        decided = [decision_on(part, "choices") for part in choices if choices[part] != personal.choices.get(part)]
        if not edit.accept:
            decided.append(_decision(edit))
        adjustments = noted(adjustments, edit.student, decided, individual=edit.individual)
    return adjustments


def _choices(edit: Edit, final: Final, personal: Personal) -> dict[str, Choice]:
    """The student's choices of answers after the edit."""
    id, choices = edit.student.id, dict(personal.choices)
    if edit.attempt is not None:
        out_of(edit, final)
        choices |= choices_of(final.record, edit.attempt, edit.part, id)
    elif edit.remove:
        choices.pop(edit.part, None)
    elif edit.accept or edit.points is not None:  # staff have weighed any later answer, and passed it over
        for part in (part for part in final.parts if edit.part in (TOTAL, part.name)):
            if part.counted and part.counted.rival:
                choices |= choices_of(final.record, part.counted.sending.attempt, part.name, id)
    if edit.individual:
        return choices
    own = (part for part in personal.choices if personal.individual.get(decision_on(part, "choices")))
    return choices | {part: personal.choices[part] for part in own}


def _decision(edit: Edit) -> str:
    return decision_on(edit.part, "choices" if edit.attempt is not None else "overrides")


def with_groups(edits: Sequence[Edit], manifest: Manifest, adjustments: Adjustments) -> tuple[list[Edit], list[str]]:
    """Each edit for the student's whole group, and the ids of members who keep a decision of their own.

    Where several members have an edit of the same part, as in a table, each is about that member alone.
    """
    in_group = Counter((edit.student.group, edit.part) for edit in edits)
    shared, kept = {}, []
    for edit in edits:
        mates = [mate.student for mate in manifest.mates(manifest.paper_of(edit.student.id))]
        is_own = edit.individual or in_group[edit.student.group, edit.part] > 1
        if is_own:
            shared[edit.student.id, edit.part] = replace(edit, individual=True)
        for student in () if edit.individual else mates:
            if (student.id, edit.part) in shared:
                continue
            if not edit.accept and is_individual(adjustments, student, mates, _decision(edit)):
                kept.append(student.id)
            else:
                shared[student.id, edit.part] = replace(edit, student=student)
    return list(shared.values()), [id for id in dict.fromkeys(kept) if all(id != edited for edited, _ in shared)]


def awarded(manifest: Manifest, adjustments: Adjustments, edit: Edit, by: str = "") -> Adjustments:
    """Everyone who hands in gets at least these points for the part: all of them, by default."""
    final = final_of(edit.student, manifest.questions(manifest.papers[0]), None, Adjustments())
    most = out_of(edit, final)
    awards = {name: award for name, award in adjustments.awards.items() if name != edit.part}
    if edit.remove and awards == adjustments.awards:
        raise InputError(f"Nothing has been awarded for {edit.part}.", remedy="Leave out --remove to award it.")
    if not edit.remove:
        score = most if edit.points is None else score_in(edit.points, most, edit)
        awards[edit.part] = Override(score, most, edit.comment or "", by=by or user(), at=now())
    return replace(adjustments, awards=awards)


def _accepted(edit: Edit, final: Final) -> dict[str, str]:
    out_of(edit, final)
    chosen = [part for part in final.parts if edit.part in (TOTAL, part.name) and part.raw and part.review]
    accepted = {p.name: seen(p.counted.sending.digest, p.raw) for p in chosen if p.counted and p.score is not None}
    if edit.part == TOTAL and final.result and any(flag.kind in ("draft", "unopened") for flag in final.flags):
        accepted[TOTAL] = seen(final.result.submission_digest)
    return accepted


def out_of(edit: Edit, final: Final) -> float:
    most = {part.name: part.max_score for part in final.parts}
    if edit.part != TOTAL and edit.part not in most:
        problem = f"This assignment has no part {edit.part!r}."
        raise InputError(problem, place=edit.origin, remedy=suggestion(edit.part, list(most)))
    return most.get(edit.part, final.max_score)


def _override(edit: Edit, final: Final, earlier: Override | None) -> Override:
    most = out_of(edit, final)
    comment = edit.comment if edit.comment is not None else earlier.comment if earlier else ""
    if edit.points is None and earlier and earlier.score is not None:
        # A new comment does not vouch for the old mark, which stays flagged if it was.
        return replace(earlier, comment=comment, by="", at="")
    score = None if edit.points is None else score_in(edit.points, most, edit)
    counted = next((part.counted for part in final.parts if part.name == edit.part), None)
    digest = counted.sending.digest if counted else final.result.submission_digest if final.result else ""
    given = Override(score, most, comment, digest, attachments=attachments_seen(final.result))
    if earlier and earlier.score == score and (first := earlier.first_given_for or earlier.submission_digest) != digest:
        return replace(given, first_given_for=first)
    return given


def score_in(text: str, most: float, edit: Edit) -> float:
    try:
        score = parse_number(text)
    except Unreadable:
        score = None
    if score is None or not 0 <= score <= most + _ROUNDING:
        problem = f"{text!r} is not a mark for {edit.part or 'the total'}."
        raise InputError(problem, place=edit.origin, remedy=f"Give a number from 0 to {points(most)}.")
    return min(score, most)


def read_edits(table: Table, directory: Directory) -> Iterator[Edit]:
    """A row with neither points nor comment is one that staff have not come to yet."""
    headed = ((row, [row.cell(i).casefold() for i in range(len(row.cells))]) for row in table.rows)
    header, names = next(((row, names) for row, names in headed if set(_COLUMNS[:3]) <= set(names)), (None, []))
    if header is None:
        raise InputError(
            "has no header row.", file=table.path, remedy="Give it the columns id, part, points and comment."
        )
    places: dict[tuple[str, str], str] = {}
    for row in (row for row in table.rows if row.line > header.line):
        id, part, given, comment = (row.cell(names.index(name)) if name in names else "" for name in _COLUMNS)
        if not (given or comment):
            continue
        origin = f"{table.path}, {table.place(row)}"
        if any(cell.strip() for cell in row.cells[len(names) :]):
            raise InputError(
                "has more cells than the header.", place=origin, remedy="Put quotes around text with commas."
            )
        if not part:
            raise InputError("names no part.", place=origin, remedy="Give a part's name, or `total` for the whole.")
        student = _student(id, directory, origin)
        if (first := places.setdefault((student.id, part), table.place(row))) != table.place(row):
            raise InputError(f"repeats {first}.", place=origin, remedy="Keep one row for each student and part.")
        yield Edit(
            student, TOTAL if part.casefold() == "total" else part, given or None, comment or None, origin=origin
        )


def _student(id: str, directory: Directory, origin: str) -> Student:
    if not directory.find(id) and len(padded := directory.by_number(id)) == 1:
        return padded[0]
    try:
        return directory.one(id)
    except InputError as error:
        raise error.at(place=origin) from error

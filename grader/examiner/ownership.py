"""Whether the work was done in this student's own, current handout."""

from collections.abc import Mapping, Sequence

from grader.course.manifest import Manifest, Paper
from grader.course.stamps import Stamp, mark_of, stamp_of, stamps_in
from grader.judge.results import PartResult, held


def with_stamps_checked(
    results: Sequence[PartResult], files: Mapping[str, bytes], manifest: Manifest, paper: Paper
) -> list[PartResult]:
    right, stamps = stamp_of(manifest, paper), stamps_in(files)
    own = [stamp for stamp in stamps.values() if _is_own(stamp, right)]
    strange = [_whose(name, stamp, right) for name, stamp in stamps.items() if stamp not in own]
    current = {mark for stamp in own for mark in (stamp.marks if stamp.owner else right.marks)}

    def checked(result: PartResult) -> PartResult:
        if strange and (not own or result.status != "correct"):
            return held(result, "foreign", strange[0])
        if own and result.status != "correct" and mark_of(paper, result.exercise) not in current:
            return held(
                result, "other-numbers", "The handout that was worked in is older than this exercise's numbers."
            )
        return result

    return [checked(result) for result in results]


def has_current_stamp(files: Mapping[str, bytes], paper: Paper, exercise: str) -> bool:
    return any(mark_of(paper, exercise) in stamp.marks for stamp in stamps_in(files).values())


def _is_own(stamp: Stamp, right: Stamp) -> bool:
    """Its numbers tell even after the assignment or the student has been renamed, and within a group."""
    same_names = stamp.assignment == right.assignment and stamp.owner in ("", right.owner)
    return same_names or not set(stamp.marks).isdisjoint(right.marks)


def _whose(name: str, stamp: Stamp, right: Stamp) -> str:
    if stamp.assignment != right.assignment:
        return f"{name} is a handout of another assignment, {stamp.assignment}."
    return f"{name} is the handout of another student, {stamp.owner}."

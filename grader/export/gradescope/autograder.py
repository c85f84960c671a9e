"""What `run_autograder` starts: mark the one submission in the container."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.store import Result
from grader.errors import GraderFault, InputError
from grader.examiner.marker import Marker
from grader.export.bundle import lecture_paper
from grader.export.gradescope.identity import on_roster, read_users
from grader.export.gradescope.package import FORMAT
from grader.export.gradescope.results import STOPPED, marked, unmarked
from grader.export.wording import note_lines, part_feedback
from grader.files import read_versioned, write_json
from grader.intake.students import Directory
from grader.intake.submissions import read_files
from grader.judge.results import max_score, total_score
from grader.portable.loader.decoding import decode
from grader.run import Runner, protection
from grader.terminal import notice

TEST_AS = "student-id.txt"  # in a test run, names the student whose variant to use
_UNKNOWN = "You were not found on this assignment's roster, so your variant is not known."


def run(root: Path) -> None:
    try:
        manifest = read_manifest(root / "source" / "assignment")
        with _runner(root, manifest) as runner:
            document = _results(root, Marker(manifest, manifest.sources(), runner))
    except (InputError, GraderFault) as error:
        notice(str(error))
        document = unmarked(STOPPED, str(error))
    write_json(root / "results" / "results.json", document)


def rehearse(root: Path) -> None:
    """Raise unless the exercises load and student code can use its libraries."""
    manifest = read_manifest(root / "source" / "assignment")
    manifest.questions(manifest.papers[0])
    files = {"work.py": b"import matplotlib.pyplot\nready = 1\n"}
    with _runner(root, manifest) as runner, runner.open(files, ["ready"], 0) as work:
        if work.notes or not work.answer("ready").numbers:
            raise GraderFault(f"Student code cannot run in this image: {note_lines(work.notes)}")


def _runner(root: Path, manifest: Manifest) -> Runner:
    """As root, the child changes to an unprivileged user where Landlock is missing. No other user can."""
    for gap in protection().gaps:
        notice(f"In this container: {gap}")
    hidden = [root / "source", root / "results"]
    return Runner(manifest.settings.limits, confinement="best" if os.geteuid() == 0 else "required", hidden=hidden)


def _results(root: Path, marker: Marker) -> dict[str, Any]:
    manifest = marker.manifest
    visibility = read_versioned(root / "source" / "settings.json", FORMAT, "Export it again.")["visibility"]
    users = read_users(root / "submission_metadata.json")
    try:
        files = read_files(root / "submission")
    except InputError as error:
        return unmarked(f"Your files could not be read. {error}", str(error))
    directory = Directory(paper.student for paper in manifest.papers)
    named = decode(files.pop(TEST_AS, b"")).strip()
    students = [directory.one(named)] if named and not users else on_roster(users, directory)
    papers = [paper for paper in manifest.papers if paper.student in students]
    result = _best(marker, papers or [lecture_paper(manifest)], files)
    if users and not papers and not all(task.preset for task in manifest.tasks):
        return unmarked(_UNKNOWN, _trial(result))
    opening = "Marked" if users else "This is a test run, marked"
    lines = [f"{opening} against the variant of {result.name or result.id}.", *note_lines(result.notes)]
    return marked(result.parts, "\n".join(lines), visibility)


def _best(marker: Marker, papers: Sequence[Paper], files: Mapping[str, bytes]) -> Result:
    """A group may have solved any one member's variant."""
    results = []
    for paper in papers:
        result = marker.mark(paper, marker.manifest.questions(paper, marker.sources), files, None)
        if all(part.status == "correct" or part.review == "by-hand" for part in result.parts):
            return result
        results.append(result)
    # The variant on which we failed may be the one that they solved.
    return max(results, key=lambda result: (result.status == "ungraded", total_score(result.parts) or 0))


def _trial(result: Result) -> str:
    """Staff who try the autograder under their own name are on no roster either."""
    heading = (
        "No submitter is on the roster. Add them, run `mcgrade generate` and export again.\n"
        f"Against the lecture preset, this work would get {total_score(result.parts)} of {max_score(result.parts)}:"
    )
    return "\n\n".join([heading, *(f"{part.name}: {part.status}. {part_feedback(part)}" for part in result.parts)])


if __name__ == "__main__":
    (rehearse if "--rehearse" in sys.argv else run)(Path(sys.argv[1]))

"""What another system needs in order to mark an assignment: the manifest and the instructor's own exercises."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from grader.bank.variants import overridden
from grader.course.manifest import Drawn, Manifest, Paper, manifest_text
from grader.intake.students import Student
from grader.keeping import Keeper


def assignment_files(manifest: Manifest) -> dict[str, bytes]:
    """A folder that `read_manifest` and `grade` take wherever it is put. The course's secret is not needed."""
    manifest.sources()  # an exercise that no longer loads is better found here than on the other system
    portable = replace(manifest, course=manifest.course and Path(), retired=(), origins={})
    return {"private/manifest.json": manifest_text(portable, Path()).encode()} | manifest.own_files()


def lecture_paper(manifest: Manifest) -> Paper:
    """The assignment on each exercise's textbook instance, for staff who are on no roster."""
    sources = manifest.sources()
    variants = {
        task.id: Drawn(overridden(sources[task.id], sources[task.id].exercise.lecture, task.set), {}, "", {})
        for task in manifest.tasks
    }
    return Paper(Student("lecture", "the lecture preset"), 0, variants)


def write_files(keeper: Keeper, folder: Path, files: Mapping[str, str | bytes], *, private: bool = False) -> None:
    for name, content in files.items():
        keeper.write(folder / name, content, private=private)

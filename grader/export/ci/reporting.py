"""Handing the outcome of `mark` or `grade` to whichever CI service is listening."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.course.store import read_run
from grader.export.ci import actions, under_actions
from grader.export.ci.junit import write_junit
from grader.export.ci.marked import Marked, of_student
from grader.judge.results import PartResult, total_score
from grader.portable.loader.records import Note
from grader.reports.final import final_marks


def report_files(
    results: Iterable[tuple[str, Sequence[PartResult], Sequence[Note]]], junit: Path | None, *, stdout_taken: bool
) -> None:
    files = [Marked(file, parts, total_score(parts), notes) for file, parts, notes in results]
    if junit:
        write_junit(junit, "mcgrade", files)
    if under_actions():
        _tell_actions(actions.files_summary(files), actions.file_annotations(files), to_stderr=stdout_taken)


def report_class(root: Path, manifest: Manifest, junit: Path | None) -> None:
    title, students = manifest.settings.title, [of_student(final) for final in final_marks(root, manifest)]
    if junit:
        write_junit(junit, title, students)
    if under_actions():
        annotations = actions.class_annotations(students, read_run(Layout(root).run).problems)
        _tell_actions(actions.class_summary(title, students), annotations, to_stderr=False)


def _tell_actions(summary: Iterable[str], annotations: Iterable[actions.Annotation], *, to_stderr: bool) -> None:
    for line in actions.commands(annotations):
        click.echo(line, err=to_stderr)
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        actions.append_summary(Path(path), summary)

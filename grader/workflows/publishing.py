"""Putting an assignment on the site, and giving a late student a variant of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from grader.course.adjustments import read_adjustments
from grader.course.assignment import Assignment
from grader.course.history import changing
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import manifest_text, read_manifest
from grader.course.publication import publication_text, read_publication, terms_to_revise
from grader.course.secret import course_folder, new_secret, read_secret
from grader.intake.students import Student
from grader.progress import silently
from grader.workflows.drawing import draw_papers
from grader.workflows.handing_out import hand_out
from grader.workflows.refreshing import refresh, totals
from grader.workflows.telling import Moved, listed


def publish(root: Path, changes: Mapping[str, Any], by: str = "", *, class_files: bool = True) -> list[str]:
    """Change some of the terms, and leave the others. Returns what the user should be told."""
    manifest, counted_before = read_manifest(root), read_publication(root).counts
    recounts = terms_to_revise(root).revised(**changes).counts != counted_before and Layout(root).results.exists()
    before = totals(root, manifest, manifest.papers) if recounts else {}
    was_withdrawn = Layout(root).publication.exists() and read_publication(root).hidden
    with changing(root, "publish", by=by) as change:
        with exclusive(root):
            terms = terms_to_revise(root).revised(**changes)
            change.write(Layout(root).publication, publication_text(terms))
        told = [f"Not on the site: {terms}. The hand-ins are kept." if terms.hidden else f"On the site: {terms}."]
        if was_withdrawn and not terms.hidden and changes.keys() != {"hidden"}:
            told.append("It was hidden, and students now see it again. `publish --withdraw` hides it.")
        if read_adjustments(root).released and terms.state == "open":
            told.append("The solutions are out, so it takes no work. `mcgrade release --undo` takes them back.")
        if recounts:
            told += Moved(before, totals(root, manifest, manifest.papers)).told()
        change.tell(told)
    return told + (refresh(root, manifest, manifest.papers, class_files=class_files) if recounts else [])


def enrol(root: Path, students: Sequence[Student], by: str) -> None:
    """Nobody else's paper changes. Whoever had one before gets it back."""
    with exclusive(root):
        earlier = read_manifest(root)
        present = {paper.student.id for paper in earlier.papers}
        if not (new := {student.id: replace(student, group="") for student in students if student.id not in present}):
            return
        course = earlier.course or course_folder(root)
        assignment = Assignment(earlier.name, course, earlier.settings, earlier.tasks)
        held = {paper.student.id: paper for paper in (*earlier.retired, *earlier.papers)}
        others = [paper.student for paper in earlier.papers if earlier.settings.versions]  # the new join their versions
        drawn = draw_papers(
            assignment, [*others, *new.values()], held, read_secret(course) or new_secret(), 1, silently
        )
        retired = [paper for paper in earlier.retired if paper.student.id not in new]
        manifest = replace(earlier, papers=[*earlier.papers, *drawn[len(others) :]], retired=retired)
        with changing(root, "enrol", by=by) as change:
            change.write(Layout(root).manifest, manifest_text(manifest, root))
            hand_out(change, manifest, earlier, 1, silently, only=new)
            change.tell(listed("Added {} from the LMS, whom the roster file lacks", list(new)))

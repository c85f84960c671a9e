"""`generate`: a variant of every exercise for every student, and the files that carry it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from grader.bank.catalogue import find
from grader.course.adjustments import adjustments_text, read_adjustments
from grader.course.assignment import Assignment
from grader.course.hand_ins import hand_ins
from grader.course.history import Change, changing
from grader.course.layout import Layout
from grader.course.locking import exclusive, one_long_command
from grader.course.manifest import Manifest, Origin, Paper, manifest_text, read_manifest
from grader.course.origins import assignment_digest, roster_digest
from grader.course.records import earlier_download, kept_submission, stored_result
from grader.course.secret import new_secret, read_secret, write_secret
from grader.course.store import result_text
from grader.course.work import keep_work
from grader.errors import InputError
from grader.intake.students import Student
from grader.progress import Progress, silently
from grader.reports.final import final_marks
from grader.terminal import counted
from grader.workflows.differences import differences
from grader.workflows.drawing import draw_papers, first_paper, held_papers, offered
from grader.workflows.handing_out import hand_out
from grader.workflows.refreshing import refresh, totals
from grader.workflows.telling import Confirm, Moved, listed, unasked

_KEPT_THE_GROUPS = (
    "If being in that group was a slip, undo this change and the one that made it. "
    "The group's hand-ins count, and not their own earlier ones, for {}"
)


@dataclass(frozen=True)
class Generated:
    manifest: Manifest
    kept: int  # students who already had just these variants
    new_secret: Path | None
    told: Sequence[str] = ()


def generate(
    assignment: Assignment,
    students: Sequence[Student],
    root: Path,
    *,
    roster: Path | None = None,
    jobs: int | None = None,
    progress: Progress = silently,
    confirm: Confirm = unasked,
    by: str = "",
) -> Generated:
    """Nothing is written until every variant has been drawn and its statement filled in."""
    earlier = _earlier(assignment, root)
    students = _grouped(students, assignment.settings.groups, roster)
    origins = {"assignment": Origin(assignment.file, assignment_digest(assignment))} if assignment.file else {}
    if roster:
        origins["roster"] = Origin(roster, roster_digest(students, groups=assignment.settings.groups))
    assignment = replace(assignment, tasks=offered(assignment, earlier))
    stored_secret = read_secret(assignment.course)
    secret, held = stored_secret or new_secret(), held_papers(earlier, students)
    returning = _returning(root, earlier, assignment, students, secret) if earlier else []
    papers = draw_papers(assignment, students, held, secret, jobs, progress, returning)
    ids = {student.id for student in students}
    uses_own = any(not find(task.id, assignment.course).built_in for task in assignment.tasks)
    retired = [p for p in (*earlier.retired, *earlier.papers) if p.student.id not in ids] if earlier else []
    course = assignment.course if uses_own else None
    manifest = Manifest(assignment.name, assignment.settings, assignment.tasks, papers, course, retired, origins)
    drastic, others = differences(earlier, manifest, held) if earlier else ([], [])
    if drastic:
        confirm(drastic)
    with one_long_command(root), changing(root, "generate", by=by) as change:
        before = _totals_of_movers(root, earlier, papers, held)
        with exclusive(root):
            secret_file = None if stored_secret else write_secret(assignment.course, secret)
            if earlier:
                _note_bases(change, earlier)
                for id, paper in held.items():
                    if id != paper.student.id:
                        _move(change, paper.student.id, id)
            change.write(Layout(root).manifest, manifest_text(manifest, root))
            for name, data in manifest.own_files().items():
                change.write(Layout(root).private / name, data)
            told = [*drastic, *others, *hand_out(change, manifest, earlier, jobs, progress)]
        told += listed(_KEPT_THE_GROUPS, _left_with_other_work(root, manifest, held, secret))
        if Layout(root).results.exists():
            stale = [final.student.id for final in final_marks(root, manifest) if any(p.stale for p in final.parts)]
            told += listed("Run `mcgrade grade` again, since the marks are now stale for {}", stale)
            told += Moved(before, totals(root, manifest, [p for p in papers if p.student.id in before])).told()
            told += refresh(root, manifest, papers, progress)
        change.tell(told if earlier else [f"Made the handouts of {counted(len(papers), 'student')}."])
    same = [
        all(len(now.earlier) == len(held[p.student.id].variants.get(id, now).earlier) for id, now in p.variants.items())
        for p in papers
        if p.student.id in held
    ]
    return Generated(manifest, sum(same), secret_file, told)


def _earlier(assignment: Assignment, root: Path) -> Manifest | None:
    if root.exists() and not root.is_dir():
        raise InputError("is a file.", file=root, remedy="Give a folder as --out.")
    if not Layout(root).manifest.exists():
        return None
    earlier = read_manifest(root)
    if earlier.name != assignment.name and earlier.settings.title != assignment.settings.title:
        problem = f"already holds another assignment, {earlier.settings.title!r}."
        raise InputError(problem, file=root, remedy="Give each assignment its own --out folder.")
    return earlier


def _grouped(students: Sequence[Student], wanted: bool, roster: Path | None) -> list[Student]:
    """A roster's groups count only if the assignment asks for them."""
    if not wanted:
        return [replace(student, group="") for student in students]
    groups = {student.group for student in students} - {""}
    if not groups:
        remedy = "Add a column headed group, or take `groups = true` out of the assignment."
        raise InputError("names no groups.", file=roster, remedy=remedy)
    names = [name.strip() for group in groups for name in group.split(",")]
    if twice := [name for name in names if names.count(name) > 1]:
        remedy = "Leave only each student's group for this assignment. Moodle's grading worksheet has just those."
        raise InputError(f"has students in several groups, such as {twice[0]!r}.", file=roster, remedy=remedy)
    return list(students)


def _move(change: Change, old: str, new: str) -> None:
    """What is stored under a student's id, to their mended one."""
    layout, adjustments = Layout(change.root), read_adjustments(change.root)
    if old in adjustments.students and new not in adjustments.students:
        students = {new if id == old else id: personal for id, personal in adjustments.students.items()}
        change.write(layout.adjustments, adjustments_text(replace(adjustments, students=students)))
    with suppress(InputError):  # a damaged result is simply made again
        if (result := stored_result(change.root, old)) and not layout.result(new).exists():
            marked = result.download or result
            if work := kept_submission(change.root, marked):
                keep_work(change.root, new, marked.submission_digest, work.read())
            download = result.download and replace(result.download, id=new)
            change.write(layout.result(new), result_text(replace(result, id=new, download=download)))


def _returning(
    root: Path, earlier: Manifest, assignment: Assignment, students: Sequence[Student], secret: str
) -> list[str]:
    """Those who go back from a group to a paper that they had before, if it handed in nothing while they were in it."""
    held, returning = held_papers(earlier, students), []
    for student in students:
        paper = held.get(student.id)
        if paper is None or paper.student.group in ("", student.group):
            continue
        made = hand_ins(root, earlier, paper)
        download = earlier_download(root, paper.student.id, made)
        if download and download.parts and download.group == paper.student.group:
            continue
        if any(paper.student.id in (one.sender, *one.receipt.get("members", ())) for one in made):
            continue
        [first] = draw_papers(assignment, [student], {}, secret, 1, silently)
        past = [(id, numbers["parameters"]) for id, drawn in paper.variants.items() for numbers in drawn.earlier]
        had = [*past, *((id, drawn.parameters) for id, drawn in paper.variants.items())]
        had_its_numbers = bool(past) and all((id, drawn.parameters) in had for id, drawn in first.variants.items())
        if first.seed != paper.seed and (had_its_numbers or hand_ins(root, earlier, first)):
            returning.append(student.id)
    return returning


def _left_with_other_work(root: Path, manifest: Manifest, held: Mapping[str, Paper], secret: str) -> list[str]:
    """Those who leave a group with its paper, though they once handed in on one of their own."""
    leavers = [p for p in manifest.papers if not p.student.group and held.get(p.student.id, p).student.group]
    firsts = ((paper, first_paper(manifest.name, paper.student, secret)) for paper in leavers)
    return [paper.student.id for paper, first in firsts if first.seed != paper.seed and hand_ins(root, manifest, first)]


def _totals_of_movers(
    root: Path, earlier: Manifest | None, papers: Sequence[Paper], held: Mapping[str, Paper]
) -> dict[str, float | None]:
    """Of those who change group, since hand-ins on the site stay with the numbers that they answer."""
    now = {paper.student.id: paper.student.group for paper in papers}
    movers = [paper for id, paper in held.items() if id == paper.student.id and now[id] != paper.student.group]
    with suppress(InputError):  # such as an edited exercise that the earlier numbers no longer fit
        return totals(root, earlier, movers) if earlier and movers else {}
    return {}


def _note_bases(change: Change, earlier: Manifest) -> None:
    """Results of format 1 do not say what was set. Note it now, before that changes."""
    for paper in (*earlier.papers, *earlier.retired):
        with suppress(InputError, KeyError):  # a result or an exercise that cannot be read is marked again anyway
            if (result := stored_result(change.root, paper.student.id)) and result.parts and not result.bases:
                noted = replace(result, bases=earlier.bases(paper, earlier.sources()))
                change.write(Layout(change.root).result(result.id), result_text(noted))

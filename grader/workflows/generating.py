"""`generate`: a variant of every exercise for every student, and the files that carry it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.bank.catalogue import find
from grader.bank.loading import Loaded, load
from grader.bank.questions import Question, Task
from grader.course import versions
from grader.course.assignment import Assignment
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Drawn, Manifest, Paper, question_of, read_manifest, write_manifest
from grader.course.secret import new_secret, read_secret, write_secret
from grader.errors import InputError
from grader.files import write_atomically
from grader.handouts import handout_files, write_answer_key
from grader.intake.students import Student
from grader.judge.fairness import draw_question, planned
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.seeds import derive_seed
from grader.stats.rounds import Policy


@dataclass(frozen=True)
class Generated:
    manifest: Manifest
    kept: int  # students who already had their variants
    new_secret: Path | None


def generate(
    assignment: Assignment,
    students: Sequence[Student],
    root: Path,
    *,
    jobs: int | None = None,
    progress: Progress = silently,
) -> Generated:
    """Nothing is written until every variant has been drawn and its statement filled in."""
    earlier = _earlier_papers(assignment, root)
    stored_secret = read_secret(assignment.course)
    secret = stored_secret or new_secret()
    blank = [
        replace(earlier[student.id], student=student)
        if student.id in earlier
        else Paper(student, derive_seed(secret, "marking", assignment.name, student.id), {})
        for student in students
    ]
    dealt: dict[str, int] = {}
    if assignment.settings.versions:
        dealt = versions.deal(blank, assignment.tasks, assignment.settings.versions)
        blank = versions.shared(blank, assignment.tasks, dealt)
    drawing = run_each(partial(_drawer, assignment, secret, dealt), blank, jobs)
    drawn = {paper.student.id: paper for paper in progress(drawing, len(blank), "Drawing variants")}
    uses_own = any(not find(task.id, assignment.course).built_in for task in assignment.tasks)
    manifest = Manifest(
        assignment.name,
        assignment.settings,
        assignment.tasks,
        papers=[drawn[student.id] for student in students],
        course=assignment.course if uses_own else None,
        retired=[paper for id, paper in earlier.items() if id not in drawn],
    )
    with exclusive(root):
        secret_file = None if stored_secret else write_secret(assignment.course, secret)
        write_manifest(manifest, root)
        writing = run_each(partial(_writer, replace(manifest, papers=(), retired=()), root), manifest.papers, jobs)
        for _ in progress(writing, len(blank), "Writing handouts"):
            pass
        write_answer_key(manifest, root)
    kept = sum(
        versions.version_of(earlier[id], assignment.tasks) == dealt.get(id) for id in drawn.keys() & earlier.keys()
    )
    return Generated(manifest, kept, secret_file)


def _earlier_papers(assignment: Assignment, root: Path) -> dict[str, Paper]:
    if root.exists() and not root.is_dir():
        raise InputError("is a file.", file=root, remedy="Give a folder as --out.")
    if not Layout(root).manifest.exists():
        return {}
    earlier = read_manifest(root)
    if earlier.name != assignment.name and earlier.settings.title != assignment.settings.title:
        problem = f"already holds another assignment, {earlier.settings.title!r}."
        raise InputError(problem, file=root, remedy="Give each assignment its own --out folder.")
    return {paper.student.id: paper for paper in (*earlier.retired, *earlier.papers)}


@contextmanager
def _drawer(assignment: Assignment, secret: str, dealt: Mapping[str, int]) -> Iterator[Callable[[Paper], Paper]]:
    sources = {task.id: load(find(task.id, assignment.course)) for task in assignment.tasks}
    policy = assignment.settings.policy

    def draw(paper: Paper) -> Paper:
        variants, version = dict(paper.variants), dealt.get(paper.student.id)
        owner = paper.student.id if version is None else f"version {version}"
        for task in assignment.tasks:
            seed = derive_seed(secret, "variant", assignment.name, owner, task.id)
            variants[task.id] = _drawn(sources[task.id], task, variants.get(task.id), seed, policy, version)
        return replace(paper, variants=variants)

    yield draw


def _drawn(source: Loaded, task: Task, earlier: Drawn | None, seed: int, policy: Policy, version: int | None) -> Drawn:
    fixed = {"preset": task.preset, "set": dict(task.set)} | ({} if version is None else {"version": version})
    if earlier and earlier.fixed == fixed:
        question = planned(question_of(task, earlier, source), policy)
    else:
        question = draw_question(source, task, seed, policy)
    _require_rendering(question)
    return Drawn(question.variant.parameters, question.plans, source.digest, fixed, question.options)


def _require_rendering(question: Question) -> None:
    for template in (question.variant.source.exercise.statement, *(part.prompt for part in question.parts)):
        question.variant.render(template)


@contextmanager
def _writer(manifest: Manifest, root: Path) -> Iterator[Callable[[Paper], None]]:
    sources = manifest.sources()

    def write(paper: Paper) -> None:
        files = handout_files(manifest.settings, paper.student, manifest.questions(paper, sources))
        for name, content in files.items():
            write_atomically(Layout(root).handout(paper.student.id) / name, content)

    yield write

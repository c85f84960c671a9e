"""Drawing each student's paper. Whoever has one already keeps it, unless the assignment now asks for another."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from grader.bank.catalogue import find
from grader.bank.loading import Loaded, load
from grader.bank.questions import Task
from grader.bank.variants import Variant
from grader.course import versions
from grader.course.assignment import Assignment
from grader.course.manifest import Drawn, Manifest, Paper, asked_in, misfit, question_of
from grader.intake.students import Student, identity_key
from grader.judge.fairness import draw_question, planned
from grader.parallel import run_each
from grader.progress import Progress
from grader.seeds import derive_seed
from grader.stats.rounds import Policy


def offered(assignment: Assignment, earlier: Manifest | None) -> list[Task]:
    """The tasks with their exercises' parts and points. Those of a built-in one stay as they were first set."""
    pinned = {task.id: task.offered for task in earlier.tasks} if earlier else {}
    tasks = []
    for task in assignment.tasks:
        source, parts = load(find(task.id, assignment.course)), pinned.get(task.id)
        if not (parts and source.entry.built_in and parts.keys() >= set(task.parts or ())):
            parts = {part.name: part.points for part in Variant(source, source.exercise.lecture).parts}
        tasks.append(replace(task, offered=parts))
    return tasks


def held_papers(earlier: Manifest | None, students: Sequence[Student]) -> dict[str, Paper]:
    """The paper that each student had. One whose id was mended is known by email or name."""
    held = {paper.student.id: paper for paper in (*earlier.retired, *earlier.papers)} if earlier else {}
    ids = {student.id for student in students}
    gone = [paper for paper in (earlier.papers if earlier else ()) if paper.student.id not in ids]
    newcomers = [student for student in students if student.id not in held]
    for student in newcomers:
        same = [paper for paper in gone if _is_same_person(paper.student, student)]
        if len(same) == 1 and sum(_is_same_person(same[0].student, other) for other in newcomers) == 1:
            held[student.id] = same[0]
    return {id: paper for id, paper in held.items() if id in ids}


def draw_papers(
    assignment: Assignment,
    students: Sequence[Student],
    held: Mapping[str, Paper],
    secret: str,
    jobs: int | None,
    progress: Progress,
    returning: Collection[str] = (),
) -> list[Paper]:
    """Those who are `returning` give up the paper that they hold for their first one."""
    kept = {id: paper for id, paper in held.items() if id not in returning}
    shared = _group_papers(students, kept)
    blank = []
    for student in students:
        paper = shared.get(student.group) if student.group else kept.get(student.id)
        blank.append(replace(paper or first_paper(assignment.name, student, secret), student=student))
    dealt: dict[str, int] = {}
    if assignment.settings.versions:
        dealt = versions.deal(blank, assignment.tasks, assignment.settings.versions)
        blank = versions.shared(blank, assignment.tasks, dealt)
    drawing = run_each(partial(_drawer, assignment, secret, dealt), blank, jobs)
    drawn = {paper.student.id: paper for paper in progress(drawing, len(blank), "Drawing variants")}
    return [_with_past(drawn[student.id], held.get(student.id)) for student in students]


def first_paper(assignment: str, student: Student, secret: str) -> Paper:
    """Still without its variants, which are drawn the same every time."""
    owner = f"group {student.group}" if student.group else student.id
    return Paper(student, derive_seed(secret, "marking", assignment, owner), {})


def _is_same_person(one: Student, other: Student) -> bool:
    if one.email and other.email and identity_key(one.email) == identity_key(other.email):
        return True
    return bool(one.name) and one.name == other.name and not (one.email and other.email)


def _group_papers(students: Sequence[Student], held: Mapping[str, Paper]) -> dict[str, Paper]:
    """Each group's paper: its own, or that of a member whose earlier group is no more, as after a renaming."""
    groups = {student.group for student in students}
    papers = {paper.student.group: paper for paper in held.values() if paper.student.group in groups - {""}}
    for student in students:
        paper = held.get(student.id)
        if paper and student.group and not any(paper.seed == taken.seed for taken in papers.values()):
            papers.setdefault(student.group, paper)
    return papers


def _with_past(paper: Paper, held: Paper | None) -> Paper:
    """With a note of any numbers that the student was given before."""
    variants = dict(paper.variants)
    for id, drawn in paper.variants.items():
        own = held.variants.get(id) if held else None
        if own and own.parameters != {name: drawn.parameters.get(name) for name in own.parameters}:
            past = [*own.earlier, {"parameters": own.parameters, "options": own.options}]
            variants[id] = replace(drawn, earlier=past)
        elif own:
            variants[id] = replace(drawn, earlier=own.earlier)
    return replace(paper, variants=variants)


@contextmanager
def _drawer(assignment: Assignment, secret: str, dealt: Mapping[str, int]) -> Iterator[Callable[[Paper], Paper]]:
    sources = {task.id: load(find(task.id, assignment.course)) for task in assignment.tasks}
    policy = assignment.settings.policy

    def draw(paper: Paper) -> Paper:
        student = paper.student
        variants, version = dict(paper.variants), dealt.get(student.id)
        owner = f"group {student.group}" if student.group else student.id if version is None else f"version {version}"
        for task in assignment.tasks:
            seed = derive_seed(secret, "variant", assignment.name, owner, task.id)
            variants[task.id] = _drawn(sources[task.id], task, variants.get(task.id), seed, policy, version)
        return replace(paper, variants=variants)

    yield draw


def _drawn(source: Loaded, task: Task, earlier: Drawn | None, seed: int, policy: Policy, version: int | None) -> Drawn:
    fixed = {"preset": task.preset, "set": dict(task.set)} | ({} if version is None else {"version": version})
    if earlier and (earlier.fixed != fixed or misfit(earlier, source)):
        earlier = None
    question = (
        planned(question_of(task, earlier, source), policy) if earlier else draw_question(source, task, seed, policy)
    )
    asked, edition = asked_in(question), earlier.edition if earlier else 0
    if earlier and not source.entry.built_in:
        edition += any(earlier.asked.get(name, digest) != digest for name, digest in asked.items())
    return Drawn(question.variant.parameters, question.plans, source.digest, fixed, question.options, asked, edition)

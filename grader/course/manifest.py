"""The manifest: who was given which variant. Marking reads this, never the assignment file or the secret."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import permutations
from pathlib import Path
from typing import Any

from grader.bank.catalogue import catalogue, find
from grader.bank.loading import Loaded, load
from grader.bank.questions import Question, Task, set_question, with_options
from grader.bank.variants import Variant
from grader.course.layout import Layout
from grader.course.settings import Settings
from grader.course.work import short_digest
from grader.errors import InputError
from grader.files import as_json, files_in, read_versioned
from grader.intake.students import Student

FORMAT = 3
_MATHS = re.compile(r"\$[^$]+\$|\d+(?:\.\d+)?")


@dataclass(frozen=True)
class Drawn:
    """One student's variant of one exercise."""

    parameters: Mapping[str, Any]
    plans: Mapping[str, Mapping[str, Any]]  # sample sizes, by part
    digest: str  # of the exercise that the plans were made for
    fixed: Mapping[str, Any]  # the assignment's `preset` and `set` when it was drawn
    options: Mapping[str, Sequence[str]] = field(default_factory=dict)  # as lettered in the handout, by part
    asked: Mapping[str, str] = field(default_factory=dict)  # by part, a digest of the maths and numbers in its text
    edition: int = 0  # how often that maths has been changed since it was first handed out
    earlier: Sequence[Mapping[str, Any]] = ()  # the `parameters` and `options` of variants that this one replaced


@dataclass(frozen=True)
class Paper:
    """Everything that one student was set."""

    student: Student
    seed: int  # for the marking draws
    variants: Mapping[str, Drawn]  # by exercise id


@dataclass(frozen=True)
class Origin:
    """A file that `generate` read, and a digest of what it said."""

    path: Path
    digest: str


@dataclass(frozen=True)
class Manifest:
    name: str  # the assignment file's name without its ending
    settings: Settings
    tasks: Sequence[Task]
    papers: Sequence[Paper]
    course: Path | None = None  # the folder with the instructor's own exercises, if any are used
    # Kept so that a student or an exercise that is taken out and put back gets the same variants.
    retired: Sequence[Paper] = ()
    origins: Mapping[str, Origin] = field(default_factory=dict)  # "assignment" and "roster"

    def mates(self, paper: Paper) -> list[Paper]:
        """The student's whole group, or the student alone."""
        return self._by_group.get(paper.student.group) or [paper]

    def paper_of(self, student_id: str) -> Paper:
        return self.papers[self.numbers[student_id] - 1]

    def parted_from(self, paper: Paper) -> list[Paper]:
        """Those who have the same paper but hand in apart: whoever leaves a group keeps its paper."""
        mates = {mate.student.id for mate in self.mates(paper)}
        return [other for other in self._by_seed.get(paper.seed, ()) if other.student.id not in mates]

    def around(self, paper: Paper) -> list[Paper]:
        """All the papers that bear on this student's hand-ins."""
        return [*self.mates(paper), *self.parted_from(paper)]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By id, each student's place on the roster, from 1."""
        return {paper.student.id: number for number, paper in enumerate(self.papers, 1)}

    @cached_property
    def _by_group(self) -> dict[str, list[Paper]]:
        groups: dict[str, list[Paper]] = {}
        for paper in (paper for paper in self.papers if paper.student.group):
            groups.setdefault(paper.student.group, []).append(paper)
        return groups

    @cached_property
    def _by_seed(self) -> dict[int, list[Paper]]:
        seeds: dict[int, list[Paper]] = {}
        for paper in self.papers:
            seeds.setdefault(paper.seed, []).append(paper)
        return seeds

    def bases(self, paper: Paper, sources: Mapping[str, Loaded]) -> dict[str, str]:
        """By exercise, a digest of what was set. Marks made on another basis are stale."""
        rules: list[object] = [self.settings.false_failure_rate, self.settings.follow_through]
        rules += [self.settings.other_method] * (self.settings.other_method != Settings.other_method)
        rules += [] if self.settings.slightly_off is None else ["slightly off", self.settings.slightly_off]
        bases = {}
        for task in self.tasks:
            drawn, source = paper.variants[task.id], sources[task.id]
            setting = [
                task.points,
                task.parts,
                task.multiple_choice,
                [(p["name"], p.get("points")) for p in task.by_hand],
            ]
            edit = "" if source.entry.built_in else source.digest
            bases[task.id] = short_digest([rules, setting, edit, drawn.parameters, drawn.options, paper.student.group])
        return bases

    def sources(self) -> dict[str, Loaded]:
        return {task.id: load(find(task.id, self.course)) for task in self.tasks}

    def own_files(self) -> dict[str, bytes]:
        """The instructor's exercises that are set and any data kept beside them, but not the rest of their bank."""
        if self.course is None:
            return {}
        used = {task.id for task in self.tasks}
        unused = {entry.exercise_file.name for id, entry in catalogue(self.course).items() if id not in used}
        return {
            f"{folder}/{name}": data
            for folder in ("exercises", "solutions")
            for name, data in files_in(self.course / folder)
            if name not in unused
        }

    def questions(self, paper: Paper, sources: Mapping[str, Loaded] | None = None) -> list[Question]:
        """Pass `sources` when calling this for a whole class, to find the exercises only once."""
        sources = sources or self.sources()
        return [question_of(task, paper.variants[task.id], sources[task.id]) for task in self.tasks]


def misfit(drawn: Drawn, source: Loaded) -> str:
    """Why the stored parameters no longer suit the exercise, as after renaming one."""
    lost, new = (sorted(a.keys() - b.keys()) for a, b in permutations((drawn.parameters, source.exercise.lecture)))
    if not (lost and new and drawn.digest != source.digest):
        return ""
    return f"now has the parameter {new[0]} and no longer {lost[0]}, so the numbers that were handed out do not fit."


def question_of(task: Task, drawn: Drawn, source: Loaded) -> Question:
    if problem := misfit(drawn, source):
        raise InputError(
            problem,
            file=source.entry.exercise_file,
            remedy="Undo that change (the assignment's private/exercises has a copy), or run `mcgrade generate` "
            "again to draw new numbers.",
        )
    # A parameter added to the exercise since the variant was drawn takes its lecture value.
    variant = Variant(source, {**source.exercise.lecture, **drawn.parameters})
    question = with_options(set_question(variant, task), drawn.options)
    return replace(question, plans=drawn.plans if drawn.digest == source.digest else {})


def asked_in(question: Question) -> dict[str, str]:
    """Rewording leaves these digests alone; another number or formula does not."""
    variant = question.variant
    maths = [
        _MATHS.findall("".join(text.split()))
        for text in (variant.statement, *(variant.render(p.prompt) for p in question.parts))
    ]
    return {part.name: short_digest([maths[0], own])[:8] for part, own in zip(question.parts, maths[1:], strict=True)}


def manifest_text(manifest: Manifest, root: Path) -> str:
    def relative(path: Path) -> str:  # so that the course folder can be moved or cloned
        return Path(os.path.relpath(path.resolve(), root.resolve())).as_posix()

    origins = {
        role: {"path": relative(origin.path), "digest": origin.digest} for role, origin in manifest.origins.items()
    }
    course = manifest.course and relative(manifest.course)
    return as_json({"format": FORMAT, **asdict(manifest), "course": course, "origins": origins})


def read_manifest(root: Path) -> Manifest:
    path = Layout(root).manifest
    remedy = "Give the folder that `mcgrade generate --out` wrote, or run that command again."
    document = read_versioned(path, FORMAT, remedy)
    try:
        if document["format"] == 1:
            _from_format_1(document)
        return Manifest(
            name=document["name"],
            settings=Settings(**document["settings"]),
            tasks=[Task(**task) for task in document["tasks"]],
            papers=[_paper(paper) for paper in document["papers"]],
            course=(root.resolve() / document["course"]).resolve() if document["course"] else None,
            retired=[_paper(paper) for paper in document["retired"]],
            origins={
                role: Origin((root.resolve() / origin["path"]).resolve(), origin["digest"])
                for role, origin in document["origins"].items()
            },
        )
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({error!r}).", file=path, remedy="Restore it from a backup.") from error


def _from_format_1(document: dict[str, Any]) -> None:
    """It did not list the parts that were offered. Those of each built-in exercise are known by its digest."""
    known = json.loads(Path(__file__).with_name("format_1_parts.json").read_bytes())
    for task in document["tasks"]:
        task["offered"] = known.get(document["papers"][0]["variants"][task["id"]]["digest"])
    document["origins"] = {}


def _paper(stored: Mapping[str, Any]) -> Paper:
    student = Student(**{**stored["student"], "aliases": tuple(stored["student"]["aliases"])})
    return Paper(student, stored["seed"], {id: Drawn(**drawn) for id, drawn in stored["variants"].items()})

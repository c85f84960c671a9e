"""Writing an assignment's papers, the file that prints them all, and the key."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

from grader.course.manifest import Manifest, Paper
from grader.course.versions import version_name, version_of
from grader.destination import require_folder
from grader.errors import GraderFault, InputError
from grader.files import write_atomically
from grader.handouts.outline import one_line, student_label
from grader.intake.students import folder_name
from grader.paper.layout import exam_content, key_content
from grader.paper.nodes import markdown_node
from grader.progress import Progress, silently
from grader.spreadsheet import csv_text

Content = Mapping[str, Any]
_USUAL = "Show your working in the boxes. Programs may be written in Python with NumPy."


@dataclass(frozen=True)
class Printed:
    papers: int  # different ones
    gradable: bool  # whether each student's paper is the variant that `grade` will mark them on


@dataclass(frozen=True)
class _Original:
    """One of the different papers, and the students who get a copy."""

    file: str
    version: str  # empty when it is one student's own
    paper: Paper
    sitters: Sequence[Paper]

    @property
    def banner(self) -> str:
        return self.version and f"Version {self.version}"


def print_papers(
    manifest: Manifest, out: Path, *, versions: int | None = None, size: str = "a4", progress: Progress = silently
) -> Printed:
    require_folder(out)
    typeset = _typesetter(one_line(manifest.settings.title), size)
    originals, sources = _originals(manifest, versions), manifest.sources()
    instructions = markdown_node(manifest.settings.hand_in.strip() or _USUAL)
    copies, keys = {}, []
    for original in progress(originals, len(originals), "Setting papers"):
        questions = manifest.questions(original.paper, sources)
        content = {**exam_content(questions), "version": original.banner, "instructions": instructions}
        for sitter in original.sitters:
            student = student_label(sitter.student)
            label = " · ".join(filter(None, (student, original.banner)))
            copies[sitter.student.id] = {**content, "student": student, "label": label}
        unnamed = {**content, "student": None, "label": original.banner}
        single = unnamed if original.version else copies[original.paper.student.id]
        write_atomically(out / original.file, typeset([single], False))
        worked = bool(original.version) or len(originals) == 1
        keys.append({**key_content(questions, worked=worked), "label": single["label"]})
    write_atomically(out / "print-all.pdf", typeset([copies[p.student.id] for p in manifest.papers], False))
    write_atomically(out / "answer-key.pdf", typeset(keys, True), private=True)
    if any(original.version for original in originals):
        given = {sitter.student.id: original.version for original in originals for sitter in original.sitters}
        rows = [(p.student.id, p.student.name, given[p.student.id]) for p in manifest.papers]
        write_atomically(out / "versions.csv", csv_text([("id", "name", "version"), *rows]))
    gradable = all(_parameters(s) == _parameters(o.paper) for o in originals for s in o.sitters)
    return Printed(len(originals), gradable)


def _parameters(paper: Paper) -> dict[str, Any]:
    return {id: drawn.parameters for id, drawn in paper.variants.items()}


def _originals(manifest: Manifest, asked: int | None) -> list[_Original]:
    generated = manifest.settings.versions
    if asked and generated and asked != generated:
        raise InputError(
            f"This assignment was generated with versions = {generated}, not {asked}.",
            remedy="Leave out --versions, or change the assignment file and run generate again.",
        )
    if not (asked or generated):
        return [_Original(f"students/{folder_name(p.student.id)}.pdf", "", p, [p]) for p in manifest.papers]
    groups: dict[int, list[Paper]] = {}
    for row, paper in enumerate(manifest.papers):
        version = version_of(paper, manifest.tasks)
        groups.setdefault(row % (asked or 1) if version is None else version, []).append(paper)
    return [
        _Original(f"version-{version_name(number)}.pdf", version_name(number), group[0], group)
        for number, group in sorted(groups.items())
    ]


def _typesetter(title: str, size: str) -> Callable[[Sequence[Content], bool], bytes]:
    try:
        import typst
    except ImportError as error:
        remedy = "Install it with: pip install 'mcgrade[pdf]'"
        raise InputError("Paper exams need the pdf extra.", remedy=remedy) from error
    template = files("grader.paper").joinpath("templates", "exam.typ").read_bytes()
    # The fonts are Typst's own. The system's are only a fallback, for names in other scripts.
    compiler = typst.Compiler()

    def typeset(papers: Sequence[Content], key: bool) -> bytes:
        document = json.dumps({"title": title, "size": size, "key": key, "papers": papers})
        try:
            return cast(bytes, compiler.compile(template, format="pdf", sys_inputs={"document": document}))
        except typst.TypstError as error:
            raise GraderFault(f"A paper could not be typeset: {error}") from error

    return typeset

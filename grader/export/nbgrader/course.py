"""`export nbgrader`: adding an assignment to an nbgrader course, new or existing."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.course.manifest import Manifest, read_manifest
from grader.course.stamps import Stamp
from grader.destination import require_folder
from grader.errors import InputError
from grader.export.bundle import assignment_files, lecture_paper, write_files
from grader.export.nbgrader.places import CONFIG_FILE, assignment_name, bundles, folder, is_same_assignment, open_course
from grader.export.nbgrader.source import source_notebook
from grader.export.nbgrader.statements import side_files, statement_of
from grader.files import write_atomically
from grader.keeping import Keeper

# The steps are named as text: nbgrader would ignore a file that failed on an import, and mark without them.
_CONFIG = """
# mcgrade marks the assignments in mcgrade/, outside any kernel. Other assignments are marked as usual.
c.Autograde.sanitize_preprocessors = [
    "grader.export.nbgrader.steps.SetAside",
    "nbgrader.preprocessors.ClearOutput",
    "nbgrader.preprocessors.DeduplicateIds",
    "nbgrader.preprocessors.OverwriteKernelspec",
    "nbgrader.preprocessors.OverwriteCells",
    "nbgrader.preprocessors.CheckCellMetadata",
]
c.Autograde.autograde_preprocessors = [
    "grader.export.nbgrader.steps.Judge",
    "nbgrader.preprocessors.IgnorePattern",
    "nbconvert.preprocessors.ClearMetadataPreprocessor",
    "nbgrader.preprocessors.LimitOutput",
    "grader.export.nbgrader.steps.SaveMarks",
    "nbgrader.preprocessors.AssignLatePenalties",
    "nbgrader.preprocessors.CheckCellMetadata",
]
c.ExportApp.setdefault("plugin_class", "grader.export.nbgrader.totals.Totals")
"""


@dataclass(frozen=True)
class Written:
    name: str
    notebook: Path
    notices: Sequence[str]


def write_course(manifest: Manifest, root: Path, given_name: str | None) -> Written:
    require_folder(root)
    course, name = open_course(root), assignment_name(given_name, manifest.name)
    source, bundle = folder(course, course.source_directory, ".", name), bundles(course) / name
    taken = not is_same_assignment(read_manifest(bundle), manifest) if bundle.exists() else any(source.glob("*.ipynb"))
    if taken:
        raise InputError(f"already has another assignment called {name!r}.", file=root, remedy="Give a new --name.")
    sources, settings = manifest.sources(), manifest.settings
    lecture = manifest.questions(lecture_paper(manifest), sources)
    statements = {p.student.id: statement_of(settings, manifest.questions(p, sources)) for p in manifest.papers}
    released = side_files(manifest, statements, lecture)
    released[f"{name}.ipynb"] = (
        json.dumps(source_notebook(settings, lecture, statements.values(), Stamp(manifest.name, "", ())), indent=1)
        + "\n"
    )
    keeper = Keeper(Path(course.root))
    write_files(keeper, bundle, assignment_files(manifest), private=True)
    write_files(keeper, source, released)
    return Written(name, source / f"{name}.ipynb", [*keeper.finish(), *_configure(root / CONFIG_FILE)])


def _configure(path: Path) -> list[str]:
    """Add our steps below whatever the instructor has set, once."""
    fresh = f'c = get_config()\nc.CourseDirectory.course_id = "{assignment_name(None, path.resolve().parent.name)}"\n'
    text = path.read_bytes() if path.exists() else fresh.encode()
    if b"grader.export.nbgrader.steps" in text:
        return []
    write_atomically(path, text + b"\n" + _CONFIG.encode())
    if re.search(rb"(?m)^[^#\n]*Autograde\.\w+_preprocessors", text):
        return [f"{path} had its own steps for autograde. Add them to the two lists that now end it."]
    return []

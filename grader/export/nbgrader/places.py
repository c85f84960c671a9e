"""Where an assignment's files are in an nbgrader course."""

import re
from pathlib import Path

from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config
from traitlets.config.loader import PyFileConfigLoader

from grader.course.manifest import Manifest
from grader.errors import InputError

CONFIG_FILE = "nbgrader_config.py"


def open_course(root: Path) -> CourseDirectory:
    """With the folder names, database and late rules that the course's own configuration gives."""
    config = Config()
    try:
        if (root / CONFIG_FILE).is_file():
            config = PyFileConfigLoader(CONFIG_FILE, str(root)).load_config()
        config.CourseDirectory.root = str(root.resolve())
        return CourseDirectory(config=config)
    except Exception as error:  # it is the instructor's Python, which can raise anything
        problem = f"fails with {type(error).__name__}: {error}."
        raise InputError(problem, file=root / CONFIG_FILE, remedy="Correct it.") from error


def assignment_name(given: str | None, default: str) -> str:
    """nbgrader puts the name into paths, patterns and CSV without escaping it."""
    safe = re.sub(r"[^\w-]+", "-", given or default).strip("-") or "assignment"
    if given is not None and given != safe:
        raise InputError(f"{given!r} cannot name an assignment.", remedy=f"Use letters, digits, - and _, as in {safe}.")
    return safe


def bundles(course: CourseDirectory) -> Path:
    """The folder with a manifest for each exported assignment. nbgrader never hands it out."""
    return Path(course.root, "mcgrade")


def is_same_assignment(exported: Manifest, manifest: Manifest) -> bool:
    """By name and title, or after a change of title by the variants."""
    if (exported.name, exported.settings.title) == (manifest.name, manifest.settings.title):
        return True
    papers = {paper.student.id: paper for paper in manifest.papers}
    return any(paper.student.id in papers and papers[paper.student.id].seed == paper.seed for paper in exported.papers)


def folder(course: CourseDirectory, step: str, student: str, assignment: str) -> Path:
    return Path(course.format_path(step, student, assignment))

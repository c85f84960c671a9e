"""The demo's course folder."""

import shutil
from pathlib import Path

from grader.course.manifest import read_manifest
from grader.course.secret import SECRET_FILE, write_secret
from grader.demo.students import CLASS, submission
from grader.errors import InputError
from grader.files import write_atomically
from grader.workflows.starting import STARTER, start_course

# Fixed, so that the demo is the same everywhere.
_SECRET = "the public secret of the demo: never set real work with it"
_A_PATH = """
[[exercise]]
id = "euler-maruyama"
parts = ["euler_path"]
preset = "lecture"
"""


def is_demo(folder: Path) -> bool:
    secret = folder / SECRET_FILE
    return secret.is_file() and secret.read_bytes().strip() == _SECRET.encode()


def prepare(folder: Path, root: Path) -> None:
    """A course with a simulated roster. An earlier demo is replaced; any other folder must be empty."""
    if is_demo(folder):
        shutil.rmtree(root, ignore_errors=True)
    elif folder.is_dir() and any(folder.iterdir()):
        raise InputError("already holds other files.", file=folder, remedy="Give a new folder as --out.")
    start_course(folder)
    write_atomically(folder / "assignment.toml", (STARTER / "assignment.toml").read_text("utf-8") + _A_PATH)
    write_secret(folder, _SECRET)
    rows = [f"s{n:02},Simulated student {n},s{n:02}@example.edu\n" for n in range(1, len(CLASS) + 1)]
    write_atomically(folder / "roster.csv", "id,name,email\n" + "".join(rows))


def hand_in(root: Path, submissions: Path) -> None:
    manifest = read_manifest(root)
    sources = manifest.sources()
    for habits, paper in zip(CLASS, manifest.papers, strict=True):
        for name, text in submission(habits, manifest.questions(paper, sources)).items():
            write_atomically(submissions / paper.student.id / name, text)
    write_atomically(submissions / "untitled.py", "# A simulated file that belongs to nobody on the roster.\n")

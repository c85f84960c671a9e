"""`export github` and `export gitlab`: a repository for each student, and one for staff."""

import re
from pathlib import Path
from typing import Literal

from grader.course.manifest import Manifest
from grader.course.stamps import stamp_of
from grader.destination import require_folder
from grader.export.bundle import assignment_files, write_files
from grader.export.wheel import WHEEL_NAME, wheel
from grader.files import as_json, write_atomically
from grader.handouts import handout_files
from grader.intake.students import folder_name
from grader.keeping import Keeper
from grader.portable.loader.decoding import decode

Service = Literal["github", "gitlab"]
_STUDENT_FILE = {"github": ".github/workflows/self-check.yml", "gitlab": ".gitlab-ci.yml"}
_STAFF_FILE = {"github": ".github/workflows/mark.yml", "gitlab": ".gitlab-ci.yml"}
_IGNORED = """\
/repositories/
/assignment/results/
/assignment/private/.lock
/assignment/private/work/
/junit.xml
/clone.log
"""


def write_repositories(manifest: Manifest, out: Path, service: Service, name: str) -> list[str]:
    """`name` is the assignment's on the site. Returns where any files that had been edited are kept."""
    require_folder(out)
    keeper = Keeper(out)
    staff: dict[str, str | bytes] = {
        _STAFF_FILE[service]: _template(f"{service}-staff.yml").replace("@WHEEL@", WHEEL_NAME),
        "clone.sh": _template("clone.sh"),
        ".gitignore": _IGNORED,
        ".gitattributes": "*.sh text eol=lf\n",
        WHEEL_NAME: wheel(),
        **{f"assignment/{name}": data for name, data in assignment_files(manifest).items()},
    }
    write_files(keeper, out / "staff", staff, private=True)
    listing = out / "staff" / "repositories.tsv"
    write_atomically(listing, _listing(manifest, listing), private=True)
    sources, shared = manifest.sources(), {_STUDENT_FILE[service]: _template(f"{service}-student.yml")}
    shared["mcgrade_check.json"] = as_json({"format": 1, "assignment": name})
    if service == "github":
        shared[".github/workflows/hand-in.yml"] = _template("github-hand-in.yml")
    for paper in manifest.papers:
        folder = out / "students" / folder_name(paper.student.id)
        questions = manifest.questions(paper, sources)
        write_files(
            keeper, folder, handout_files(manifest.settings, paper.student, questions, stamp_of(manifest, paper))
        )
        write_files(keeper, folder, shared)
    return keeper.finish()


def _listing(manifest: Manifest, path: Path) -> str:
    """The instructor's own lines are kept, and new students added."""
    lines = decode(path.read_bytes()).splitlines() if path.exists() else []
    lines = lines or ["student\trepository"]
    listed = {line.partition("\t")[0] for line in lines[1:]}
    names = {line.partition("\t")[2].lower() for line in lines[1:]}
    for folder in (folder_name(paper.student.id) for paper in manifest.papers):
        if folder not in listed:
            name = re.sub(r"[^A-Za-z0-9_.-]", "-", f"{manifest.name}-{folder}")
            while name.lower() in names:  # Åsa and Æsa must not share a repository
                name += "-2"
            names.add(name.lower())
            lines.append(f"{folder}\t{name}")
    return "".join(f"{line}\n" for line in lines)


def _template(name: str) -> str:
    return (Path(__file__).parent / "templates" / name).read_text("utf-8")

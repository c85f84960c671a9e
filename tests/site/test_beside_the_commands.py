"""The site goes on while commands run, and notices when the marking code has changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

import grader
from grader.course.layout import Layout
from grader.workflows.gathering import Options
from grader.workflows.grading import grade
from tests.site.in_process import INVERSE, VALUE, InProcess, sheet

ROOT = Path(grader.__file__).parents[1]


def write(folder, **sheets):
    folder.mkdir()
    for id, text in sheets.items():
        (folder / f"{id}.txt").write_text(text)
    return folder


def test_work_is_marked_and_staff_decide_in_the_middle_of_a_grade(course, tmp_path):
    name = course.assign()

    def meanwhile(outcomes, total, label):
        if label == "Marking":
            yield next(outcomes)
            for id in ("kim", "lee"):
                course.send(name, id, {"a.txt": sheet(exp_inverse=INVERSE)})
                assert course.result(name, id, 1)["parts"][0]["status"] == "correct"
            course.run("override", course.folder / name, "max", "exp_inverse", "--points", 0.5)
        yield from outcomes

    download = write(tmp_path / "in", **dict.fromkeys(("kim", "lee", "max"), sheet(exp_inverse="u", exp_value=VALUE)))
    grade(course.folder / name, download, Options(jobs=1, confinement="best"), meanwhile)
    assert course.grades(name) == {"kim": "2", "lee": "2", "max": "1.5"}
    for id, total in course.grades(name).items():
        assert f"<b>{total}</b> / 3" in Layout(course.folder / name).feedback(id).read_text("utf-8")


def test_work_that_comes_while_grade_waits_at_its_question_is_kept_when_the_answer_is_no(course, tmp_path):
    name = course.assign()
    course.grade(name, {f"{id}.txt": sheet(exp_value=VALUE) for id in ("kim", "lee")})

    def refuse(consequences):
        course.send(name, "kim", {"a.txt": sheet(exp_inverse=INVERSE)})
        raise KeyboardInterrupt(consequences[-1])

    download = write(tmp_path / "in", kim=sheet(exp_value=7), lee=sheet(exp_value=7))
    with pytest.raises(KeyboardInterrupt, match="Lowered the marks of 2"):
        grade(course.folder / name, download, Options(jobs=1, confinement="best"), confirm=refuse)
    assert course.grades(name) == {"kim": "2", "lee": "1", "max": ""}


@pytest.fixture
def marked_by_a_bug(tmp_path):
    """A course whose right answers got nothing from a copy of mcgrade with the same version number."""
    for package in ("grader", "mcref", "exercises", "solutions"):
        shutil.copytree(ROOT / package, tmp_path / "copy" / package, ignore=shutil.ignore_patterns("__pycache__"))
    formula = tmp_path / "copy/grader/kinds/formula.py"
    formula.write_text(formula.read_text("utf-8").replace('Verdict(1.0, "Right.")', 'Verdict(0.0, "A bug.")'), "utf-8")
    (tmp_path / "course").mkdir()
    course = InProcess(tmp_path / "course").start()
    name = course.assign()
    course.send(name, "kim", {"a.txt": sheet(exp_inverse=INVERSE)})
    download = write(tmp_path / "in", lee=sheet(exp_inverse=INVERSE))
    command = [sys.executable, "-m", "grader", "grade", course.folder / name, download, "--jobs", "1"]
    subprocess.run(command, cwd=tmp_path / "copy", env=os.environ | {"PYTHONPATH": ""}, check=True, capture_output=True)
    assert course.grades(name) == {"kim": "0", "lee": "0", "max": ""}
    yield course, name
    course.kill()


def test_a_fix_to_the_marking_code_is_told_and_reaches_marks_by_grade_or_by_sending_again(marked_by_a_bug):
    course, name = marked_by_a_bug
    assert "marking code has changed since the work of 2 students" in course.run("report", course.folder / name)
    assert course.send(name, "kim", {"a.txt": sheet(exp_inverse=INVERSE)}).json == {"attempt": 1}
    assert course.grades(name) == {"kim": "1", "lee": "0", "max": ""}
    assert "marking code has changed" not in course.grade(name)
    assert course.grades(name) == {"kim": "1", "lee": "1", "max": ""}


def test_behind_a_proxy_no_redirect_drops_to_http(own_site):
    name = own_site.assign()
    own_site.start(("--url", "https://mc.example.edu"))
    for path in (f"/go/{own_site.token('kim')}", f"/a//{name}", "/staff//a/week1", "/practice//x"):
        reply = requests.get(own_site.url + path, headers={"Host": "mc.example.edu"}, allow_redirects=False)
        assert reply.headers["Location"].startswith(("/", "https://mc.example.edu/")), path

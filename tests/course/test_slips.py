"""A zero needs evidence: each slip is held for staff, and plain work is not."""

import json
import subprocess

import pytest

from grader.course.store import read_result
from tests.course.conftest import RIGHT


def notebook(*cells, language="python"):
    made = [{"cell_type": kind, "source": text, "metadata": {}} for kind, text in cells]
    return json.dumps({"nbformat": 4, "cells": made, "metadata": {"kernelspec": {"language": language}}})


SAMPLER = RIGHT.replace('exp_inverse = "-ln(1-u)/3"\n', "")
WRONG = RIGHT.replace("(1-u)/3", "(1-u)/7")
WHOLE = notebook(("code", RIGHT))
SLIPS = {
    "empty": ({"answers.py": ""}, "ungraded", "no-answer"),
    "cut off": ({"answers.ipynb": WHOLE[: len(WHOLE) // 2]}, "ungraded", "no-answer"),
    "sign-in page": ({"answers.ipynb": "<!DOCTYPE html><title>Sign in</title>"}, "ungraded", "no-answer"),
    "pointer": ({"answers.ipynb": "version https://git-lfs.github.com/spec/v1\n"}, "ungraded", "no-answer"),
    "R": ({"a.ipynb": notebook(("code", "exp_inverse <- 1"), language="R")}, "ungraded", "no-answer"),
    "PDF beside": ({"a.py": SAMPLER, "by hand.pdf": "%PDF-1.7"}, "provisional", "elsewhere"),
    "Markdown": (
        {"a.ipynb": notebook(("code", SAMPLER), ("markdown", "I get -ln(1-u)/3"))},
        "provisional",
        "elsewhere",
    ),
    "comment": ({"a.py": SAMPLER + '# exp_inverse = "-ln(1-u)/3"\n'}, "provisional", "elsewhere"),
    "other name": ({"a.py": SAMPLER + 'my_answer = "-ln(1-u)/3"\n'}, "provisional", "elsewhere"),
    "later is wrong": ({"work.py": RIGHT, "work_final.py": WRONG}, "provisional", "clash"),
    "later is right": ({"work.py": WRONG, "work (1).py": RIGHT}, "graded", "clash"),
    "below the blank": ({"a.py": SAMPLER + 'exp_inverse = ...\n"-ln(1-u)/3"\n'}, "provisional", "elsewhere"),
    "Python's ^": ({"a.py": SAMPLER + "exp_inverse = 3^2\n"}, "provisional", "unreadable"),
    "merge conflict": ({"a.py": f"<<<<<<< HEAD\n{RIGHT}=======\n{WRONG}>>>>>>> b\n"}, "provisional", "elsewhere"),
    "newer Python, and a blank": ({"a.py": "type Draws = list\n" + SAMPLER}, "graded", ""),
    "plainly wrong": ({"a.py": WRONG}, "graded", ""),
    "right, with notes": ({"a.py": RIGHT, "notes.pdf": "%PDF-1.7"}, "graded", ""),
}


def first_part(course, id="kim"):
    return read_result(course.out / f"results/students/{id}.json").parts[0]


def handout(course, id, root=None):
    return ((root or course.out) / "handouts" / id / "answers.py").read_text("utf-8")


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_held_and_plain_work_is_not(course, slip):
    files, status, review = SLIPS[slip]
    course.generate()
    for name, text in files.items():
        course.write(f"in/kim/{name}", text)
    said = course.grade("--no-feedback").output
    assert (course.grades()["kim"][2], first_part(course).review) == (status, review)
    assert (course.grades()["kim"][0] == "") == (status == "ungraded")
    assert ("To review" in said) == bool(review)


def test_a_blank_in_readable_work_is_a_zero_but_a_blank_handout_is_not(course):
    course.generate()
    course.write("in/kim.py", handout(course, "kim") + SAMPLER)
    course.write("in/lee.py", handout(course, "lee"))
    course.grade()
    assert (course.grades()["kim"], course.grades()["lee"]) == (("2", "4", "graded"), ("", "4", "ungraded"))


def test_a_classmates_or_another_weeks_handout_is_noticed(course):
    course.generate()
    course.write("other.toml", (course.folder / "week.toml").read_text().replace("Week 3", "Week 4"))
    course.run(
        "generate",
        course.folder / "other.toml",
        "--roster",
        course.folder / "roster.csv",
        "--out",
        course.folder / "w4",
    )
    course.write("in/kim.py", handout(course, "lee") + WRONG)
    course.write("in/lee.py", handout(course, "lee", course.folder / "w4") + WRONG)
    course.grade()
    assert "another student, lee" in first_part(course).feedback
    assert "another assignment, other" in first_part(course, "lee").feedback
    assert [course.grades()[id][2] for id in ("kim", "lee")] == ["provisional"] * 2


def test_accepting_lapses_when_the_work_changes(course):
    course.generate()
    course.write("in/kim.py", "")
    course.grade()
    course.run("override", course.out, "kim", "--accept")
    assert course.grades()["kim"] == ("0", "4", "graded")
    course.write("in/kim.py", "\n")
    course.grade()
    assert course.grades()["kim"] == ("", "4", "ungraded")


def test_a_repository_is_marked_at_a_recorded_commit_and_an_untouched_one_is_absent(course):
    course.generate()
    for id, added in (("kim", RIGHT), ("lee", "")):
        course.write(f"in/{id}/answers.py", handout(course, id) + added)
        script = "git init -q && git add . && git -c user.name=a -c user.email=a@example.org commit -qm work"
        subprocess.run(script, shell=True, cwd=course.folder / "in" / id, check=True)
    course.grade()
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=course.folder / "in/kim", text=True).strip()
    assert read_result(course.out / "results/students/kim.json").commit == commit
    assert course.grades()["lee"] == ("", "4", "absent")

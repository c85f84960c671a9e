"""A course as any format wrote it must open, whole, in every later release. Never regenerate `stored/`."""

import json
import shutil
from pathlib import Path

import pytest

from grader.course.manifest import read_manifest
from grader.course.store import read_result, read_run

STORED = Path(__file__).parent / "stored"
# 001: a right mean, inverse and choice, a sampler with a lost shift, and 1.5 by hand.
GRADES = {"001": ("6.5", "8", "graded"), "002": ("0", "8", "graded"), "003": ("", "8", "absent")}


@pytest.fixture(params=["format-1", "format-2"])
def stored(course, request):
    shutil.copytree(STORED / request.param, course.folder, dirs_exist_ok=True)
    (course.folder / "submissions").rename(course.folder / "in")
    (course.folder / "week").rename(course.out)
    (course.out / "results/grades.csv").unlink()
    return course


def test_results_and_overrides_give_the_same_gradebook(stored):
    assert stored.run("report", stored.out).exit_code == 0
    assert stored.grades() == GRADES
    assert "Say more." in (stored.out / "results/feedback/001.html").read_text("utf-8")
    sampler = read_result(stored.out / "results/students/001.json").parts[1]
    assert (sampler.mistake, sampler.evidence["rounds"][0]["n"]) == ("lost-shift", 52_000)
    assert read_run(stored.out / "results/run.json").problems[0].kind == "unmatched"


def test_the_manifest_and_an_own_exercise_still_mark(stored):
    assert stored.grade("--force").exit_code == 0
    assert stored.grades() == GRADES


def test_the_assignment_generates_the_same_variants(stored):
    def parameters():
        return [{id: drawn.parameters for id, drawn in p.variants.items()} for p in read_manifest(stored.out).papers]

    before = parameters()
    assert stored.generate().exit_code == 0
    assert parameters() == before


@pytest.mark.parametrize("name", ["private/manifest.json", "private/adjustments.json"])
def test_a_later_format_is_refused_and_left_alone(stored, name):
    later = json.dumps({**json.loads((stored.out / name).read_bytes()), "format": 99})
    (stored.out / name).write_text(later)
    result = stored.grade()
    assert (result.exit_code, "Upgrade mcgrade" in result.stderr) == (2, True)
    assert (stored.out / name).read_text() == later


@pytest.mark.parametrize("stored", ["settled"], indirect=True)
def test_a_decision_on_work_that_is_slightly_off_stands_through_a_regrade(stored):
    for command in (["report", stored.out], stored.grade_arguments("--force")):
        assert stored.run(*command).exit_code == 0
        assert stored.grades() == {"001": ("0.25", "1", "graded")}


@pytest.mark.parametrize("stored", ["format-2"], indirect=True)
def test_the_history_and_the_kept_work_still_serve(stored):
    assert "the lecturer" in stored.run("history", stored.out).output
    assert stored.run("undo", stored.out).exit_code == 0
    assert stored.run("grade", stored.out, "--force", "--allow-unconfined").exit_code == 0
    assert stored.grades()["001"] == ("5", "8", "provisional")

"""Work that is slightly off waits for one decision of staff."""

import pytest

from tests.site.in_process import INVERSE, SAMPLER, VALUE, script

# A mean that is 1.5% too high, which no rounding of 3 or 68/67 explains.
OFF = script(SAMPLER.replace("/ 3", "/ 3 * 68 / 67"), exp_inverse=INVERSE, exp_value=VALUE)
PART = "sample_exponential"


def standing(course, name):
    return [(course.total(name, id), course.row(name, id)["status"]) for id in ("kim", "lee", "max")]


@pytest.fixture
def name(course):
    name = course.assign()
    for id, code in (("kim", OFF), ("lee", OFF), ("max", OFF.replace(" * 68 / 67", ""))):
        course.send(name, id, {"answers.py": code})
    assert standing(course, name) == [(3, "provisional"), (3, "provisional"), (3, "graded")]
    return name


def test_one_decision_settles_all_and_later_work_and_can_be_undone(course, name):
    folder = course.folder / name
    assert "Slightly off" in course.result(name, "kim", 1)["parts"][2]["feedback"]
    course.run("settle", folder, "kim", PART, "--points", 0.25, "--comment", "Check the rate.")
    assert standing(course, name) == [(2.25, "graded"), (2.25, "graded"), (3, "graded")]
    course.send(name, "max", {"answers.py": OFF})
    assert standing(course, name)[2] == (2.25, "graded")
    course.run("override", folder, "lee", PART, "--points", 1)
    course.run("settle", folder, "kim", PART, "--remove")
    assert standing(course, name) == [(3, "provisional"), (3, "graded"), (3, "provisional")]
    course.run("undo", folder)
    assert standing(course, name) == [(2.25, "graded"), (3, "graded"), (2.25, "graded")]


def test_the_marking_page_settles_all_who_are_alike(course, name):
    page = course.browser(staff="Ada").tab(f"/staff/a/{name}/mark/{PART}")
    page.post(page.path, points="0.5", alike="on")
    assert standing(course, name) == [(2.5, "graded"), (2.5, "graded"), (3, "graded")]


def test_a_fixed_share_holds_nothing(course):
    name = course.assign(settings="slightly_off = 0.75")
    course.send(name, "kim", {"answers.py": OFF})
    assert (course.total(name, "kim"), course.row(name, "kim")["status"]) == (2.75, "graded")

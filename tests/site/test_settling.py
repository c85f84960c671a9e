"""Work that is slightly off waits for one decision of staff."""

import pytest

from grader.site.staff import key_of
from tests.site.in_process import A_DAY_LATE, DEADLINE, INVERSE, SAMPLER, VALUE, script, words

# A mean that is 1.5% too high, which no rounding of 3 or 68/67 explains.
OFF = script(SAMPLER.replace("/ 3", "/ 3 * 68 / 67"), exp_inverse=INVERSE, exp_value=VALUE)
RIGHT = OFF.replace(" * 68 / 67", "")
PART = "sample_exponential"


def standing(course, name):
    return [(course.total(name, id), course.row(name, id)["status"]) for id in ("kim", "lee", "max")]


def marking_page(course, name, id):
    with course.app.app_context():
        key = key_of(course.site.workers.bench.assignment(name), id)
    return course.browser(staff="Ada").tab(f"/staff/a/{name}/mark/{PART}/{key}")


def feedback(course, name, id):
    return words(course.browser(id).get(f"/a/{name}/feedback").text)


@pytest.fixture
def name(course):
    name = course.assign()
    for id, code in (("kim", OFF), ("lee", OFF), ("max", RIGHT)):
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
    assert "changed the marks of 2 students." in words(page.post(page.path, points="0.5").text)
    assert standing(course, name) == [(2.5, "graded"), (2.5, "graded"), (3, "graded")]


def test_a_decision_for_all_is_shown_and_only_ticking_replaces_it(course, name):
    course.send(name, "max", {"answers.py": OFF})
    page = marking_page(course, name, "kim")
    page.post(page.path, points="0.5", comment="Check the rate.")
    page = marking_page(course, name, "max")
    assert "stands for them: 0.5 of 1 from Ada, with the comment “Check the rate.”" in words(page.page)
    page.post(page.path, comment="Come and see me.")
    assert "Come and see me." in feedback(course, name, "max")
    page = marking_page(course, name, "max")
    page.post(page.path, points="1", comment="Thanks for your email.")
    assert standing(course, name) == [(2.5, "graded"), (2.5, "graded"), (3, "graded")]
    told = feedback(course, name, "kim")
    assert ("Check the rate." in told, "Come and see me." in told, "your email" in told) == (True, False, False)
    page = marking_page(course, name, "kim")
    assert "2 now" in words(page.page)
    assert "changed the marks of 2 students." in words(page.post(page.path, points="0.25", alike="on").text)
    assert standing(course, name) == [(2.25, "graded"), (2.25, "graded"), (3, "graded")]


@pytest.mark.parametrize("typed", [{"comment": "Come and see me."}, {"points": "0.5", "individual": "on"}])
def test_what_looks_meant_for_one_student_does_not_go_to_all(course, name, typed):
    page = marking_page(course, name, "kim")
    assert page.post(page.path, **typed).status_code == 400
    assert standing(course, name) == [(3, "provisional"), (3, "provisional"), (3, "graded")]


def test_the_box_is_unticked_beside_a_personal_comment_or_a_decision_made_meanwhile(course, name):
    course.run("override", course.folder / name, "kim", PART, "--comment", "Come and see me.")
    assert "alike" not in marking_page(course, name, "kim").fields
    page = marking_page(course, name, "lee")
    course.run("settle", course.folder / name, "lee", PART, "--points", 0.5)
    refused = page.post(page.path, points="1")
    assert (refused.status_code, 'name="alike">' in refused.text) == (409, True)


def test_a_late_answer_is_passed_over_only_for_now_while_the_earlier_one_waits(course, clock):
    name = course.assign()
    course.run("deadline", course.folder / name, *DEADLINE)
    for id in ("kim", "lee"):
        course.send(name, id, {"answers.py": OFF})
    clock.time = A_DAY_LATE
    for id in ("kim", "lee"):
        course.send(name, id, {"answers.py": RIGHT})
    [notice] = course.result(name, "kim", 2)["notices"]
    assert notice.endswith("That holds for now, while the earlier one waits for staff.")
    course.run("override", course.folder / name, "lee", PART, "--accept")
    course.run("settle", course.folder / name, "kim", PART, "--points", 0.25)
    assert (course.total(name, "kim"), course.result(name, "kim", 2)["notices"]) == (2.75, [])
    [notice] = course.result(name, "lee", 2)["notices"]
    assert (course.total(name, "lee"), notice.endswith("than the earlier one.")) == (3, True)


@pytest.mark.parametrize("part", [[PART], []])
def test_a_mark_that_staff_let_stand_comes_first_until_the_work_changes(course, name, part):
    course.run("override", course.folder / name, "lee", *part, "--accept")
    course.run("settle", course.folder / name, "kim", PART, "--points", 0.25)
    assert standing(course, name)[:2] == [(2.25, "graded"), (3, "graded")]
    assert "Staff have let this mark stand." in feedback(course, name, "lee")
    course.send(name, "lee", {"answers.py": OFF.replace(VALUE, "0.19989")})
    assert standing(course, name)[1] == (3, "graded")
    course.send(name, "lee", {"answers.py": OFF.replace("/ 3 * 68 / 67", "* 68 / 67 / 3")})
    assert standing(course, name)[1] == (2.25, "graded")


def test_a_student_with_a_mark_of_their_own_is_not_told_the_groups(course, name):
    course.run("override", course.folder / name, "lee", PART, "--points", 1)
    said = course.run("settle", course.folder / name, "kim", PART, "--points", 0.25, "--comment", "Check the rate.")
    assert "still holds for lee." in words(said)
    assert ["Check the rate." in feedback(course, name, id) for id in ("kim", "lee")] == [True, False]
    assert "Staff will decide" not in feedback(course, name, "lee")


@pytest.mark.parametrize("part", [[PART], []])
def test_letting_a_mark_stand_can_be_taken_back(course, name, part):
    course.run("override", course.folder / name, "lee", *part, "--accept")
    course.run("settle", course.folder / name, "kim", PART, "--points", 0.25)
    assert "Nothing was changed" not in course.run("override", course.folder / name, "lee", *part, "--remove")
    assert standing(course, name)[1] == (2.25, "graded")


def test_a_fixed_share_holds_nothing(course):
    name = course.assign(settings="slightly_off = 0.75")
    course.send(name, "kim", {"answers.py": OFF})
    assert (course.total(name, "kim"), course.row(name, "kim")["status"]) == (2.75, "graded")

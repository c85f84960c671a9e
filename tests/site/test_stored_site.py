"""What the site stored must open, whole, in every later release. Never regenerate the folder."""

import json
import shutil
from pathlib import Path

import pytest

from grader.course.history import read_history
from grader.errors import InputError
from grader.site.lti.platforms import read_platforms
from grader.workflows.undoing import undo
from tests.site.in_process import InProcess

STORED = Path(__file__).parents[1] / "course/stored/site-1"


def test_links_drafts_terms_and_hand_ins_still_serve(own_site):
    shutil.copytree(STORED, own_site.folder, dirs_exist_ok=True)
    (own_site.folder / "site").rename(own_site.folder / ".mcgrade-site")  # stored under a name that git keeps
    token = (own_site.folder / "token-of-kim.txt").read_text()
    assert own_site.start().token("kim") == token
    assert own_site.marked("week1", "kim")["score"] == 2
    page = own_site.visitor("kim").get("/a/week1").text
    assert 'value="0.4321"' in page
    assert "1 of 2 attempts used" in page
    own_site.run("grade", own_site.folder / "week1", "--force", "--allow-unconfined", "--jobs", 1)
    assert own_site.grades("week1")["kim"] == "2"
    assert read_platforms(own_site.folder)[0].context_id == "42"


@pytest.fixture
def mid_term(tmp_path):
    """As release ff8827b left it. In week1, the group of kim and lee typed two answers and then sent a third, and staff
    gave lee half a point for that; max's download followed his attempt; and ana's second attempt was undone. week2 is
    held, allows one attempt, and has been withdrawn."""
    yield (course := opened("mid-term", tmp_path))
    course.kill()


def opened(name, folder):
    course = InProcess(folder)
    shutil.copytree(STORED.with_name(name), folder, dirs_exist_ok=True)
    (folder / "site").rename(folder / ".mcgrade-site")
    return course.start()


AS_LEFT = {"kim": "1", "lee": "0.5", "max": "2", "ana": "1"}


def test_a_course_in_mid_term_has_the_same_links_attempts_drafts_and_marks(mid_term):
    assert {id: mid_term.token(id) for id in AS_LEFT} == json.loads((mid_term.folder / "tokens.json").read_text())
    tab = mid_term.browser("lee").tab("/a/week1")
    assert (tab.fields["answer-exp_value"], "2 of 4 attempts used" in tab.page) == ("0.4321", True)
    assert [mid_term.result("week1", "kim", attempt)["score"] for attempt in (1, 2)] == [2, 1]
    for command in (["report"], ["publish", "--close"], ["publish", "--withdraw"], ["publish"], ["grade"], ["undo"]):
        mid_term.run(command[0], mid_term.folder / "week1", *command[1:])
        assert mid_term.grades("week1") == AS_LEFT, command
    assert mid_term.for_the_lms("week1", "lee") == [0.5, 3]


def test_it_keeps_its_old_rule_until_staff_change_its_terms(mid_term):
    mid_term.send("week1", "ana", {"answers.txt": "exp_inverse = u\n"})
    assert mid_term.grades("week1") == AS_LEFT | {"ana": "0"}
    assert "kim (1 to 3)" in mid_term.run("publish", mid_term.folder / "week1", "--counts", "latest")
    assert mid_term.grades("week1") == {"kim": "3", "lee": "2.5", "max": "3", "ana": "1"}
    mid_term.run("override", mid_term.folder / "week1", "kim", "exp_value", "--points", 0)
    assert (mid_term.total("week1", "kim"), mid_term.total("week1", "lee")) == (2, 2.5)


def test_the_old_rule_cannot_be_brought_back_over_work_that_came_part_by_part(mid_term):
    folder = mid_term.folder / "week1"
    mid_term.run("publish", folder, "--counts", "latest")
    mid_term.run("undo", folder)
    assert mid_term.grades("week1") == AS_LEFT
    mid_term.run("publish", folder, "--counts", "latest")
    mid_term.send("week1", "kim", {"more.txt": "exp_value = 0.19990\n"})
    with pytest.raises(InputError, match="has had work marked since"):
        undo(folder, None)
    assert mid_term.total("week1", "kim") == 3


def test_one_of_its_decisions_can_be_undone_after_a_newer_one(mid_term):
    folder = mid_term.folder / "week1"
    number = next(entry.number for entry in read_history(folder) if entry.action == "override")
    mid_term.run("override", folder, "ana", "exp_inverse", "--points", 1)
    mid_term.run("undo", folder, number)
    assert mid_term.grades("week1") == AS_LEFT | {"lee": "1", "ana": "2"}


def test_under_the_old_rule_a_choice_lasts_until_the_part_is_answered_again(mid_term):
    mid_term.run("override", mid_term.folder / "week1", "kim", "exp_inverse", "--attempt", 1)
    for sheet, total in (("exp_value = 0.5\n", 1), ("exp_inverse = u\n", 0)):
        mid_term.send("week1", "kim", {"answers.txt": sheet})
        assert mid_term.total("week1", "kim") == total


def test_what_it_had_withdrawn_sends_no_mark_and_comes_back_on_its_terms(mid_term):
    assert mid_term.for_the_lms("week2", "kim") is None
    assert "held feedback and 1 attempt;" in mid_term.run("publish", mid_term.folder / "week2")
    assert "score" not in mid_term.result("week2", "kim", 1)


def test_a_course_that_counts_part_by_part_opens_whole(tmp_path):
    """The same story as in `mid_term`. Then max sent a wrong value, and staff made his first attempt's count."""
    course, marks = opened("site-2", tmp_path), {"kim": "3", "lee": "2.5", "max": "3", "ana": "1"}
    try:
        assert course.browser("lee").tab("/a/week1").fields["answer-exp_value"] == "0.4321"
        for command in ("report", "grade"):
            course.run(command, tmp_path / "week1")
            assert course.grades("week1") == marks
    finally:
        course.kill()

import json
import re

import pytest

from grader.course.history import read_history
from tests.site.in_process import (
    A_DAY_LATE,
    DEADLINE,
    INVERSE,
    SAMPLER,
    VALUE,
    WRONG_SAMPLER,
    script,
    sheet,
    words,
)
from tests.site.serving import PROSE, ROSTER

ALL_RIGHT = script(SAMPLER, exp_inverse=INVERSE, exp_value=VALUE)
SCAN = {"scan.pdf": "%PDF-1.4\n"}


def page(course, name, id="max"):
    return course.browser(id).tab(f"/a/{name}")


def notebook(*cells, count=1):
    code = [{"cell_type": "code", "source": cell, "execution_count": count, "outputs": []} for cell in cells]
    return json.dumps({"cells": code})


def staff_page(course, name, student="Kim Okafor"):
    staff = course.browser(staff="Ada")
    return staff.tab(re.search(rf'href="([^"]*)">{student}', staff.get(f"/staff/a/{name}").text)[1])


def test_typed_answers_code_and_a_scan_add_up_and_each_says_where_it_came_from(course):
    name = course.assign()
    page(course, name).type(exp_inverse=INVERSE, exp_value=VALUE).hand_in()
    course.send(name, "max", {"answers.py": SAMPLER})
    course.send(name, "max", SCAN)
    assert [course.result(name, "max", attempt)["score"] for attempt in (1, 2, 3)] == [2, 3, 3]
    assert course.row(name, "max")["status"] == "graded"
    assert course.for_the_lms(name, "max") == [3, 3]
    assert course.stored(name, "max")["counted_from"] == {"exp_inverse": 1, "exp_value": 1, "sample_exponential": 2}
    shown = words(page(course, name).page)
    assert f"Counts: from attempt 1, written in the page. {INVERSE}" in shown
    assert "Counts: from attempt 2, in answers.py." in shown


@pytest.mark.parametrize("file", ["answers.py", "answers.ipynb"])
def test_the_blank_handout_takes_nothing_back(course, file):
    name = course.assign(more=PROSE)
    course.send(name, "max", {"answers.py": script(ALL_RIGHT, why="F is increasing.")})
    course.send(name, "max", {file: (course.folder / name / "handouts/max" / file).read_text() + "\n"})
    assert course.total(name, "max") == 3
    assert course.stored(name, "max")["parts"][3]["read_as"] == "F is increasing."


def test_a_comment_in_later_code_does_not_replace_the_essay(course):
    name = course.assign(more=PROSE)
    page(course, name).type(why="F is increasing.").hand_in()
    course.send(name, "max", {"answers.py": "# I took this from the lecture.\n" + SAMPLER})
    assert course.stored(name, "max")["parts"][3]["read_as"] == "F is increasing."


@pytest.mark.parametrize("renamed", ["answers.py", "answers (1).py", "Answers_v2.py", "answers-final.py"])
def test_a_file_that_repeats_its_old_answer_does_not_undo_a_correction(course, renamed):
    name = course.assign()
    course.send(name, "max", {"answers.py": script(WRONG_SAMPLER, exp_value="0.5")})
    page(course, name).type(exp_value=VALUE).hand_in()
    course.send(name, "max", {renamed: script(SAMPLER, exp_value="0.5")})
    said = course.result(name, "max", 3)
    assert said["score"] == 2
    assert "repeats an earlier answer to exp_value" in said["notices"][0]


def test_the_student_can_choose_the_repeated_answer_without_an_attempt(course):
    name = course.assign("--attempts", 2)
    page(course, name).type(exp_value=VALUE).hand_in()
    course.send(name, "max", {"answers.txt": sheet(exp_value="0.5")})
    told = words(page(course, name).hand_in().text)
    assert "no attempt was used" in told and course.total(name, "max") == 0
    tab = page(course, name)
    assert tab.buttons("answer") == ["exp_value 1"]
    assert tab.post(f"/a/{name}/choice", answer="exp_inverse 1").status_code == 409
    tab.post(f"/a/{name}/choice", answer="exp_value 1")
    assert course.total(name, "max") == 1


@pytest.mark.parametrize("corrected_in", ["the page", "the file"])
def test_where_the_page_and_a_file_go_together_the_one_that_changed_counts(course, corrected_in):
    name = course.assign()
    page(course, name).type(exp_value="0.5", code=WRONG_SAMPLER).hand_in(
        {"a.py": script(WRONG_SAMPLER, exp_value="0.5")}
    )
    if corrected_in == "the page":
        tab, file = page(course, name).type(exp_value=VALUE, code=SAMPLER), script(WRONG_SAMPLER, exp_value="0.5")
    else:
        tab, file = page(course, name), script(SAMPLER, exp_value=VALUE)
    tab.hand_in({"a.py": file})
    assert course.total(name, "max") == 2
    assert [part["review"] for part in course.stored(name, "max")["parts"][1:]] == ["", ""]


def test_a_change_to_a_constant_or_a_helper_is_a_new_answer_and_a_plot_is_not(course):
    name = course.assign()
    code = "from mine import rate\n" + SAMPLER.replace("/ 3", "/ rate")
    course.send(name, "max", {"a.py": code, "mine.py": "rate = 3"})
    course.send(name, "max", {"a.py": code, "mine.py": "rate = 4"})
    assert course.total(name, "max") == 0
    page(course, name).type(code=SAMPLER).hand_in()
    course.send(name, "max", {"a.py": code + "n = 5\nprint(sample_exponential(n))\n", "mine.py": "rate = 4"})
    assert course.stored(name, "max")["counted_from"]["sample_exponential"] == 3


def test_pasted_code_gets_the_helper_that_was_uploaded_before(course):
    name, code = course.assign(), "from mine import rate\n" + SAMPLER
    page(course, name).type(code=code.replace("/ 3", "* rate")).hand_in({"mine.py": "rate = 3"})
    page(course, name).type(code=code.replace("/ 3", "/ rate")).hand_in()
    assert course.total(name, "max") == 1


def test_the_same_function_is_marked_again_once_what_stopped_it_is_taken_out(course):
    name = course.assign()
    course.send(name, "max", {"a.py": SAMPLER + "np.log = None\n"})
    assert course.total(name, "max") == 0
    assert course.send(name, "max", {"a.py": SAMPLER}).json == {"attempt": 2}
    assert course.total(name, "max") == 1


def test_nothing_new_uses_no_attempt_however_it_is_sent(course):
    name = course.assign("--attempts", 3)
    course.send(name, "max", {"work.ipynb": notebook(SAMPLER)})
    page(course, name).type(exp_value="0.5").hand_in()
    repeats = [{"work (1).ipynb": notebook(SAMPLER, count=7)}, {"answers.txt": sheet(exp_value="0.5")}]
    assert [course.send(name, "max", files).json["attempt"] for files in repeats] == [1, 2]
    page(course, name).type(exp_value=VALUE).hand_in()
    assert course.send(name, "max", repeats[1]).status_code == 201
    assert course.total(name, "max") == 2


def test_follow_through_reaches_across_hand_ins_and_is_not_lost_by_mending_the_slip(course):
    name = course.assign()
    page(course, name).type(exp_inverse="-ln(1-u)/7").hand_in()
    course.send(name, "max", {"answers.py": SAMPLER.replace("/ 3", "/ 7")})
    assert course.total(name, "max") == 0.5
    page(course, name).type(exp_inverse=INVERSE).hand_in()
    course.grade(name, None, "--force")
    assert course.total(name, "max") == 1.5


def test_the_best_answer_counts_if_the_terms_say_so(course):
    name = course.assign()
    course.send(name, "max", {"a.txt": sheet(exp_inverse=INVERSE, exp_value="0.5")})
    course.send(name, "max", {"a.txt": sheet(exp_inverse="u", exp_value=VALUE)})
    assert "max (1 to 2)" in course.run("publish", course.folder / name, "--counts", "best")
    assert (course.total(name, "max"), course.stored(name, "max")["score"]) == (2, 2)
    course.run("undo", course.folder / name)
    assert course.total(name, "max") == 1


def test_a_late_answer_counts_only_if_it_earns_more_by_each_members_own_deadline(course, clock):
    name = course.assign(settings="groups = true")
    course.run("deadline", course.folder / name, *DEADLINE)
    course.run("extend", course.folder / name, "lee", "--until", "2020-02-01", "--individual")
    course.send(name, "kim", {"a.py": script(SAMPLER, exp_inverse=INVERSE, exp_value="0.5")})
    clock.time = A_DAY_LATE
    course.send(name, "kim", {"a.py": script(SAMPLER, exp_inverse="u", exp_value=VALUE)})
    assert (course.total(name, "kim"), course.total(name, "lee")) == (2.75, 2)
    shown = words(course.browser("kim").get(f"/a/{name}/feedback").text)
    assert "These answers came after your deadline: exp_value. That costs 0.25 of the 3 points earned." in shown


def test_a_late_essay_waits_for_staff_beside_the_one_that_was_on_time(course, clock):
    name = course.assign(more=PROSE)
    course.run("deadline", course.folder / name, *DEADLINE)
    page(course, name, "kim").type(why="First thoughts.").hand_in()
    course.run("override", course.folder / name, "kim", "why", "--points", 1)
    clock.time = A_DAY_LATE
    page(course, name, "kim").type(why="Second thoughts.").hand_in()
    assert (course.total(name, "kim"), course.row(name, "kim")["status"]) == (1, "provisional")
    marking = course.browser(staff="Ada").tab(f"/staff/a/{name}/mark/why")
    assert "First thoughts." in marking.page and "Second thoughts." in marking.page
    marking.post(marking.path, points="1")
    assert (course.total(name, "kim"), course.row(name, "kim")["status"]) == (1, "graded")


def test_a_hand_mark_is_queued_again_only_when_its_own_answer_or_a_scan_changes(course):
    name = course.assign(more=PROSE)
    page(course, name, "kim").type(why="See the scan.").hand_in()
    course.run("override", course.folder / name, "kim", "why", "--points", 1)
    page(course, name, "kim").type(exp_value=VALUE).hand_in()
    assert "No part is waiting" in course.browser(staff="Ada").get(f"/staff/a/{name}").text
    course.send(name, "kim", SCAN)
    marking = words(course.browser(staff="Ada").get(f"/staff/a/{name}/mark/why").text)
    assert "A file has been added" in marking and "scan.pdf" in marking


def test_staff_see_every_attempt_and_make_an_earlier_answer_count_until_a_new_one_comes(course):
    name = course.assign()
    for value in (VALUE, "0.5"):
        course.send(name, "kim", {"a.txt": sheet(exp_value=value)})
    tab = staff_page(course, name)
    assert VALUE in tab.browser.get(f"{tab.path}/attempts/1").text
    tab.post(f"{tab.path}/choice", answer=tab.buttons("answer")[0])
    course.send(name, "kim", {"a.txt": sheet(exp_value="0.5", exp_inverse=INVERSE)})
    course.grade(name)
    assert course.total(name, "kim") == 2
    course.send(name, "kim", {"a.txt": sheet(exp_value="0.6")})
    assert course.total(name, "kim") == 1
    course.run("override", course.folder / name, "kim", "--attempt", 1)
    assert course.total(name, "kim") == 2


def test_an_attempt_is_taken_back_and_restored_by_undo(course):
    name = course.assign()
    for value in (VALUE, "0.5"):
        course.send(name, "kim", {"a.txt": sheet(exp_value=value)})
    for total in (1, 0):
        course.run("undo", course.folder / name, read_history(course.folder / name)[-1].number)
        assert course.total(name, "kim") == total


def test_a_download_dates_from_when_it_was_first_seen_and_its_undo_keeps_later_hand_ins(course):
    name, old = course.assign(), script(exp_inverse="u", exp_value=VALUE)
    course.grade(name, {"max.py": old})
    graded = read_history(course.folder / name)[-1].number
    course.send(name, "max", {"a.txt": sheet(exp_inverse=INVERSE)})
    course.grade(name, {"max.py": old})
    assert course.total(name, "max") == 2
    course.grade(name, {"max.py": old + SAMPLER})
    assert course.total(name, "max") == 3
    course.run("undo", course.folder / name)
    assert course.total(name, "max") == 2
    for entry in reversed([e for e in read_history(course.folder / name) if e.action == "grade"][:-1]):
        course.run("undo", course.folder / name, entry.number)
    assert (entry.number, course.total(name, "max")) == (graded, 1)


def test_a_download_with_a_time_takes_its_place_by_that(course, clock):
    name = course.assign()
    course.send(name, "max", {"a.txt": sheet(exp_value=VALUE)})
    for time, total in (("2020-01-08", 1), ("2020-01-10", 0)):
        course.grade(name, {"max/b.txt": sheet(exp_value=time[-2:]), "max/timestamp.txt": f"{time} 12:00:00 UTC"})
        assert course.total(name, "max") == total


def test_a_group_mates_unchanged_file_does_not_undo_a_correction(course):
    name = course.assign(settings="groups = true")
    course.send(name, "kim", {"answers.py": script(exp_value="0.5")})
    course.send(name, "lee", {"answers.py": script(exp_value=VALUE)})
    course.send(name, "kim", {"answers.py": script(SAMPLER, exp_value="0.5")})
    assert (course.total(name, "kim"), course.total(name, "lee")) == (2, 2)


def test_a_decision_about_one_member_outlasts_a_later_one_about_the_group(course, clock):
    name = course.assign(settings="groups = true")
    folder, clock.time = course.folder / name, A_DAY_LATE
    course.send(name, "kim", {"answers.py": ALL_RIGHT})
    course.run("deadline", folder, *DEADLINE)
    course.run("extend", folder, "lee", "--until", "2020-02-01", "--individual")
    assert "Left as it was for 1 student" in course.run("extend", folder, "kim", "--until", "2020-01-11 01:00")
    course.run("override", folder, "lee", "exp_value", "--points", 0, "--individual")
    course.run("override", folder, "kim", "exp_value", "--points", 0.5)
    assert (course.total(name, "kim"), course.total(name, "lee")) == (2.5 * 0.75, 2)


def test_whoever_leaves_a_group_keeps_its_marks_so_far_and_sees_none_of_its_later_text(course):
    name, roster = course.assign(settings="groups = true", more=PROSE), course.folder / "parted.csv"
    page(course, name, "kim").type(exp_value=VALUE).hand_in()
    roster.write_text(ROSTER.replace("lee@example.edu,A", "lee@example.edu,"))
    course.run("generate", course.folder / f"{name}.toml", "--roster", roster, "--out", course.folder / name, "-j1")
    page(course, name, "kim").type(exp_inverse=INVERSE, why="Ours alone.").hand_in()
    course.grade(name)
    assert (course.total(name, "kim"), course.total(name, "lee")) == (2, 1)
    assert course.row(name, "lee")["status"] == "graded"
    assert "Ours alone" not in page(course, name, "lee").page


def test_the_page_warns_of_an_old_draft_that_would_replace_what_counts(course):
    name = course.assign()
    page(course, name).type(exp_value="0.5").save()
    course.send(name, "max", {"a.txt": sheet(exp_value=VALUE)})
    assert "Your draft has another answer" in page(course, name).page
    assert "Your draft has another answer" not in page(course, name).type(exp_value=VALUE).save().text


@pytest.mark.parametrize(
    "hard", ["x = " + "1 % " * 2000 + "1\n", "(\n" * 3000, "exp_value = 0x" + "f" * 9000 + "\n"], ids=len
)
def test_code_that_is_hard_to_parse_is_taken_all_the_same(course, hard):
    name = course.assign(settings="statement_limit = 0.05")
    course.send(name, "max", {"a.txt": sheet(exp_inverse=INVERSE)})
    assert course.send(name, "max", {"a.py": SAMPLER + hard}).json == {"attempt": 2}
    assert course.result(name, "max", 2)["parts"][0]["status"] == "correct"


@pytest.mark.parametrize("given", [("override", "max", "exp_value", "--points", 1), ("award", "exp_value")])
def test_a_late_answer_takes_no_penalty_from_points_that_staff_gave_for_work_on_time(course, clock, given):
    name = course.assign()
    course.run("deadline", course.folder / name, *DEADLINE)
    course.send(name, "max", {"a.txt": sheet(exp_inverse=INVERSE)})
    course.run(given[0], course.folder / name, *given[1:])
    clock.time = A_DAY_LATE
    course.send(name, "max", {"b.txt": sheet(exp_value="0.5")})
    assert course.total(name, "max") == 2
    course.run(given[0], course.folder / name, *given[1:])
    assert course.total(name, "max") == 2


def test_under_best_a_rewritten_essay_does_not_take_over_the_mark_of_the_first(course):
    name = course.assign(more=PROSE)
    course.run("publish", course.folder / name, "--counts", "best")
    page(course, name).type(why="Half a proof.").hand_in()
    course.run("override", course.folder / name, "max", "why", "--points", 0.5)
    page(course, name).type(why="Another try.").hand_in()
    assert (course.stored(name, "max")["counted_from"]["why"], course.row(name, "max")["status"]) == (1, "provisional")


def test_undo_goes_on_past_a_change_that_left_nothing_to_put_back(course):
    name = course.assign()
    course.send(name, "max", {"a.txt": sheet(exp_inverse=INVERSE)})
    course.grade(name, {"max.py": script(exp_value=VALUE)})
    course.grade(name, None, "--force")
    said = [course.run("undo", course.folder / name) for _ in range(2)]
    assert len({re.search(r"Took back change (\d+)", text)[1] for text in said}) == 2
    assert course.total(name, "max") == 1


def test_a_student_is_told_why_a_late_answer_does_not_count(course, clock):
    name = course.assign(more=PROSE)
    course.run("deadline", course.folder / name, *DEADLINE)
    page(course, name).type(exp_value=VALUE, why="A first try.").hand_in()
    clock.time = A_DAY_LATE
    receipt = words(page(course, name).type(exp_value="0.5", why="A full proof.").hand_in().text)
    assert "exp_value is kept, but does not count. It earns no more after its late penalty" in receipt
    assert "why is kept, but does not count. Staff will decide" in receipt
    assert "A full proof." in words(course.browser("max").get(f"/a/{name}/feedback").text)


def regroup(course, name, roster):
    (file := course.folder / "slip.csv").write_text(roster)
    folder = course.folder / name
    return course.run("generate", f"{folder}.toml", "--roster", file, "--out", folder, "-yj1")


def test_a_student_who_was_put_in_a_group_by_mistake_gets_their_own_work_back(course):
    name = course.assign(settings="groups = true")
    course.send(name, "max", {"answers.py": ALL_RIGHT})
    course.send(name, "kim", {"a.txt": sheet(exp_value=VALUE)})
    for roster, total in ((ROSTER.replace(",,\n", ",,A\n"), 1), (ROSTER, 3)):
        regroup(course, name, roster)
        assert (course.total(name, "max"), course.total(name, "kim")) == (total, 1)


def test_one_who_joined_late_and_leaves_keeps_what_a_mate_handed_in_and_staff_can_undo_that(course):
    name = course.assign(settings="groups = true")
    course.send(name, "max", {"a.txt": sheet(exp_value=VALUE)})
    regroup(course, name, ROSTER.replace(",,\n", ",,A\n"))
    course.send(name, "kim", {"answers.py": ALL_RIGHT})
    assert "not their own earlier ones" in " ".join(regroup(course, name, ROSTER).split())
    assert course.total(name, "max") == 3
    for _ in range(2):
        course.run("undo", course.folder / name, "--yes")
    assert (course.total(name, "max"), course.total(name, "kim")) == (1, 3)


def test_one_who_had_handed_in_nothing_gets_their_own_numbers_and_draft_back(course):
    name = course.assign(settings="groups = true")
    file = course.folder / f"{name}.toml"
    file.write_text(file.read_text().replace('preset = "lecture"', ""))
    regroup(course, name, ROSTER)
    page(course, name).type(exp_value="0.4321").save()
    numbers = [(course.folder / name / "private/answer-key.csv").read_text()]
    for roster in (ROSTER.replace(",,\n", ",,A\n"), ROSTER):
        regroup(course, name, roster)
        numbers.append((course.folder / name / "private/answer-key.csv").read_text())
    assert numbers[0] == numbers[2] != numbers[1]
    assert page(course, name).fields["answer-exp_value"] == "0.4321"

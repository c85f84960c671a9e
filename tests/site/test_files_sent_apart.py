"""Files that come in separate hand-ins, or under other names."""

import io
import json
import zipfile

import pytest

from tests.site.in_process import INVERSE, SAMPLER, VALUE, WRONG_SAMPLER, script, words
from tests.site.serving import PROSE

HELPER = "import numpy as np\ndef quantile(u):\n    return -np.log(u) / 3\n"
IMPORTS = """import numpy as np
from helper import quantile
def sample_exponential(n):
    return quantile(np.random.rand(n))
"""
OPENS = SAMPLER.replace("/ 3", "/ float(open('rate.csv').read())")
PAIRS = pytest.mark.parametrize(
    ("code", "needed"), [(IMPORTS, {"helper.py": HELPER}), (OPENS, {"rate.csv": "3"})], ids=["module", "data"]
)


def page(course, name):
    return course.browser("max").tab(f"/a/{name}")


def standing(course, name):
    return course.total(name, "max"), course.row(name, "max")["status"]


@PAIRS
def test_code_that_is_sent_again_keeps_the_files_that_it_uses(course, code, needed):
    name = course.assign()
    course.send(name, "max", {"answers.py": code} | needed)
    assert standing(course, name) == (1, "graded")
    assert course.send(name, "max", {"answers.py": code}).json == {"attempt": 1}
    page(course, name).hand_in({"answers.py": script(code, exp_value=VALUE)})
    assert standing(course, name) == (2, "graded")


@PAIRS
def test_a_forgotten_file_can_follow_its_code(course, code, needed):
    name = course.assign()
    course.send(name, "max", {"answers.py": code})
    course.send(name, "max", needed)
    assert standing(course, name) == (1, "graded")


def test_a_forgotten_file_does_not_bring_back_code_that_has_been_replaced(course):
    name = course.assign()
    course.send(name, "max", {"answers.py": OPENS})
    course.send(name, "max", {"other.py": SAMPLER})
    course.send(name, "max", {"rate.csv": "5"})
    assert course.total(name, "max") == 1


def test_a_changed_helper_changes_no_mark_until_it_comes_with_its_code(course):
    name = course.assign()
    course.send(name, "max", {"answers.py": IMPORTS, "helper.py": HELPER.replace("/ 3", "* 3")})
    course.send(name, "max", {"helper.py": HELPER})
    said = course.result(name, "max", 2)
    assert (said["score"], said["notices"][0].endswith("Hand the two in together.")) == (0, True)
    assert course.send(name, "max", {"answers.py": IMPORTS}).json == {"attempt": 1}
    course.send(name, "max", {"answers.py": IMPORTS, "helper.py": HELPER})
    assert course.total(name, "max") == 1
    for files in ({"helper.py": "x = 1\n"}, {"answers.py": script(IMPORTS, exp_value=VALUE)}):
        course.send(name, "max", files)
    assert course.total(name, "max") == 2


def test_a_corrected_helper_is_known_under_the_name_that_a_download_gave_it(course):
    name = course.assign()
    course.send(name, "max", {"answers.py": IMPORTS, "helper.py": HELPER.replace("/ 3", "* 3")})
    course.send(name, "max", {"answers.py": IMPORTS, "helper (1).py": HELPER})
    assert standing(course, name) == (1, "graded")


def test_a_later_version_can_import_the_earlier_one(course):
    name = course.assign()
    course.send(name, "max", {"lab.py": script(HELPER, exp_value=VALUE)})
    course.send(name, "max", {"lab_2.py": IMPORTS.replace("helper", "lab")})
    assert course.total(name, "max") == 2


def test_a_helper_that_a_notebook_wrote_is_kept_for_later_code(course):
    name, cells = course.assign(), [f"%%writefile helper.py\n{HELPER}", IMPORTS]
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells]})
    for files in ({"answers.ipynb": notebook}, {"answers.py": IMPORTS}):
        course.send(name, "max", files)
        assert course.total(name, "max") == 1


@pytest.mark.parametrize("is_pasted", [True, False])
def test_a_mates_helper_of_the_same_name_breaks_no_function(course, is_pasted):
    name = course.assign(settings="groups = true")
    kims = {"helper.py": HELPER} | ({} if is_pasted else {"answers.py": IMPORTS})
    course.browser("kim").tab(f"/a/{name}").type(code=IMPORTS if is_pasted else None).hand_in(kims)
    lees = {"answers.py": "from helper import value\nexp_value = value\n", "helper.py": f"value = {VALUE}\n"}
    course.browser("lee").tab(f"/a/{name}").hand_in(lees)
    assert course.total(name, "kim") == 2
    course.send(name, "kim", {"answers.py": script(IMPORTS, exp_inverse=INVERSE)})
    assert course.total(name, "kim") == 3


@pytest.mark.parametrize(
    ("old", "new", "total"),
    [
        ("* 3\n", "* 3\ndef unrelated():\n    return 1\n", 1),
        ("(n):\n", '(n):\n    """Draws."""\n', 1),
        ("* 3", "* 4", 0),
    ],
    ids=["another function", "a docstring", "what it calls"],
)
def test_a_replaced_function_comes_back_only_if_what_it_does_has_changed(course, old, new, total):
    name, files = course.assign(), {"answers.py": IMPORTS, "helper.py": HELPER.replace("/ 3", "* 3")}
    course.send(name, "max", files)
    page(course, name).type(code=SAMPLER).hand_in()
    course.send(name, "max", {file: text.replace(old, new) for file, text in files.items()})
    assert course.total(name, "max") == total


@pytest.mark.parametrize("copy", ["answers_old.py", "backup/answers.py", "first.py"])
def test_an_old_copy_beside_the_current_file_replaces_nothing(course, copy):
    name, current = course.assign(), script(exp_inverse=INVERSE, exp_value=VALUE)
    course.send(name, "max", {"answers.py": current})
    course.send(name, "max", {"answers.py": current + SAMPLER, copy: script(exp_inverse="u", exp_value="0.5")})
    assert standing(course, name) == (3, "provisional")
    course.send(name, "max", {"answers.py": current + SAMPLER})
    assert not [notice for notice in course.result(name, "max", 2)["notices"] if "repeats" in notice]
    course.run("override", course.folder / name, "max", "--accept")
    assert standing(course, name) == (3, "graded")


@pytest.mark.parametrize("copy", ["answers-Copy1.py", "answers2.py", "answers_v2.py", "tuesday.py"])
def test_a_correction_in_a_copy_counts_though_the_original_comes_with_it(course, copy):
    name, original = course.assign(), script(exp_inverse=INVERSE, exp_value="0.5")
    course.send(name, "max", {"answers.py": original})
    for _ in range(2):
        course.send(name, "max", {"answers.py": original, copy: script(exp_inverse=INVERSE, exp_value=VALUE)})
        assert standing(course, name) == (2, "graded")


def test_the_receipt_for_a_repeat_shows_the_marks_as_they_are_now(course):
    name, right = course.assign(), {"a.py": script(exp_value=VALUE)}
    for files in (right, {"b.py": script(exp_value="0.5")}, right):
        receipt = words(page(course, name).hand_in(files).text)
    for said in ("Attempt 1 was received", "0 / 3", "Counts: from attempt 2", "Use that answer"):
        assert said in receipt


def test_a_data_file_is_not_taken_for_an_essay(course):
    name = course.assign(more=PROSE)
    course.send(name, "max", {"a.py": OPENS.replace(".csv", ".txt"), "rate.txt": "3"})
    assert standing(course, name) == (1, "graded")


def test_a_download_does_not_bring_back_an_answer_that_staff_set_aside(course):
    name = course.assign()
    for value in (VALUE, "0.5"):
        page(course, name).type(exp_value=value).hand_in()
    course.run("override", course.folder / name, "max", "exp_value", "--attempt", 1)
    course.grade(name, {"max.py": script(exp_value="0.5")})
    assert course.total(name, "max") == 1


def test_staff_are_told_when_the_download_that_they_chose_loses_its_answer(course):
    name = course.assign()
    course.grade(name, {"max.py": script(exp_value=VALUE)})
    page(course, name).type(exp_value="0.5").hand_in()
    course.run("override", course.folder / name, "max", "exp_value", "--attempt", "download")
    course.grade(name, {"max.py": script(exp_inverse=INVERSE)})
    assert "the one that replaced it has none" in (course.folder / name / "results/report.html").read_text()


def test_a_download_that_is_dated_ahead_undoes_no_work_that_came_after_it_was_graded(course):
    name = course.assign()
    course.grade(name, {"max/a.py": script(exp_value="0.5"), "max/timestamp.txt": "2099-01-01 12:00:00 UTC"})
    page(course, name).type(exp_value=VALUE).hand_in()
    assert course.total(name, "max") == 1


def test_a_file_that_a_comment_names_is_not_sent_again(course):
    name = course.assign()
    course.send(name, "max", {"answers.py": WRONG_SAMPLER})
    course.send(name, "max", {"other.py": f"# This replaces answers.py\n{SAMPLER}"})
    kept = course.browser("max").get(f"/a/{name}/attempts/2/work.zip").data
    assert zipfile.ZipFile(io.BytesIO(kept)).namelist() == ["other.py"]


@pytest.mark.parametrize("way", ["upload", "paste", "download"])
def test_an_old_file_under_another_name_does_not_undo_a_correction(course, way):
    name, old = course.assign(), script(exp_inverse=INVERSE, exp_value="0.5")
    course.send(name, "max", {"answers.py": old})
    page(course, name).type(exp_value=VALUE).hand_in()
    if way == "download":
        course.grade(name, {"max.py": old + SAMPLER})
    else:
        tab = page(course, name).type(code=old + SAMPLER) if way == "paste" else page(course, name)
        receipt = tab.hand_in({"max_week1.py": old + SAMPLER} if way == "upload" else {})
        assert "Does not count: the earlier answer" in words(receipt.text)
    assert standing(course, name) == (3, "graded")


def test_files_that_each_have_a_name_of_their_own_can_go_back_to_an_answer(course):
    name = course.assign()
    for file, value, total in (("a.py", VALUE, 2), ("b.py", "0.5", 1), ("c.py", VALUE, 2)):
        course.send(name, "max", {file: script(exp_inverse=INVERSE, exp_value=value)})
        assert course.total(name, "max") == total
    page(course, name).type(exp_value="0.6").hand_in()
    course.send(name, "max", {"d.py": script(exp_value=VALUE)})
    assert course.total(name, "max") == 2


def test_a_doubt_about_a_file_ends_when_it_is_sent_again_mended(course):
    name = course.assign()
    page(course, name).type(code=SAMPLER + "def unfinished(\n").hand_in()
    assert standing(course, name) == (1, "provisional")
    course.send(name, "max", {"other.py": script(exp_value=VALUE)})
    assert standing(course, name) == (2, "provisional")
    page(course, name).type(code=SAMPLER).hand_in()
    assert standing(course, name) == (2, "graded")


def test_an_old_download_takes_its_old_place_whatever_came_between(course):
    name, tuesday = course.assign(), script(exp_value="0.5", exp_inverse=INVERSE)
    course.grade(name, {"max.py": script(exp_value="0.5")})
    page(course, name).type(exp_value=VALUE).hand_in()
    for text in (tuesday, script(exp_value=VALUE, exp_inverse=INVERSE), tuesday):
        course.grade(name, {"max.py": text})
        assert course.total(name, "max") == course.result(name, "max", 1)["score"] == 2


@pytest.mark.parametrize(("typed", "downloaded", "chosen"), [(VALUE, "0.5", 1), ("0.5", VALUE, "download")])
def test_a_choice_outlasts_a_download_that_only_repeats_its_answer(course, typed, downloaded, chosen):
    name = course.assign()
    steps = [
        lambda: page(course, name).type(exp_value=typed).hand_in(),
        lambda: course.grade(name, {"max.py": script(exp_value=downloaded)}),
    ]
    for step in steps if chosen == 1 else reversed(steps):
        step()
    course.run("override", course.folder / name, "max", "exp_value", "--attempt", chosen)
    course.grade(name, {"max.py": script(exp_value=downloaded, exp_inverse=INVERSE)})
    assert course.total(name, "max") == 2
    course.grade(name, {"max.py": script(exp_value="0.7", exp_inverse=INVERSE)})
    assert course.total(name, "max") == 1


def test_an_answer_that_a_download_replaced_is_named_when_it_is_sent_again(course):
    name = course.assign()
    page(course, name).type(exp_value=VALUE).hand_in()
    course.grade(name, {"max.py": script(exp_value="0.5")})
    receipt = words(page(course, name).hand_in().text)
    assert receipt.count("The page repeats an earlier answer to exp_value") == 1
    assert "Use that answer" in receipt

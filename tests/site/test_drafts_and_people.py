import pytest

from tests.site.in_process import INVERSE, SAMPLER, VALUE, InProcess, words
from tests.site.serving import PROSE


@pytest.fixture
def path(course):
    return f"/a/{course.assign(more=PROSE, settings='groups = true')}"


def boxes(course, path, id="kim"):
    fields = course.browser(id).tab(path).fields
    return {name.removeprefix("answer-"): text for name, text in fields.items() if name.startswith("answer-")}


def test_each_tab_saves_only_what_it_changed(course, path):
    one, two = course.browser("kim").tab(path), course.browser("lee").tab(path)
    for text in ("An", "An essay."):
        one.type(why=text).save()
        two.type(exp_value=f"{len(text)}").save()
    assert (boxes(course, path)["why"], boxes(course, path)["exp_value"]) == ("An essay.", "9")
    assert "Another text" not in course.browser("kim").get(path).text


@pytest.mark.parametrize(("button", "kept"), [("prefer", "Second."), ("forget", "First.")])
def test_two_texts_for_one_box_are_both_kept_until_one_is_chosen(course, path, button, kept):
    one, two = course.browser("kim").tab(path), course.browser("kim").tab(path)
    one.type(why="First.").save()
    two.type(why="Second.").save()
    asked = course.browser("lee").tab(path)
    assert asked.fields["answer-why"] == "First." and "Second." in asked.page
    asked.save(**{button: asked.buttons(button)[0]})
    assert boxes(course, path)["why"] == kept
    assert not course.browser("lee").tab(path).buttons(button)


def test_a_stale_tab_does_not_hand_in_the_answer_that_has_been_corrected_since(course, path):
    course.browser("kim").tab(path).type(exp_value="0.5").hand_in()
    stale = course.browser("lee").tab(path)
    course.browser("kim").tab(path).type(exp_value=VALUE).hand_in()
    assert "were left as they are: exp_value" in stale.type(code=SAMPLER).hand_in().text
    assert course.total(path[3:], "kim") == 2


def test_the_text_that_was_handed_in_last_is_the_one_in_the_box(course, path):
    one, two = course.browser("kim").tab(path), course.browser("lee").tab(path)
    one.type(exp_value="0.5").hand_in()
    two.type(exp_value=VALUE).hand_in()
    course.browser("kim").tab(path).type(exp_inverse=INVERSE).hand_in()
    assert course.total(path[3:], "kim") == 2


def test_text_survives_an_ended_session_and_the_tab_works_again_after_signing_in(course, path):
    browser = course.browser("kim")
    tab = browser.tab(path).type(exp_value=VALUE, why="Half an hour's essay.")
    tab.post("/leave")
    refused = tab.hand_in({"a.py": SAMPLER})
    assert refused.status_code == 401
    assert "Half an hour's essay." in words(refused.text) and "files were not kept" in refused.text
    assert boxes(course, path)["why"] == "Half an hour's essay."
    browser.sign_in("kim")
    assert "Attempt 1 was received" in tab.hand_in().text


def test_a_form_does_nothing_for_whoever_signs_in_next_and_replaces_nothing_of_its_owners(course, path):
    computer = course.browser("kim")
    tab = computer.tab(path)
    tab.type(why="Kim's essay.").save()
    computer.sign_in("max")
    refused = tab.type(why="Private words.").hand_in()
    assert refused.status_code == 403
    assert "Private words" not in refused.text + computer.get(path).text
    assert boxes(course, path)["why"] == "Kim's essay."
    assert "Private words." in course.browser("kim").get(path).text
    assert not (course.folder / path[3:] / "private/handins").exists()


def test_a_students_sign_in_ends_staffs_and_the_other_way_round(course, path):
    computer = course.browser(staff="Ada")
    staffs = computer.tab(f"/staff{path}")
    computer.sign_in("kim")
    assert (computer.get("/staff").status_code, staffs.post(f"/staff{path}/release").status_code) == (403, 403)
    computer.sign_in(staff="Bo")
    assert (computer.get(path).status_code, staffs.post(f"/staff{path}/release").status_code) == (403, 403)


def test_text_typed_while_the_assignment_is_hidden_is_there_when_it_is_shown(course, path):
    tab = course.browser("kim").tab(path)
    course.run("publish", course.folder / path[3:], "--withdraw")
    assert tab.type(why="Meanwhile.").hand_in().status_code == 404
    course.run("publish", course.folder / path[3:])
    assert boxes(course, path)["why"] == "Meanwhile."


def test_a_file_that_is_chosen_but_not_handed_in_is_named(course, path):
    assert "choose these again: a.py" in course.browser("kim").tab(path).save({"a.py": SAMPLER}).text


@pytest.mark.parametrize(
    ("typed", "files", "limit"),
    [
        ({"why": "x" * 5001}, {}, "limit of 5,000"),
        ({"why": "x" * 2_200_000}, {}, "limit of 5,000"),
        ({"code": "#" * 200_001}, {}, "limit of 200,000"),
        ({}, {"a.pdf": "x" * (21 << 20)}, "limit of 20 MB"),
    ],
    ids=["answer", "huge answer", "code", "file"],
)
def test_a_refusal_names_its_limit_and_loses_no_text(course, path, typed, files, limit):
    refused = course.browser("kim").tab(path).type(exp_value=VALUE, **typed).hand_in(files)
    assert (refused.status_code, limit in refused.text) == (413, True)
    assert all(text in refused.text for text in typed.values())
    assert boxes(course, path)["exp_value"] == VALUE
    assert not (course.folder / path[3:] / "private/handins").exists()


def test_too_many_files_are_not_called_too_large(course, path):
    refused = course.send(path[3:], "kim", {f"{number}.txt": "x" for number in range(1001)})
    assert (refused.status_code, "limit of 1,000 files" in refused.json["error"]) == (413, True)


def test_a_cookie_that_holds_two_people_is_nobodys(tmp_path):
    course = InProcess(tmp_path).start()
    path, browser = f"/a/{course.assign()}", course.browser("kim")
    with browser.client.session_transaction() as session:
        session["staff"] = ["Ada", 0]
    assert [browser.get(address).status_code for address in (path, "/staff")] == [401, 401]

import io
import json
import os
import re
import subprocess
import sys
import zipfile

from tests.site.serving import PROSE, RATE_AS_SCALE, RIGHT, ROSTER, eventually, hidden

CHOICE = '[[exercise]]\nid = "choose-method"\nparts = ["method_1"]\n'


def test_work_is_marked_into_the_gradebook_and_the_latest_attempt_counts(site):
    name = site.assign()
    first = site.hand_in(name, "kim", RATE_AS_SCALE)
    assert (first.status_code, first.json()) == (201, {"attempt": 1})
    said = site.marked(name, "kim")
    assert (said["score"], said["max_score"], said["parts"][2]["mistake"]) == (2, 3, "rate-as-scale")
    assert "expected" not in json.dumps(said)
    site.hand_in(name, "kim")
    assert (site.marked(name, "kim", 2)["score"], site.marked(name, "kim", 1)["score"]) == (3, 2)
    assert site.grades(name)["kim"] == "3"
    assert next((site.folder / name).glob("private/handins/kim-*/002/files/answers.py")).read_text() == RIGHT


def test_attempts_run_out_and_are_shared_by_a_group(site):
    name = site.assign("--attempts", 1, settings="groups = true")
    sent = ("kim", RIGHT), ("kim", RATE_AS_SCALE), ("lee", RATE_AS_SCALE), ("max", RIGHT)
    replies = [site.hand_in(name, id, code) for id, code in sent]
    assert [reply.status_code for reply in replies] == [201, 429, 429, 201]
    assert replies[1].json() == {"error": "The limit of 1 attempt has been reached."}
    site.marked(name, "lee")
    assert site.grades(name)["lee"] == "3"


def test_held_feedback_tells_only_whether_the_work_ran_until_it_is_released(site):
    name = site.assign("--feedback", "held")
    site.hand_in(name, "kim", RATE_AS_SCALE), site.hand_in(name, "lee")
    wrong, right = site.marked(name, "kim"), site.marked(name, "lee")
    assert "score" not in wrong
    assert wrong["readings"] == right["readings"]
    assert "rate-as-scale" not in site.visitor("kim").get(f"/a/{name}/feedback").text
    site.run("release", site.folder / name)
    assert site.marked(name, "kim")["score"] == 2
    assert site.hand_in(name, "kim").status_code == 403


def test_feedback_does_not_say_which_way_a_number_is_off_or_which_choice_is_right(site):
    name, told = site.assign(more=CHOICE), set()
    for attempt, (value, letter) in enumerate([(0.0123, "A"), (7.77, "B"), (0.7654, "C")], 1):
        site.hand_in(name, "kim", f"exp_value = {value}\nmethod_1 = '{letter}'\n")
        said = site.marked(name, "kim", attempt)
        told.add(json.dumps([said["score"], said["parts"]]).replace(str(value), "").replace(f" {letter}.", ""))
        assert "0.1999" not in site.visitor("kim").get(f"/a/{name}/attempts/{attempt}").text
    assert len(told) == 1


def test_a_draft_outlives_the_session_and_is_not_a_hand_in(site):
    name = site.assign()
    site.visitor("lee").post(f"/a/{name}/draft", {"answer-exp_value": "0.4321"})
    assert 'value="0.4321"' in site.visitor("lee").get(f"/a/{name}").text
    assert "0.4321" not in site.visitor("kim").get(f"/a/{name}").text
    assert site.api("lee", f"{name}/submissions/1").status_code == 404


def test_a_request_to_look_again_waits_until_staff_answer_it(site):
    name, staff = site.assign(), site.visitor(staff="Ada")
    site.hand_in(name, "lee", RATE_AS_SCALE), site.marked(name, "lee")
    student = site.visitor("lee")
    asked = student.post(f"/a/{name}/requests", {"part": "sample_exponential", "why": "Only a typo"})
    assert "Waiting for staff" in asked.text
    page = staff.get(f"/staff/a/{name}/mark/sample_exponential")
    assert "Only a typo" in page.text
    staff.post(page.url.removeprefix(site.url), {"seen": hidden(page.text, "seen"), "points": "0.5"})
    assert "Waiting for staff" not in student.get(f"/a/{name}/feedback").text
    eventually(lambda: site.grades(name)["lee"] == "2.5")


def test_a_downloaded_handout_hands_itself_in(site, tmp_path):
    name = site.assign()
    zipfile.ZipFile(io.BytesIO(site.api("lee", f"{name}/handout").content)).extractall(tmp_path)
    (tmp_path / "answers.py").write_text(RATE_AS_SCALE.replace("exp_value = 0.1999", "from mine import exp_value"))
    (tmp_path / "mine.py").write_text("exp_value = float(open('stored.csv').read())")
    (tmp_path / "stored.csv").write_text("0.1999")

    def run(token, *arguments):
        environment = os.environ | {"MCGRADE_TOKEN": token}
        return subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    refused = run("mistyped", "mcgrade_check.py", "--hand-in")
    assert refused.returncode == 1 and "NOT HANDED IN." in refused.stdout
    assert "Mark: 2, out of 3." in run(site.link("lee"), "mcgrade_check.py", "--hand-in").stdout
    from_a_cell = site.token("lee"), "-c", "import mcgrade_check; mcgrade_check.hand_in()"
    assert "already, as attempt 1, so no attempt was used" in run(*from_a_cell).stdout
    (tmp_path / "stored.csv").write_text("0.5")
    assert re.search("as attempt 2.*Mark: 1,", run(*from_a_cell).stdout, re.S)


def test_practice_is_marked_but_not_kept_and_shows_no_solution_to_work_that_counts(site):
    name, student = site.assign(), site.visitor("lee")
    assert "Sampling an exponential law" in student.get("/practice").text
    page = student.post("/practice/inverse-exponential/7", {"answer-exp_value": "-5"}).text
    assert "Try again" in page
    assert "Integrate the density" not in page
    assert not (site.folder / name / "private/handins").exists()


def test_prose_is_kept_as_written_and_answers_no_other_part(site):
    name, prose = site.assign(more=PROSE), "Step #1\nexp_value = 3\n\n...\nWhy: F is increasing."
    site.visitor("kim").post(f"/a/{name}", {"answer-exp_value": "0.1999", "answer-why": prose})
    assert site.marked(name, "kim")["score"] == 1
    assert json.loads((site.folder / name / "results/students/kim.json").read_text())["parts"][3]["read_as"] == prose


def test_changing_the_terms_does_not_open_a_closed_assignment(site):
    name = site.assign("--close")
    site.run("publish", site.folder / name, "--attempts", 5)
    assert site.hand_in(name, "lee").status_code == 403


def test_staff_are_told_when_an_extension_follows_the_release(site):
    folder = site.folder / site.assign()
    site.run("deadline", folder, "2020-01-01", "--zone", "UTC"), site.run("release", folder)
    assert "may have read them" in site.run("extend", folder, "kim", "--until", "2099-01-01")


def test_hand_ins_stay_with_their_numbers_when_groups_and_ids_change(own_site):
    site, roster = own_site.start(), own_site.folder / "roster.csv"
    roster.write_text(before := ROSTER + "ana,Ana,,B\nbo,Bo,,B\n")
    name = site.assign("--attempts", 1, settings="groups = true")
    site.visitor("kim").post(f"/a/{name}/draft", {"answer-exp_value": "0.4321"})
    assert "0.4321" in site.visitor("lee").get(f"/a/{name}").text
    for id, code in (("kim", RIGHT), ("bo", RATE_AS_SCALE), ("max", RIGHT)):
        site.hand_in(name, id, code), site.marked(name, id)

    roster.write_text(before.replace("Bo,,B", "Bo,,A").replace("max,", "max2,"))
    site.run("generate", site.folder / f"{name}.toml", "--roster", roster, "--out", site.folder / name, "--jobs", 1)
    site.run("grade", site.folder / name, "--jobs", 1, "--allow-unconfined")
    assert site.grades(name) == {"kim": "3", "lee": "3", "bo": "3", "ana": "2", "max2": "3"}
    assert [site.hand_in(name, id, "exp_value = 9").status_code for id in ("ana", "max2")] == [429, 429]

import re

import pytest
import requests

from tests.site.lms import ROLE
from tests.site.serving import RATE_AS_SCALE, eventually, hidden

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"


def message(lms, *who):
    page = requests.get(lms.address(*who)).text
    return {name: hidden(page, name) for name in ("state", "id_token")}


def launch(site, sent):
    """With no cookie from the steps before."""
    return requests.Session().post(f"{site.url}/lti/launch", sent, headers={"Sec-Fetch-Dest": "document"})


def test_a_student_is_known_by_email_and_marks_go_back_until_they_are_taken(site, lms):
    name = site.assign()
    assert launch(site, message(lms, "kim", name)).url == f"{site.url}/a/{name}"
    lms.refusals = 1
    site.hand_in(name, "kim", RATE_AS_SCALE)
    eventually(lambda: lms.scores.get((name, "u-kim")) == (2, 3))
    site.run("override", site.folder / name, "kim", "sample_exponential", "--points", 0.5)
    eventually(lambda: lms.scores[name, "u-kim"] == (2.5, 3))
    assert lms.refusals == 0


def test_a_late_student_gets_a_variant_at_first_launch(site, lms):
    name = site.assign()
    assert "Find the inverse" in launch(site, message(lms, "noor", name)).text
    site.hand_in(name, "noor@example.edu")
    assert site.marked(name, "noor@example.edu")["score"] == 3


def test_a_teacher_links_to_an_assignment_and_fetches_the_roster(site, lms):
    name = site.assign()
    picker = launch(site, message(lms, "ada", "", "Instructor")).text
    choice = next(form for form in picker.split("<form") if f"{name} ·" in form)
    assert requests.post(re.search('action="(.*?)"', choice)[1], {"JWT": hidden(choice, "JWT")}).text == "Linked"
    assert (lms.items[0]["custom"], lms.items[0]["lineItem"]["scoreMaximum"]) == ({"assignment": name}, 3)
    assert launch(site, message(lms, "ada", name, "Instructor")).url == f"{site.url}/staff/a/{name}"

    people = ("lee", "Learner"), ("ada", "Instructor"), ("omar", "Learner")
    lms.members = [{"user_id": f"u-{id}", "email": f"{id}@example.edu", "roles": [ROLE + role]} for id, role in people]
    assert "Students in the LMS: 2. New here: 1." in site.visitor(staff="Ada").post("/staff/roster").text


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "other"},
        {"iss": "https://example.org"},
        {f"{CLAIM}deployment_id": "2"},
        {f"{CLAIM}context": {"id": "c2"}},
    ],
)
def test_a_launch_for_another_tool_or_course_is_refused(site, lms, claims, monkeypatch):
    monkeypatch.setattr(lms, "extra", claims)
    assert launch(site, message(lms, "ada", "week1", "Instructor")).status_code in (401, 403)


def test_a_launch_cannot_be_replayed_or_changed(site, lms):
    name = site.assign()
    used, student, teacher = (message(lms, "lee", name, role) for role in ("Learner", "Learner", "Instructor"))
    assert [launch(site, used).status_code for _ in range(2)] == [200, 400]
    assert launch(site, student | {"id_token": used["id_token"]}).status_code == 401
    teacher["id_token"] = ".".join([*teacher["id_token"].split(".")[:2], used["id_token"].split(".")[2]])
    assert launch(site, teacher).status_code == 401

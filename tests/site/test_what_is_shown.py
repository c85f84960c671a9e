"""What a student is sent follows from the terms, and while feedback is held, not from whether they are right."""

import re
import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.site.in_process import A_DAY_LATE, DEADLINE, ON_TIME, SAMPLER, VALUE, script, sheet, words
from tests.site.serving import ASSIGNMENT, PROSE

CHOICE = '[[exercise]]\nid = "choose-method"\nparts = ["method_1"]\n'
# It fails only in a long call, and only wrong code is given calls that are longer still.
WARY = "import numpy as np\ncalls = []\ndef sample_exponential(n):\n    calls.append(n)\n    assert len(calls) < 4\n"
WARY += "    return -np.log(np.random.rand(n)) / {}\n"
rates = st.sampled_from([3, 5])
ANSWERS = {
    "exp_inverse": st.builds(
        str.format, st.sampled_from(["-ln(1-u)/{}", "-1/{}ln(1-u)", "-ln 1-u/{}", "-ln(1-u/{}"]), rates
    ),
    "exp_value": st.sampled_from(["0.1999", "0.1199", "0,120", "0.2 or 0.12", "0.12 thousand", "2e-1", "12%"]),
    "code": st.builds(str.format, st.sampled_from([SAMPLER.replace("/ 3", "/ {}"), WARY]), rates),
    "why": st.just("Since F is increasing."),
}
sendings = st.tuples(
    st.sampled_from(["page", "script", "download"]), st.fixed_dictionaries({}, optional=ANSWERS), st.booleans()
)


@pytest.fixture(scope="module")
def twins(course):
    """Two assignments that differ only in the rate, so that what is right in one is wrong in the other."""
    for rate in (3, 5):
        (file := course.folder / "twin.toml").write_text(ASSIGNMENT.format("") + f"set = {{ rate = {rate} }}\n" + PROSE)
        folder = course.folder / f"twin{rate}"
        course.run("generate", file, "--roster", course.folder / "roster.csv", "--out", folder, "--jobs", 1)
        course.run("deadline", folder, *DEADLINE)
    return [course.folder / "twin3", course.folder / "twin5"]


def all_that_is_sent(course, clock, name, history):
    browser, sent = course.browser("kim"), []
    clock.time = ON_TIME
    for way, answers, is_late in history:
        clock.time = A_DAY_LATE if is_late else clock.time
        if way == "page":
            reply = browser.tab(f"/a/{name}").type(**answers).hand_in()
            sent.append(f"{reply.status_code} {reply.text if reply.status_code == 200 else ''}")
        elif way == "script":
            sent.append(course.send(name, "kim", {"answers.py": script(**answers)}).text)
        else:
            course.grade(name, {"kim.py": script(**answers)})
    for number in range(1, len(history) + 1):
        sent += [str(course.result(name, "kim", number)), browser.get(f"/a/{name}/attempts/{number}").text]
    sent += [browser.get(f"/a/{name}/feedback").text, str(course.for_the_lms(name, "kim"))]
    # The statement differs, so of the assignment's own page only what it says of the answers is compared.
    sent += re.findall(
        r'<div class="counts">.*?\n</div>|<p class="reading".*?</p>', browser.get(f"/a/{name}").text, re.S
    )
    sent += re.findall(rf'href="/a/{name}".*?</div>\s*</div>', browser.get("/").text, re.S)
    return [text.replace(name, "NAME") for text in sent]


@settings(derandomize=True, database=None, deadline=None, max_examples=15, suppress_health_check=list(HealthCheck))
@given(history=st.lists(sendings, min_size=1, max_size=3), counts=st.sampled_from(["latest", "best"]))
def test_under_held_feedback_the_same_work_gets_the_same_replies_whether_or_not_it_is_right(
    course, clock, twins, history, counts
):
    sent = []
    for twin in twins:
        course.count += 1
        folder = shutil.copytree(twin, course.folder / f"held{course.count}")
        course.run("publish", folder, "--feedback", "held", "--counts", counts)
        sent.append(all_that_is_sent(course, clock, folder.name, history))
        shutil.rmtree(folder)
    assert sent[0] == sent[1]


def test_held_feedback_still_says_what_cannot_be_read_or_run(course):
    name = course.assign("--feedback", "held")
    course.send(name, "kim", {"a.py": script(SAMPLER.replace("np.log", "np.lg"), exp_inverse="-ln(1-u", exp_value=7)})
    readings = course.result(name, "kim", 1)["readings"]
    assert [reading["ok"] for reading in readings] == [False, True, False]
    assert (readings[1]["text"], "lg" in readings[2]["text"]) == ("Read as 7", True)


@pytest.mark.parametrize("terms", [(), ("--feedback", "held")], ids=["instant", "held"])
def test_a_hidden_assignment_shows_and_sends_nothing_and_comes_back_on_the_same_terms(course, terms):
    name = course.assign(*terms, "--attempts", 2, "--counts", "best")
    folder = course.folder / name
    course.send(name, "kim", {"a.txt": sheet(exp_value=VALUE)})
    before = course.run("publish", folder, "--close")
    course.run("publish", folder, "--withdraw")
    assert course.for_the_lms(name, "kim") is None
    assert course.browser("kim").get(f"/a/{name}/feedback").status_code == 404
    assert course.run("publish", folder) == before
    assert course.for_the_lms(name, "kim") == (None if terms else [1, 3])


def test_hiding_on_the_staff_page_keeps_the_other_terms(course):
    name = course.assign("--feedback", "held", "--attempts", 2)
    tab = course.browser(staff="Ada").tab(f"/staff/a/{name}")
    assert "Hidden, with held feedback and 2 attempts" in tab.post(f"{tab.path}/terms", state="hidden").text


def test_released_solutions_are_shown_to_a_student_who_handed_in_nothing(course):
    name, student = course.assign("--feedback", "held"), course.browser("kim")
    assert student.get(f"/a/{name}/feedback").status_code == 404
    course.run("release", course.folder / name)
    assert f"/a/{name}/feedback" in student.get("/").text
    assert "Worked solution" in student.get(f"/a/{name}/feedback").text


def test_under_best_the_page_does_not_tell_which_of_two_choices_counts(course):
    name = course.assign("--counts", "best", more=CHOICE)
    for letter in "ABC":
        course.send(name, "kim", {"a.txt": sheet(method_1=letter)})
    shown = words(course.browser("kim").get(f"/a/{name}/feedback").text)
    assert "Whichever of these earns most counts" in shown and "Counts:" not in shown
    assert course.result(name, "kim", 3)["counted_from"] == {}

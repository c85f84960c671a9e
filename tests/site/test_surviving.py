"""Crashes, slips and forgeries. The rush before a deadline is measured by benchmarks/speed/rush.py."""

import errno
import json
import os
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
import requests

from grader.site.app import application
from grader.site.context import Site
from grader.site.desk import MOST_A_MINUTE
from tests.site.serving import ENDLESS, MARKUP, PROSE, RATE_AS_SCALE, RIGHT, eventually, hidden

UNCONFINED = {"options": (), "MCGRADE_DISABLE": "landlock,seccomp"}


def test_code_waits_where_it_cannot_be_confined_and_is_marked_after_a_kill_by_its_time_of_receipt(own_site):
    name = own_site.assign()
    own_site.start(**UNCONFINED)
    assert own_site.hand_in(name, "kim").status_code == 201
    own_site.hand_in(name, "lee", "exp_value = 0.1999", "answers.txt")
    assert own_site.marked(name, "lee")["score"] == 1
    staff = own_site.visitor(staff="Ada")
    eventually(lambda: "1 hand-in cannot be marked yet" in staff.get(f"/staff/a/{name}").text)
    waiting = own_site.api("kim", f"{name}/submissions/1").json()
    assert waiting["status"] == "queued"

    own_site.kill()
    own_site.run("deadline", own_site.folder / name, waiting["received_at"], "--penalty", 50, "--yes")
    assert own_site.start().marked(name, "kim")["score"] == 3
    assert datetime.now(UTC) > datetime.fromisoformat(waiting["received_at"])
    own_site.hand_in(name, "max")
    assert own_site.marked(name, "max")["score"] == 1.5


def test_a_full_disk_gives_no_receipt_and_uses_no_attempt(own_site, monkeypatch):
    name, own_site.url = own_site.assign("--attempts", 1), "http://127.0.0.1"
    client = application(Site(own_site.folder, "", "best")).test_client()
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {own_site.token('kim')}"
    (file := own_site.folder / "answers.py").write_text(RIGHT)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert client.post(f"/api/{name}/submissions", data={"file": file.open("rb")}).status_code == 503
    assert not list((own_site.folder / name).glob("private/handins/*/*"))
    assert client.post(f"/api/{name}/submissions", data={"file": file.open("rb")}).json == {"attempt": 1}


def test_an_endless_loop_loses_only_its_own_part(site):
    name = site.assign(settings="cpu_limit = 1")
    site.hand_in(name, "max", ENDLESS)
    assert [part["status"] for part in site.marked(name, "max")["parts"]] == ["correct", "correct", "timeout"]


def test_the_shell_and_the_site_see_one_state(site):
    name = site.assign()
    site.hand_in(name, "kim", RATE_AS_SCALE), site.marked(name, "kim")
    site.run("override", site.folder / name, "kim", "sample_exponential", "--points", 0.5)
    assert site.marked(name, "kim")["score"] == 2.5
    (elsewhere := site.folder / "posted").mkdir()
    (elsewhere / "lee.py").write_text(RIGHT)
    site.run("grade", site.folder / name, elsewhere, "--jobs", 1, "--allow-unconfined")
    assert (site.grades(name)["kim"], site.grades(name)["lee"]) == ("2.5", "3")
    assert "<b>3</b> / 3" in site.visitor("lee").get(f"/a/{name}/feedback").text
    assert "attempt 1 of kim" in site.run("history", site.folder / name)


def test_a_second_marker_does_not_overwrite_the_first(site):
    name, first, second = site.assign(more=PROSE), site.visitor(staff="Ada"), site.visitor(staff="Bo")
    site.visitor("lee").post(f"/a/{name}", {"answer-why": "F(X) is uniform."}), site.marked(name, "lee")
    page = first.get(f"/staff/a/{name}/mark/why")
    path, seen = page.url.removeprefix(site.url), {"seen": hidden(page.text, "seen")}
    assert first.post(path, seen | {"points": "7"}).status_code == 400
    assert first.post(path, seen | {"points": "2"}).ok
    late = second.post(path, seen | {"points": "0", "comment": "Keep my words"})
    assert (late.status_code, "Given by Ada" in late.text, "Keep my words" in late.text) == (409, True, True)
    assert "lee,Lee Novak" in (book := second.get(f"/staff/a/{name}/grades.csv").text), book
    assert site.grades(name)["lee"] == "2"


def test_attempts_sent_at_once_do_not_pass_the_limit(site):
    name, headers = site.assign("--attempts", 2), {"Authorization": f"Bearer {site.token('kim')}"}

    def send(value):
        files = {"file": ("a.txt", f"exp_value = {value}")}
        return requests.post(f"{site.url}/api/{name}/submissions", headers=headers, files=files)

    with ThreadPoolExecutor(5) as pool:
        assert sorted(reply.status_code for reply in pool.map(send, range(5))) == [201, 201, 429, 429, 429]


def test_changed_ids_paths_and_tokens_are_refused(site):
    name, unpublished, token = site.assign(), site.assign(publish=False), site.token("lee")
    site.hand_in(name, "kim")
    for wrong in ("", token[:-1], token[:12] + site.token("kim")[12:], site.link(staff="Ada").split("/")[-1]):
        headers = {"Authorization": f"Bearer {wrong}".strip()}
        assert requests.get(f"{site.url}/api/{name}/handout", headers=headers).status_code == 401
    assert site.api("lee", f"{name}/submissions/1").status_code == 404
    assert site.api("lee", f"{unpublished}/handout").status_code == 404
    student = site.visitor("lee")
    for path in ("attempts/1", "attempts/1/work.zip", "handout/..%2F..%2Fprivate%2Fmanifest.json"):
        assert student.get(f"/a/{name}/{path}").status_code == 404


def test_every_staff_route_refuses_a_student(site):
    name, student = site.assign(), site.visitor("lee")
    rules = application(Site(site.folder, "", "best")).url_map.iter_rules()
    for rule in (rule for rule in rules if rule.rule.startswith("/staff")):
        path = re.sub("<.*?>", "1", re.sub("<any.*?>", "csv", rule.rule.replace("<name>", name)))
        assert (student.post if "POST" in rule.methods else student.get)(path).status_code == 403, path


@pytest.mark.parametrize(
    "forged",
    [
        {"data": {"form": ""}},
        {"headers": {"Origin": "https://example.org"}},
        {"headers": {"Sec-Fetch-Site": "cross-site"}},
    ],
)
def test_a_form_from_another_site_is_refused(site, forged):
    name = site.assign()
    assert site.visitor(staff="Ada").post(f"/staff/a/{name}/release", **forged).status_code == 403


def test_a_revoked_link_ends_its_sessions_and_no_token_is_logged(site):
    name, old, student = site.assign(), site.link("lee"), site.visitor("lee")
    assert student.get(f"/a/{name}").headers["Referrer-Policy"] == "no-referrer"
    site.run("links", site.folder, "--url", site.url, "--revoke", "lee")
    assert (requests.get(old).status_code, student.get(f"/a/{name}").status_code) == (401, 401)
    assert site.visitor("lee").get(f"/a/{name}").ok
    assert old.split("/")[-1] not in site.log.read_text()


def test_markup_stays_text(site):
    name, student, staff = site.assign(more=PROSE), site.visitor("max"), site.visitor(staff="Ada")
    output = {
        "output_type": "display_data",
        "data": {"text/html": MARKUP, "text/plain": MARKUP, "image/png": f'">{MARKUP}'},
    }
    cell = {
        "cell_type": "code",
        "source": f"def sample_exponential(n): raise ValueError('{MARKUP}')",
        "outputs": [output],
    }
    files = [("file", ("a.ipynb", json.dumps({"cells": [cell]}))), ("file", ("a.svg", f"<svg>{MARKUP}</svg>"))]
    (
        student.post(f"/a/{name}", {"answer-why": MARKUP, "answer-exp_value": MARKUP}, files=files),
        site.marked(name, "max"),
    )
    pages = [student.get(path) for path in ("/", f"/a/{name}", f"/a/{name}/attempts/1")]
    pages += [staff.get(f"/staff/a/{name}{path}") for path in ("", "/report", "/mark/why")]
    for page in pages:
        assert "&lt;" in page.text, page.url
        assert not re.search("<img src=x|<script>", page.text), page.url
        assert "default-src 'none'; script-src 'self';" in page.headers["Content-Security-Policy"]
    picture = staff.get(re.search(r'href="([^"]*)">a\.svg', pages[-1].text)[1])
    assert picture.headers["Content-Type"] == "application/octet-stream"


def test_what_is_past_a_limit_uses_no_attempt(own_site):
    name = own_site.assign("--attempts", 1)
    own_site.start()
    assert own_site.hand_in(name, "kim", "#" * (21 << 20)).status_code == 413
    headers, address = {"Authorization": f"Bearer {own_site.token('lee')}"}, f"{own_site.url}/api/{name}/submissions"
    replies = [requests.post(address, headers=headers) for _ in range(MOST_A_MINUTE + 1)]
    assert [reply.status_code for reply in replies] == [400] * MOST_A_MINUTE + [429]
    assert not (own_site.folder / name / "private/handins").exists()
    assert own_site.hand_in(name, "kim").json() == {"attempt": 1}

"""The exported workflows' own shell steps, run against local git repositories."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from junitparser import JUnitXml

from tests.site.serving import Served

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the workflows run on Linux")
TOKEN = "token-for-these-tests"


def git(folder, *arguments):
    settings = ["-c", "user.name=Test", "-c", "user.email=test@example.edu", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *settings, *map(str, arguments)], cwd=folder, check=True, capture_output=True)


def publish(folder, server, name):
    for command in (
        ["init"],
        ["add", "."],
        ["commit", "-m", "Work"],
        ["clone", "--bare", ".", server / "course" / name],
    ):
        git(folder, *command)


def scripts(checkout, hand_in=False):
    """GitHub gives each step a shell of its own, and GitLab one to the whole job."""
    paths = [*checkout.glob(".github/workflows/*.yml"), *checkout.glob(".gitlab-ci.yml")]
    documents = [yaml.safe_load(path.read_text()) for path in paths]
    (job,) = [
        job for each in documents for name, job in each.get("jobs", each).items() if (name == "hand-in") == hand_in
    ]
    return ["\n".join(job["script"])] if "script" in job else [step["run"] for step in job["steps"] if "run" in step]


def run(checkout, steps, environment):
    return [
        subprocess.run(["bash", "-e", "-c", step], cwd=checkout, env=environment, capture_output=True, text=True)
        for step in steps
    ]


@pytest.fixture(params=["github", "gitlab"])
def out(request, week, mcgrade, tmp_path):
    mcgrade("export", request.param, week.root, "--out", tmp_path / request.param)
    return tmp_path / request.param


def test_a_students_workflow_runs_the_self_check_and_holds_no_secret(out, week, offline, tmp_path):
    work = out / "students/ada"
    text = "".join(path.read_text() for path in work.rglob("*") if path.is_file())
    seed = json.loads((week.root / "private/manifest.json").read_text())["papers"][0]["seed"]
    assert not [word for word in ("STUDENT_REPOS_TOKEN", week.secret, str(seed)) if word in text]
    (work / "answers.py").write_text(week.script("ada"))
    publish(work, tmp_path, "ada")
    git(tmp_path, "clone", "course/ada", "checkout")
    checkout, environment = tmp_path / "checkout", offline.environment | {"PIP_IGNORE_INSTALLED": "0"}
    done = run(checkout, scripts(checkout), environment)
    assert [step.returncode for step in done] == [0] * len(done), done[-1].stdout + done[-1].stderr
    assert "5 passed" in done[-1].stdout

    if out.name == "github":
        (checkout / "answers.py").write_text(week.script("ada").replace("np.log", "np.lg"))
        (failed,) = run(checkout, scripts(checkout)[-1:], environment)
        first, *_, last = failed.stdout.splitlines()
        assert failed.returncode == 1 and "1 failed, 4 passed" in failed.stdout
        assert last == first.replace("::stop-commands", "") + "::" and len(last) > 30


def test_a_students_workflow_hands_in_on_the_site(out, week, offline, tmp_path):
    site, checkout = (
        Served(shutil.copytree(week.root.parent, tmp_path / "course")),
        shutil.copytree(out / "students/ada", tmp_path / "checkout"),
    )
    site.run("publish", site.folder / week.root.name)
    (checkout / "answers.py").write_text(week.script("ada"))
    try:
        secret = {"MCGRADE_TOKEN": site.start().link("ada"), "CI": "true", "PIP_IGNORE_INSTALLED": "0"}
        done = run(checkout, scripts(checkout, hand_in=True), offline.environment | secret)
    finally:
        site.kill()
    assert re.search(r"Mark: [1-9]", done[-1].stdout), done[-1].stdout + done[-1].stderr


def test_the_staff_workflow_marks_the_cloned_repositories(out, week, offline, tmp_path):
    server = tmp_path / "server"
    for student, mirrored in (("ada", False), ("bo", True)):
        (out / "students" / student / "answers.py").write_text(week.script(student, mirrored=mirrored))
        publish(out / "students" / student, server, f"week1-{student}")
    publish(out / "students/007", server, "elsewhere")  # untouched; dee has no repository
    listing = out / "staff/repositories.tsv"
    listing.write_bytes(listing.read_bytes().replace(b"week1-007", b"course/elsewhere").replace(b"\n", b"\r\n").strip())
    publish(out / "staff", server, "staff")
    git(tmp_path, "clone", server / "course/staff", "checkout")
    shutil.rmtree(out)
    checkout = tmp_path / "checkout"
    offline.venv(tmp_path / "venv")
    environment = offline.environment | {
        "PATH": os.pathsep.join([str(tmp_path / "venv/bin"), os.environ["PATH"]]),
        **dict.fromkeys(("GITHUB_SERVER_URL", "CI_SERVER_URL"), server.as_uri()),
        **dict.fromkeys(("GITHUB_REPOSITORY_OWNER", "CI_PROJECT_NAMESPACE"), "course"),
        "STUDENT_REPOS_TOKEN": TOKEN,
    }
    steps = [step.replace(".whl pandas", ".whl") for step in scripts(checkout)]  # there is no index to fetch it from
    done = run(checkout, steps, environment)
    assert [step.returncode for step in done] == ([0, 1, 0] if out.name == "github" else [1])
    log = "".join(step.stdout + step.stderr for step in done)
    assert log.count("could not be cloned") == 1 and "line 5:" in log and TOKEN not in log
    with (checkout / "assignment/results/grades.csv").open(encoding="utf-8-sig") as table:
        totals = {row["id"]: row["total"] and float(row["total"]) for row in csv.DictReader(table)}
    assert totals == {"ada": 5, "bo": 3.75, "007": "", "dee": ""}
    assert JUnitXml.fromfile(str(checkout / "junit.xml")).tests == 20


def test_exporting_again_keeps_the_instructors_addresses(week, mcgrade, tmp_path):
    (tmp_path / "staff").mkdir()
    (tmp_path / "staff/repositories.tsv").write_text("student\trepository\nbo\tweek1-ada\n", encoding="utf-16")
    mcgrade("export", "github", week.root, "--out", tmp_path)
    lines = (tmp_path / "staff/repositories.tsv").read_text().splitlines()
    assert lines[1:] == ["bo\tweek1-ada", "ada\tweek1-ada-2", "007\tweek1-007", "dee\tweek1-dee"]

"""The README and the manual's own examples are run, and their links lead somewhere."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from grader.course.assignment import read_assignment
from grader.run import protection
from tests.site.serving import eventually

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


needs_confinement = pytest.mark.skipif(not protection().complete, reason="the commands as written need confinement")
ACTIVATED = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# The handout is blank, and work with no answer in it is no zero.
BLANK = "s001,Example Student 1,,10,ungraded"


def shell(script, folder):
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=ACTIVATED, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def installed_clone(folder):
    """The Makefile, with this environment as its .venv, and one test in place of the suite."""
    shutil.copy(ROOT / "Makefile", folder)
    shutil.copy(ROOT / "pyproject.toml", folder)
    (folder / "tests").mkdir()
    (folder / "tests/test_one.py").write_text("def test_one():\n    import grader\n")
    (folder / ".venv/bin").mkdir(parents=True)
    for name, command in {"python": "", "pip": "-m pip", "mcgrade": "-m grader"}.items():
        (folder / ".venv/bin" / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {command} "$@"\n')
        (folder / ".venv/bin" / name).chmod(0o755)
    for stamp in ("installed", "installed-dev"):
        (folder / ".venv" / stamp).touch()


def hand_in_on_the_demos_site(command, folder):
    """The simulated student s02 has used the rate as a scale, and now hands in the right inverse CDF."""
    log = folder / "serve.log"
    with log.open("w") as output:
        server = subprocess.Popen([*shlex.split(command), "--port", "0"], cwd=folder, stdout=output, stderr=output)
    try:
        eventually(lambda: "staff link" in log.read_text() or server.poll() is not None)
        assert server.poll() is None, log.read_text()
        url, token = re.search(r"student's link: +(\S+)/go/(\w+)", log.read_text()).groups()
        manifest = json.loads((folder / "mcgrade-demo/week1/private/manifest.json").read_text())
        inverse = "{start} - ln(1-u)/{rate}".format(
            **manifest["papers"][1]["variants"]["inverse-exponential"]["parameters"]
        )
        address, headers = f"{url}/api/week1/submissions", {"Authorization": f"Bearer {token}"}
        requests.post(address, headers=headers, files={"file": ("a.txt", f"exp_inverse = {inverse}")})
        parts = eventually(lambda: requests.get(f"{address}/1", headers=headers).json().get("parts"))
        assert {part["name"]: part["status"] for part in parts}["exp_inverse"] == "correct"
    finally:
        server.terminate()
        server.wait()


@needs_confinement
@pytest.mark.skipif(not shutil.which("make"), reason="no make on PATH")
def test_the_readmes_commands_run_in_order_twice(tmp_path):
    installed_clone(tmp_path)
    first_screen, *others = blocks("README.md", "sh")
    for _ in range(2):
        for command in (line.partition("#")[0] for line in first_screen.splitlines()):
            if "--serve" in command:
                hand_in_on_the_demos_site(command, tmp_path)
            else:
                assert "--allow-unconfined" not in shell(command, tmp_path)
        shell("".join(others), tmp_path)
        assert BLANK in (tmp_path / "course/week1/results/grades.csv").read_text("utf-8")


@needs_confinement
def test_the_instructors_commands_run(tmp_path):
    shell("".join(blocks("docs/instructors.md", "sh")), tmp_path)
    assert BLANK in (tmp_path / "course/week1/results/grades.csv").read_text("utf-8")


def test_the_example_assignment_is_valid(tmp_path):
    (tmp_path / "week.toml").write_text(blocks("docs/instructors.md", "toml")[0])
    assert read_assignment(tmp_path / "week.toml").tasks[0].by_hand[0]["points"] == 2


def test_the_example_assertions_pass():
    namespace = {}
    exec(blocks("docs/statistics.md", "python")[0], namespace)
    assert len(namespace["sample"](3)) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.(?:md|png))[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).is_file()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text("utf-8")] == []

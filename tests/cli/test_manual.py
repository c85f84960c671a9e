"""The README and the manual's own examples are run, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from grader.course.assignment import read_assignment
from grader.run import protection

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.skipif(not protection().complete, reason="the commands as written need full confinement")
@pytest.mark.parametrize("page", ["README.md", "docs/instructors.md"])
def test_the_commands_run(page, tmp_path):
    script = "".join(block for block in blocks(page, "sh") if not block.startswith("make"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, env={**os.environ, "PATH": path}, check=True)
    # The handout is blank, and work with no answer in it is no zero.
    assert "s001,Example Student 1,,10,ungraded" in (tmp_path / "course/week1/results/grades.csv").read_text("utf-8")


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

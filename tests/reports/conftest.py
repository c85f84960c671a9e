"""A small simulated class, marked once. Each test gets its own copy.

Everybody has the lecture's variants. Out of 7, s001 has 5 with 2 to be marked by hand, s002 has 1, s003 has 0,
and 00123 is absent.
"""

import csv
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli import cli

ASSIGNMENT = """
title = "Week 1"

[[exercise]]
id = "inverse-exponential"
preset = "lecture"
parts = ["exp_inverse", "exp_value", "sample_exponential"]
by_hand = [{name = "why", prompt = "Why does inversion work?", points = 2}]

[[exercise]]
id = "timber-cost"
preset = "lecture"
parts = ["estimate_timber_cost"]
points = 2
"""
ROSTER = "id,name\ns001,Åsa Öberg\ns002,=1+1 <b>Bo</b>\ns003,Cy\n00123,Di\n"
WHY = "why = 'Since <script>alert(1)</script> F increases. " + "x" * 200 + "'\n"
RIGHT = """import numpy as np
exp_inverse = '-ln(1-u)/3'
exp_value = 0.2
def sample_exponential(n):
    return -np.log(1 - np.random.random(n)) / 3
"""
MISTAKEN = """import numpy as np
import no_such_package
exp_inverse = '-ln(1-u)/3'
exp_value = 7
def sample_exponential(n):
    return -3 * np.log(1 - np.random.random(n))
def estimate_timber_cost(n):
    x = np.random.normal(500, 1, n)
    return x.mean(), 900 * x.var()
"""
BROKEN = "exp_value = '3 +* 4'\ndef sample_exponential(n):\n    raise ValueError('\\x1b[2J<img src=x>')\n"


@dataclass(frozen=True)
class Course:
    folder: Path

    @property
    def root(self):
        return self.folder / "week1"

    def run(self, command, *arguments, status=0):
        result = CliRunner().invoke(cli, [command, str(self.root), *map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    def grade(self, *arguments, status=0):
        submissions = self.folder / "submissions"
        return self.run("grade", submissions, "--jobs", 1, "--allow-unconfined", *arguments, status=status)

    def grades(self):
        with (self.root / "results/grades.csv").open(encoding="utf-8", newline="") as file:
            return {row["id"]: row for row in csv.DictReader(file)}

    def page(self, student):
        return (self.root / f"results/feedback/{student}.html").read_text("utf-8")

    def report(self):
        return (self.root / "results/report.html").read_text("utf-8")


@pytest.fixture(scope="session")
def marked(tmp_path_factory):
    from grader.course.manifest import read_manifest
    from grader.course.secret import write_secret

    course = Course(tmp_path_factory.mktemp("marked"))
    write_secret(course.folder, "5e" * 32)
    (course.folder / "assignment.toml").write_text(ASSIGNMENT)
    (course.folder / "roster.csv").write_text(ROSTER, "utf-8")
    arguments = [course.folder / "assignment.toml", "--roster", course.folder / "roster.csv", "--out", course.root]
    assert CliRunner().invoke(cli, ["generate", *map(str, arguments), "--jobs", "1"]).exit_code == 0
    manifest = read_manifest(course.root)
    timber = manifest.questions(manifest.papers[0])[1]
    estimator = timber.parts[0].definition(timber.variant.right_answers["estimate_timber_cost"][0])
    (course.folder / "submissions").mkdir()
    work = {"s001": RIGHT + estimator + WHY, "s002": MISTAKEN, "s003": BROKEN, "nobody": RIGHT}
    for name, text in work.items():
        (course.folder / f"submissions/{name}.py").write_text(text)
    course.grade()
    return course


@pytest.fixture
def course(marked, tmp_path):
    return Course(shutil.copytree(marked.folder, tmp_path / "course"))

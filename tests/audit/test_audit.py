"""The audit passes a sound exercise, and fails one that is broken in any one way."""

import pytest
from click.testing import CliRunner

from grader.audit.auditing import auditor, combined, jobs_for
from grader.bank.catalogue import find
from grader.cli import cli

EXERCISE = """
import mcref
from grader.authoring import *

def parts(v):
    law = mcref.uniform(0, v.width)
    return [
        Number("flat_variance", "Find the variance.", law.variance, digits=4),
        Formula("flat_cdf", "Find the CDF.", formula("x/w", w=v.width), law=law),
        Sampler("sample_flat", "Sample it.", law),
    ]

exercise = Exercise(
    title="Flat", topic="sampling", level="pass", minutes=5, statement="$X$ is uniform on $[0, {{ width }}]$.",
    draw=lambda pick: {"width": pick.integer(1, 9)}, lecture={"width": 5}, parts=parts,
)
"""
SOLUTION = """
from grader.authoring import *

def mistakes(v):
    return [Mistake("lost-width", "Scale it.", flat_variance=1 / 12, sample_flat="return np.random.rand(n)")]

solution = Solution(
    worked="Scale by ${{ width }}$.", mistakes=mistakes,
    right=lambda v: {"sample_flat": [f"return {v.width} * np.random.rand(n)"]},
)
"""


def course(folder, old="", new=""):
    assert old in EXERCISE + SOLUTION
    for name, text in (("exercises", EXERCISE), ("solutions", SOLUTION)):
        (folder / name).mkdir()
        (folder / name / "flat.py").write_text(text.replace(old, new) if old else text)
    return folder


@pytest.fixture(scope="module")
def audit():
    with auditor() as audit:
        yield lambda entry: combined(map(audit, jobs_for([entry], 3)))[0]


def test_a_sound_exercise_passes_every_check(audit, tmp_path):
    found = audit(find("flat", course(tmp_path)))
    assert found.problems == []
    assert found.passed == {"right": 12, "caught": 8, "named": 8, "stubs": 12, "renders": 8, "no leak": 3}


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("return {v.width} *", "return 1.1 * {v.width} *", "right answer 1 to sample_flat is marked wrong"),
        ('[f"return {v.width} * np.random.rand(n)"]', "[]", "sample_flat has no right program"),
        ('"return np.random.rand(n)"', 'f"return {v.width} * np.random.rand(n)"', "lost-width cannot be told"),
        ("1 / 12", "v.width**2 / 12", "lost-width cannot be told"),
        ("[Mistake(", '[Mistake("twin", "", sample_flat="return 1 - np.random.rand(n)"), Mistake(', "is named as"),
        ("[Mistake(", '[Mistake("sorted-draws", "", sample_flat=f"return {v.width} * np.random.rand(n)"), Mistake(',
         "is marked correct"),
        ("{{ width }}]$", "{{ widht }}]$", "flat.py, line 14: the template fails"),
        ("$X$ is", "$X is", "the statement"),
        ("$X$ is", "$1x + -2$ is", "untidy"),
        ("Find the variance.", "Find the variance, {{ (width ** 2 / 12) | sig }}.", "the answer to flat_variance"),
        ("Find the CDF.", "Find $F(x) = x \\\\cdot 1/{{ width }}$.", "the answer to flat_cdf"),
        ("law.variance", "law.varianse", "flat.py, line 8: AttributeError"),
    ],
)  # fmt: skip
def test_a_broken_exercise_fails(audit, tmp_path, old, new, problem):
    problems = audit(find("flat", course(tmp_path, old, new))).problems
    assert any(problem in found for found in problems), problems


def test_stubs_that_score_fail(audit, tmp_path, monkeypatch):
    monkeypatch.setattr("grader.audit.auditing.handout_files", lambda *_: {"answers.py": "flat_variance = 2.083"})
    problems = audit(find("flat", course(tmp_path))).problems
    assert "--preset lecture: the stub of flat_variance is marked correct" in problems


def test_the_command_prints_a_table_and_exits_1_on_a_problem(tmp_path):
    course(tmp_path, "$X$ is", "$X is")
    result = CliRunner().invoke(cli, ["audit", "flat", "--course", str(tmp_path), "--variants", "1"])
    assert result.exit_code == 1
    assert "FAILED" in result.stdout.splitlines()[1]

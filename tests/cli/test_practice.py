import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli import cli

GUIDE = (Path(__file__).parents[2] / "docs" / "students.md").read_text("utf-8")
OWN_EXERCISE = """
import mcref
from grader.authoring import Exercise, Follows, Number, Sampler
exercise = Exercise(
    title="Halves", topic="sampling", level="pass", minutes=1, statement=r"Let $a = \\\\frac{1}{2}$.",
    draw=lambda pick: {}, lecture={},
    parts=lambda v: [
        Number("half", "Find $a$.", 0.5),
        Number("triple", "Find $3a$.", 1.5, follows=Follows("half", lambda a: 3 * a)),
        Sampler("flat", "Sample.", mcref.uniform(0, 1)),
    ],
)
""".replace("\\\\", "\\")
OWN_SOLUTION = """
from grader.authoring import Mistake, Solution
solution = Solution(worked="Just divide.", mistakes=lambda v: [Mistake("upside-down", "Turn it over.", half=2)])
"""


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, text in (("exercises", OWN_EXERCISE), ("solutions", OWN_SOLUTION)):
        Path(folder).mkdir()
        Path(folder, "halves.py").write_text(text)


def practise(*arguments, typed="", status=0):
    result = CliRunner().invoke(cli, ["practice", "--course", ".", *arguments], input=typed)
    assert result.exit_code == status, result.output
    return result.output


def test_feedback_follow_through_solution_and_a_fresh_variant():
    output = practise("halves", "--variant", "7", typed="2\n\n6\n\ns\n\n")
    wanted = ["a = 1/2", "[upside-down]", "Turn it over.", "follow-through", "Just divide.", "variant 8"]
    places = [output.index(text) for text in wanted]
    assert places == sorted(places)
    assert "You earned 0.5 of 2 points." in output
    assert "def flat(n):" in Path("practice/halves-7.py").read_text("utf-8")


def test_a_second_try_counts_and_code_is_read_from_the_file():
    Path("practice").mkdir()
    Path("practice/halves-7.py").write_text("import numpy as np\ndef flat(n):\n    return np.random.random(n)")
    output = practise("halves", "--variant", "7", typed="1/(\n0,5\n\n\nq\n")
    assert "Cannot read" in output and "is F⁻¹ of a fresh uniform number" in output
    assert "You earned 2 of 2 points." in output


def test_ctrl_c_ends_cleanly(monkeypatch):
    def interrupt(prompt):
        raise KeyboardInterrupt

    monkeypatch.setattr("builtins.input", interrupt)
    assert "Abort" not in practise("halves")


def test_the_guide_s_commands():
    commands = re.findall(r"^mcgrade practice([^#\n]*)", GUIDE, re.MULTILINE)
    assert len(commands) == 3
    for command in commands:
        output = practise(*shlex.split(command))
        assert ", variant " in output and "\\" not in output


def test_an_unknown_topic_gets_a_suggestion():
    assert "Did you mean 'sampling'?" in practise("--topic", "samplign", status=2)

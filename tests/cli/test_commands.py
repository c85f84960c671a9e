import csv
import json
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from grader.cli import COMMANDS, cli
from grader.terminal import plain


def run(*arguments):
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "right.txt").write_text("exp_cdf = 1-e^(-3x)\nexp_inverse = -ln(1-u)/3\nexp_value = 0,200\n")
    (tmp_path / "wrong.py").write_text("import numpy\ndef sample_exponential(n): return numpy.random.exponential(3, n)")
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_shows_an_example(name):
    command = cli.get_command(click.Context(cli), name)
    for words in [[name], *([name, inner] for inner in getattr(command, "commands", ()))]:
        assert f"  mcgrade {' '.join(words)}" in run(*words, "--help").stdout.partition("Example")[2]


@pytest.mark.parametrize("arguments", [["--help"], ["list"]])
def test_help_and_list_load_no_heavy_library(arguments):
    finished = subprocess.run([sys.executable, "-X", "importtime", "-m", "grader", *arguments], capture_output=True)
    loaded = {line.split("|")[-1].strip() for line in finished.stderr.decode().splitlines()}
    assert finished.returncode == 0
    assert not loaded & {"numpy", "scipy", "jinja2", "sympy"}


def test_list_as_json():
    listed = {row["id"]: row for row in json.loads(run("list", "--json").stdout)}
    assert listed["timber-cost"].keys() >= {"title", "topic", "level", "minutes"}


def test_show_keeps_the_answer_back_unless_asked():
    arguments = "show", "inverse-exponential", "--preset", "lecture", "--set", "rate=7"
    assert "7e^{-7x}" in run(*arguments).stdout
    assert "ln(1 - u)/7" not in run(*arguments).stdout
    assert "ln(1 - u)/7" in run(*arguments, "--solution").stdout


def test_mark_prints_one_json_line_a_file():
    result = run("mark", "inverse-exponential", "wrong.py", "right.txt", "--json", "--allow-unconfined")
    wrong, right = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, right["file"], right["score"], right["max_score"]) == (0, "right.txt", 3, 4)
    assert wrong["parts"][3].items() >= {"status": "wrong", "score": 0, "mistake": "rate-as-scale"}.items()


@pytest.mark.parametrize(("percent", "code"), [(75, 0), (76, 1)])
def test_fail_under(percent, code):
    assert run("mark", "inverse-exponential", "right.txt", "--fail-under", percent).exit_code == code


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("show timber-costs", "Did you mean 'timber-cost'"),
        ("show timber-cost --preset lecture --variant 1", "not both"),
        ("show timber-cost --set labour", "NAME=VALUE"),
        ("show timber-cost --set labour=cheap", "is a number"),
        ("show inverse-exponential --set rate=-1", "rate"),
        ("mark timber-cost absent.py", "absent.py"),
        ("mark timber-cost right.txt --cpu-limit nan", "seconds"),
        ("grade nowhere .", "mcgrade generate"),
        ("generate absent.toml --roster absent.csv --out out", "absent.toml"),
        ("init right.txt", "is a file"),
        ("demo --out .", "other files"),
    ],
)
def test_a_wrong_call_exits_2_with_a_remedy(arguments, words):
    result = run(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_init_replaces_nothing(folder):
    (folder / ".gitignore").write_text("mine")
    run("init", ".")
    secret = (folder / ".mcgrade-secret").read_text()
    (folder / "roster.csv").write_text("edited")
    assert "nothing was changed" in run("init", ".").stdout
    assert ((folder / "roster.csv").read_text(), (folder / ".mcgrade-secret").read_text()) == ("edited", secret)
    assert {"mine", ".mcgrade-secret"} <= set((folder / ".gitignore").read_text().split())


def test_the_demo_marks_each_simulated_student_by_their_habits(folder):
    from grader.demo.students import CLASS

    result = run("demo")
    assert result.exit_code == 0
    assert all((folder / line.split()[-1]).is_file() for line in result.stdout.splitlines()[-4:])
    results = folder / "mcgrade-demo/week1/results"
    rows = list(csv.DictReader((results / "grades.csv").read_text("utf-8-sig").splitlines()))
    for habits, row in zip(CLASS, rows, strict=True):
        parts = json.loads((results / "students" / f"{row['id']}.json").read_bytes())["parts"]
        faultless = habits.form in ("script", "notebook") and not (habits.mistakes or habits.written)
        assert (row["total"] == "12") == faultless, row
        assert {part["mistake"] for part in parts} - {None} == set(habits.mistakes), row


def test_users_text_cannot_steer_a_terminal_or_a_ci_log():
    assert plain("a\x1b[2J\r\n  ::error::b ##[group]") == "a\\x1b[2J\\r\n  : :error::b ## [group]"

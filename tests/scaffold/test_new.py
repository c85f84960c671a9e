import csv
import json
import math
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader import authoring
from grader.bank.catalogue import catalogue, find
from grader.bank.loading import load
from grader.bank.variants import Variant
from grader.cli import cli

GUIDE = (Path(__file__).parents[2] / "docs" / "authors.md").read_text("utf-8")
EXERCISE, SOLUTION = Path("exercises/rod.py"), Path("solutions/rod.py")


def run(line, status=0):
    result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    (tmp_path / "course").mkdir()
    monkeypatch.chdir(tmp_path / "course")
    return tmp_path / "course"


def lecture(id, course=None):
    source = load(find(id, course))
    return Variant(source, source.exercise.lecture)


def test_the_guides_commands_work_and_the_density_is_marked_rightly():
    for line in re.findall(r"^mcgrade (.*)", GUIDE, re.MULTILINE):
        run(line)
    assert "sympy" not in Path("exercises/wind.py").read_text() + Path("solutions/wind.py").read_text("utf-8")
    Path("a.py").write_text(
        "import numpy as np\n"
        "wind_constant = 0.4\n"
        "wind_cdf = '1 - e^(-x^2/5)'\n"
        "wind_inverse = 'sqrt(-5 ln(u))'\n"
        f"wind_value = {math.sqrt(-5 * math.log(0.7)):.3f}\n"
        "def sample_wind(n): return np.sqrt(-5 * np.log(np.random.rand(n)))\n"
    )
    parts = json.loads(run("mark wind a.py --json --set a=5 --set given=0.3").stdout)["parts"]
    assert [part["score"] for part in parts] == [1, 1, 0.5, 1, 1]
    assert parts[2]["mistake"] == "u-for-one-minus-u"


def test_the_guides_example_is_sound_and_the_guide_names_the_whole_api():
    for name, source in re.findall(r"```python\n# (\S+)\n(.*?)```", GUIDE, re.DOTALL):
        Path(name).parent.mkdir()
        Path(name).write_text(source, "utf-8")
    run("audit bus-wait --variants 1")
    assert [name for name in authoring.__all__ if f"`{name}" not in GUIDE] == []


def test_a_course_of_ones_own_is_graded_after_a_move(course, monkeypatch):
    run("new rod")
    Path("week.toml").write_text('[[exercise]]\nid = "rod"\npreset = "lecture"\n')
    Path("roster.csv").write_text("id,name\ns1,First\n")
    run("generate week.toml --roster roster.csv --out week")
    monkeypatch.chdir(course.parent)
    course.rename("moved")
    Path("in").mkdir()
    Path("in/s1.py").write_text("import numpy\nrod_value = 3.8\ndef sample_rod(n): return 2 + 6*numpy.random.rand(n)\n")
    run("grade moved/week in --no-feedback --jobs 1")
    (row,) = csv.DictReader(Path("moved/week/results/grades.csv").read_text("utf-8-sig").splitlines())
    assert float(row["total"]) == float(row["max"]) == 2


def test_every_built_in_exercise_can_be_copied_with_new_names(course):
    for id in catalogue():
        run(f"new my-{id} --from {id}")
        original, copy = lecture(id), lecture(f"my-{id}", course)
        assert copy.statement == original.statement
        assert [part.expected for part in copy.parts if part.kind != "choice"] == [
            part.expected for part in original.parts if part.kind != "choice"
        ]
        assert {part.name for part in copy.parts}.isdisjoint(part.name for part in original.parts)


def test_a_copy_under_the_same_id_replaces_the_original(course):
    assert "--from lcg" in run("new lcg", 2).stderr
    run("new lcg --from lcg")
    assert not find("lcg", course).built_in


def test_a_new_part_never_takes_a_name_from_the_bank(course):
    run("new exponential")
    assert lecture("exponential", course).parts[1].name == "sample_my_exponential"


@pytest.mark.parametrize("file", [EXERCISE, SOLUTION])
def test_nothing_is_overwritten(file, course):
    file.parent.mkdir()
    file.write_text("mine")
    assert "exists already" in run("new rod", 2).stderr
    assert [path.read_text() for path in course.rglob("*.py")] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("../up", "cannot be an exercise's id"),
        ("a --from inverse-paret", "inverse-pareto"),
        ("a --density x", "--support"),
        ("a --density x --integrand x --support 0,1", "only one"),
        ("a --density 'sin(x)' --support 0,5", "negative"),
        ("a --density x^-k --support 1,inf --param k=1..3", "with k = 1, the density cannot be normalised"),
        ("a --density 'x*q' --support 0,1", "'q' is not known"),
        ("a --density 'print(\"x\")' --support 0,1", "Cannot read"),
        ("a --integrand 1/x --support 0,1", "diverges"),
        ("a --integrand 3 --support 0,1", "constant"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, course):
    assert message in run(f"new {arguments}", 2).stderr
    assert not list(course.iterdir())


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (EXERCISE, "def draw(pick: Pick)", "def draw(pick Pick)"),
        (EXERCISE, "pick.integer", "pick.integr"),
        (EXERCISE, "mcref.uniform(", "mcref.uniform(100 + "),
        (EXERCISE, "def parts(v: Values) -> list[Part]:", "def parts(v): return None\ndef other(v):"),
        (EXERCISE, "{{ end }}", "{{ ends }}"),
        (SOLUTION, "fixed(2) }}", "fixed(2) }"),
        (SOLUTION, "0.3 * v.width", "v.width / 0"),
        (SOLUTION, "rod_value=0.3", "rod_valu=0.3"),
        (SOLUTION, "np.random.random(n)", "np.random.randum(n)"),
        (SOLUTION, "width=v.end", "widht=v.end"),
        (SOLUTION, "v.start + u)", "v.start + w)"),
        (SOLUTION, "changed(sample_rod, start=0)", "'return np.random.randum(n)'"),
        (SOLUTION, "changed(sample_rod, start=0)", "'return np.random.random(n'"),
    ],
)
def test_an_authors_error_points_at_its_line(file, old, new):
    run("new rod")
    text = file.read_text()
    file.write_text(text.replace(old, new, 1))
    line = text[: text.index(old)].count("\n") + 1
    assert f"{file}, line {line}:" in run("show rod --variant 1 --solution", 2).stderr


def test_a_broken_exercise_does_not_hide_the_others():
    run("new rod")
    run("new other")
    SOLUTION.unlink()
    assert f"{SOLUTION}: is missing" in run("show rod", 2).stderr
    SOLUTION.touch()
    EXERCISE.write_text(EXERCISE.read_text() + "(")
    result = run("list --json")
    assert {row["id"] for row in json.loads(result.stdout)} == {*catalogue(), "other"}
    assert str(EXERCISE) in result.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--density 'C*x^(-0.9)' --support 0.005,1", "Method: inversion"),
        ("--density exp(-x^b) --support 0,inf --param b=1,2", "Method: rejection"),
        ("--density exp(-x^2/2) --support 0,inf --proposal 'c*exp(-x)'", "with exp(-x) proposals"),
        ("--integrand x^2*exp(-x^2/2) --support R --proposal normal", "with normal points"),
        ("--integrand exp(x) --support 0,2 --method antithetic", "antithetic sampling"),
    ],
)
def test_the_lecturers_method_and_spelling_give_a_sound_exercise(options, words):
    assert words in run(f"new own {options} --time-limit 8").stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--density 1/(1+x^2) --support 0,inf --proposal exponential", "no multiple of it covers"),
        ("--density x --support 0,1 --method control", "does not go with --density"),
        ("--integrand x --support 0,1 --method antithetic", "the exact value in every run"),
    ],
)
def test_a_method_that_cannot_work_is_refused(options, words):
    assert words in " ".join(run(f"new own {options}", 2).output.split())

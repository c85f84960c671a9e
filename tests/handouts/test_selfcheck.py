import os
import re
import runpy
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest

from grader.bank.answers import as_script
from grader.bank.catalogue import catalogue
from grader.bank.questions import Task, set_question
from grader.bank.variants import Variant
from grader.course.settings import Settings
from grader.handouts import handout_files
from grader.intake.students import Student
from grader.portable.loader.loading import load
from grader.portable.loader.records import Limits
from grader.portable.selfcheck.examining import examine
from grader.portable.selfcheck.forms import Form
from grader.portable.selfcheck.versions import version_remarks
from grader.stats import sampler_trial

RIGHT = """
import numpy as np
exp_cdf = "1 - e^(-3x)"
exp_inverse = "-ln(1-u)/3"
exp_value = "0,200"
def sample_exponential(n):
    return -np.log(np.random.random(n)) / 3
"""
SAMPLER = "def sample_exponential(n):\n    return "
ESTIMATOR = "def estimate_timber_cost(n):\n    return "
GUIDE = (Path(__file__).parents[2] / "docs" / "students.md").read_text("utf-8")


def run(folder, *arguments):
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONUTF8": "1", "PYTHONPATH": ""}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def spec_of(folder):
    return runpy.run_path(str(folder / "mcgrade_check.py"))["SPEC"]


@pytest.mark.parametrize(
    ("code", "level", "text"),
    [
        ('exp_value = "1/5"', "ok", "Read as 0.2"),
        ("exp_value = 99", "ok", "Read as 99"),
        ("exp_value = 0,2", "problem", "write decimals with a point"),
        ('exp_inverse = "-ln(1-u"', "problem", "Cannot read"),
        ('exp_inverse = "-3 ln(1-u)"', "ok", "ln(1 - u)"),
        ('exp_inverse = "1 - ln(1-u)/3"', "problem", "F⁻¹(0) should be an end of the support, 0, but yours is 1"),
        ('exp_inverse = "u^2"', "problem", "F⁻¹(1) should be an end of the support, inf"),
        ('exp_inverse = "ln(1-u)"', "problem", "falls as u grows"),
        ("def exp_cdf(x):\n    return rate * x", "problem", "NameError"),
        ("points_estimate = 'b)'", "ok", "option B"),
        ("sample_exponential = [1, 2]", "problem", "should be a function of n"),
        (SAMPLER + "np.random.random(n - 1)", "problem", "51,999 draws when asked for 52,000"),
        (SAMPLER + "np.log(np.random.random(n))", "problem", "lie below 0"),
        (SAMPLER + "np.random.random((n, 3))", "problem", "shape"),
        (SAMPLER + "np.random.exponential(1, n)", "warning", "library's exponential"),
        (SAMPLER + "1 / 0", "problem", "line 3: ZeroDivisionError"),
        (ESTIMATOR + "np.random.random()", "problem", "should return a tuple of 2"),
        (ESTIMATOR + "4.4, 0.05", "warning", "same value"),
        (ESTIMATOR + "np.random.random(2)", "ok", "Runs."),
    ],
)
def test_what_is_reported(code, level, text, lecture, hand_out):
    folder = hand_out(
        lecture("inverse-exponential"), lecture("timber-cost"), lecture("integral-given-points", multiple_choice=True)
    )
    (folder / "answers.py").write_text(f"import numpy as np\n{code}")
    name = code.removeprefix("def ").split("(")[0].split()[0]
    (form,) = (Form(**form) for form in spec_of(folder)["forms"] if form["name"] == name)
    remarks = examine(form, load(folder, [name], 0, Limits(), only=["answers.py"]), Limits())
    assert any(remark.level == level and text in remark.text for remark in remarks), remarks
    assert any(remark.level == "problem" for remark in remarks) == (level == "problem")


@pytest.mark.parametrize("id", catalogue())
def test_right_work_has_no_problem(id, lecture, hand_out):
    question = lecture(id)
    folder, right = hand_out(question), question.variant.right_answers
    (folder / "answers.py").write_text(as_script((p, right[p.name][0]) for p in question.parts), "utf-8")
    work = load(folder, list(right), 0, Limits(), only=["answers.py"])
    remarks = [remark for form in spec_of(folder)["forms"] for remark in examine(Form(**form), work, Limits())]
    assert {remark.level for remark in remarks} == {"ok"}, remarks


def test_slowness_is_projected_to_the_marking_size(tmp_path):
    (tmp_path / "a.py").write_text(
        "import time, numpy as np\ndef slow(n):\n    end = time.process_time() + n * 6e-4\n"
        "    while time.process_time() < end: pass\n    return np.random.random(n)"
    )
    work = load(tmp_path, ["slow"], 0, Limits())
    (remark,) = examine(
        Form("slow", "function", signature=sampler_trial.SAMPLER.to_json(), calls=[([500_000], 1)]), work, Limits()
    )
    assert remark.level == "warning" and "slow" in remark.text.lower()


def test_the_guide_s_commands_pass_right_work_without_the_kit(lecture, hand_out):
    folder = hand_out(lecture("inverse-exponential"))
    (folder / "answers.py").write_text(
        RIGHT + "import sys\nassert not {'grader', 'mcref', 'scipy'} & set(sys.modules)\nopen('made.dat', 'w')"
    )
    (folder / "other.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    commands = re.findall(r"^(?:python mcgrade_check|pytest)[^#\n]*", GUIDE, re.MULTILINE)
    assert len(commands) == 2
    for command in map(shlex.split, commands):
        done = run(folder, *(command[1:] if command[0] == "python" else ["-m", *command]))
        assert done.returncode == 0, done.stdout + done.stderr
        assert "Read as 0.2" in done.stdout and "warning" not in done.stdout
    assert not (folder / "made.dat").exists() and not (folder / "ran").exists()


def test_crashes_of_the_interpreter_cost_only_their_own_part(lecture, hand_out):
    folder = hand_out(lecture("inverse-exponential"))
    (folder / "answers.py").write_text(
        "import os\nos._exit(3)\n" + RIGHT.replace("exp_value", "exp_valeu") + "def exp_cdf(x):\n    os._exit(3)"
    )
    done = run(folder, "-m", "pytest")
    assert done.returncode == 1
    assert "2 failed, 2 passed" in done.stdout
    assert "It crashed Python" in done.stdout and "defines exp_valeu" in done.stdout


def test_a_blank_handout_exits_1(lecture, hand_out):
    done = run(hand_out(lecture("timber-cost")), "mcgrade_check.py")
    assert (done.returncode, done.stdout.count("still blank")) == (1, 3)


def test_the_notebook_s_last_cell_sees_unsaved_and_then_saved_work(lecture, hand_out):
    nbclient = pytest.importorskip("nbclient")
    folder = hand_out(lecture("inverse-exponential"))
    notebook = nbformat.read(folder / "answers.ipynb", 4)
    notebook.cells.insert(-1, nbformat.v4.new_code_cell("%config Completer.use_jedi = False" + RIGHT))
    client = nbclient.NotebookClient(
        notebook, timeout=300, startup_timeout=300, resources={"metadata": {"path": folder}}
    )
    with client.setup_kernel():
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)
        unsaved = "".join(output.text for output in cell.outputs)
        nbformat.write(notebook, folder / "answers.ipynb")
        saved = "".join(output.text for output in client.execute_cell(cell, index).outputs)
    assert "SAVE THE NOTEBOOK" in unsaved and "Checked the saved files" in saved
    assert all("Everything can be marked" in text and "warning" not in text for text in (unsaved, saved))


def test_nothing_in_the_check_depends_on_the_answers(lecture):
    first = lecture("inverse-exponential")
    variant = Variant(first.variant.source, {**first.variant.parameters, "rate": 7, "u": 0.9})
    second = replace(set_question(variant, Task(variant.id)), plans={"sample_exponential": {"n": 123_000}})
    one, other = (handout_files(Settings(), Student("s", "S"), [question]) for question in (first, second))
    assert one["answers.py"] != other["answers.py"]
    assert one["mcgrade_check.py"] == other["mcgrade_check.py"]


EXERCISE = """
import mcref
from grader.authoring import Exercise, Number, Sampler
exercise = Exercise(
    title="Ends", topic="sampling", level="pass", minutes=5, statement={statement!r},
    draw=lambda pick: dict(b=7), lecture=dict(b=7),
    parts=lambda v: [Number("asked", "Find it.", {answer}), Sampler("draws", "Sample.", mcref.uniform(0, v.b))],
)
"""
SOLUTION = 'from grader.authoring import Solution\nsolution = Solution(worked="So.", mistakes=lambda v: [])'


@pytest.mark.parametrize(
    ("statement", "answer", "ends"),
    [
        ("On (0, 7).", 3.5, ("0.0", "7.0")),
        ("The mean is 3.5.", 49, ("0.0", None)),
        ("The density is 1/7.", 7, ("0.0", None)),
    ],
)
def test_an_end_that_is_untold_or_asked_for_is_withheld(statement, answer, ends, lecture, hand_out, tmp_path):
    for folder, text in (("exercises", EXERCISE.format(statement=statement, answer=answer)), ("solutions", SOLUTION)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "ends.py").write_text(text)
    assert spec_of(hand_out(lecture("ends", tmp_path)))["forms"][1]["ends"] == ends


@pytest.mark.parametrize(("first", "last", "problems"), [(3, -3, 0), (-3, 3, 0), (-3, -2, 1)])
def test_a_reused_global_is_forgiven_as_in_marking(first, last, problems, lecture, hand_out):
    folder = hand_out(lecture("inverse-exponential", parts=["exp_inverse", "sample_exponential"]))
    (folder / "answers.py").write_text(
        f"import numpy as np\nrate = {first}\nexp_inverse = lambda u: -np.log(1 - u) / rate\n"
        f"{SAMPLER}exp_inverse(np.random.random(n))\nrate = {last}\n"
    )
    forms = [Form(**form) for form in spec_of(folder)["forms"]]
    work = load(folder, [form.name for form in forms], 0, Limits(), only=["answers.py"])
    for form in forms:
        assert [remark.level for remark in examine(form, work, Limits())].count("problem") == problems


MARKER = {"numpy": ["2.4.0", "log ptp"], "python": ["3.9.2", "math numpy"]}


def test_what_an_older_marker_cannot_read_or_import_is_warned_of(tmp_path):
    (tmp_path / "helper.py").touch()
    (tmp_path / "a.py").write_text("import math, numpy\nimport helper\nimport torch\nmatch 1:\n    case 1: pass\n")
    package, syntax = (remark.text for remark in version_remarks(tmp_path, ["a.py"], MARKER, {}))
    assert "line 3: marking has no package torch" in package
    assert "marking uses Python 3.9.2, which cannot read" in syntax


def test_what_the_markers_numpy_has_removed_is_warned_of(tmp_path):
    (tmp_path / "a.py").write_text("x = np.log(2)  # np.gone\ny = np.mat(x)\nz = y.ptp() + np.ptp(y)\n")
    texts = [remark.text for remark in version_remarks(tmp_path, ["a.py"], MARKER, {})]
    assert [re.search(r"line (\d).* no (.*)\.", text).groups() for text in texts] == [("2", "np.mat"), ("3", ".ptp()")]

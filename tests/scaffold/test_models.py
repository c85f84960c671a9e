"""An exercise from a statement and a model answer."""

import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli import cli

MODEL = """
import numpy as np
import matplotlib.pyplot as plt

rng = np.random.default_rng(1)
LIMIT = 2

def step(p):
    return 1 if rng.random() < p else -1  # up or down

def walk(p, steps):
    path = np.cumsum([step(p) for _ in range(steps)])
    return path

def area(f, N, rng):
    y = LIMIT * f(rng.uniform(0, LIMIT, N))
    return y.mean(), y.std() / np.sqrt(N)

def spread(data):
    return max(data) - min(data)

if __name__ == "__main__":
    plt.plot(walk(0.6, 40))
    print(area(lambda x: np.exp(-x**2), 10**6, rng), [spread(d) for d in ([1, 5, 2], [7], [-1, -3])])
"""
ANSWERS = """
import numpy as np
def walk(p, steps): return [0, *np.cumsum(np.where(np.random.rand(steps) < {p}, 1, -1))]
def area(f, N):
    y = [{width} * f(x) for x in 2 * np.random.rand(N)]
    return np.mean(y), np.std(y) / N**0.5
def spread(data): return {spread}
"""


def run(line, status=0):
    result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(MODEL)
    Path("task.md").write_text("# Three tasks\nWrite `walk`, `area` and `spread`, with $x^{{2}}$.")


def test_one_command_gives_an_audited_exercise_that_tells_right_from_wrong():
    said = run("new three --solution model.py --statement task.md").stdout
    assert all(words in said for words in ("walk: a random", "area: an estimator", "spread: a plain", "sound"))
    shown = run("show three --solution").stdout
    assert "# Three tasks" in shown and "# up or down" in shown and "plt" not in shown and "x^{{2}}" in shown
    Path("a.py").write_text(ANSWERS.format(p="p", width=2, spread="np.ptp(data)"))
    Path("b.py").write_text(ANSWERS.format(p=0.55, width=2.1, spread="max(data) - data[0]"))
    right, wrong = (json.loads(line) for line in run("mark three a.py b.py --json").stdout.splitlines())
    assert (right["score"], wrong["score"]) == (3, 0), (right, wrong)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("def walk(p, steps): return p", "--call 'walk(p=..., steps=...)'"),
        ("def walk(n): print(n)", "returned None"),
        ("def walk(n):\n    return 1 / 0", "line 2"),
        ("def walk(n:", "is not Python"),
        ("x = 1", "defines no function"),
        ("def walk(d): return 1\nwalk({1: 2})", "gives walk a dict as d"),
    ],
)
def test_a_model_that_will_not_do_is_explained_and_nothing_is_written(model, words):
    Path("model.py").write_text(model)
    assert words in " ".join(run("new w --solution model.py --statement task.md", 2).output.split())
    assert not Path("exercises").exists()


def made(model, options=""):
    Path("model.py").write_text(f"import numpy as np\n{model}")
    Path("task.md").write_text("Write `f`.")
    return " ".join(run(f"new w --solution model.py --statement task.md {options}").stdout.split())


def scores(*answers):
    for number, answer in enumerate(answers):
        Path(f"a{number}.py").write_text(f"import numpy as np\n{answer}")
    files = " ".join(f"a{number}.py" for number in range(len(answers)))
    return [json.loads(line)["score"] for line in run(f"mark w {files} --json").stdout.splitlines()]


def test_averages_keep_enough_simulations_to_show_a_small_error_and_the_change_is_told():
    model = "def f(m):\n    x = np.random.exponential(size=(m, 20))[:, :2]\n    return (*x.mean(0), x.std() / m**0.5)\n"
    said = made(model + "f(100_000)")
    assert "(m=100000) is changed to (m=10000)" in said and "sound" in said
    assert scores(model, model.replace("size", "1.04, size")) == [1, 0]


@pytest.mark.parametrize(
    ("model", "remedy"),
    [
        ("def f(p): return np.random.randn(9000)[0] + p\nf(0.5)", "fewer steps"),
        ("def f(p): return np.random.randn(10, 4, 3).cumsum(0)\nf(0.5)", "`summaries`"),
    ],
)
def test_a_part_that_sees_little_is_not_called_sound(model, remedy):
    said = made(model)
    assert "WEAK" in said and "sound" not in said and remedy in said


def test_few_calls_of_a_steady_result_are_not_called_weak():
    assert "sound" in made("def f(p): return np.random.rand(9000).mean() + p\nf(0.5)")


def test_every_setting_is_kept_and_other_inputs_that_are_left_out_are_listed():
    model = "def f(way, p): return np.random.rand() + p\n"
    said = made(model + "f('a', 1.5), f('a', 2.5), [f(way, 0.5) for way in 'abcde' for _ in range(70)]")
    assert "on 5 inputs" in said and "Left out: (way='a', p=2.5), (way='a', p=0.5)." in said
    assert scores(model, model.replace("+ p", "+ p + (way == 'b')")) == [1, 0]


def test_every_call_that_is_asked_for_is_kept():
    calls = " ".join(f"--call 'f({p}.5)'" for p in range(5))
    assert "on 5 inputs" in made("def f(p): return np.random.rand() + p", calls)


@pytest.mark.parametrize("result", ["np.random.rand(5, n).mean(1).var()", "1 + np.random.rand(n).min()"])
def test_what_shrinks_but_is_no_normal_estimate_is_compared_in_law(result):
    assert "compared in law" in made(f"def f(n): return {result}\nf(10)")

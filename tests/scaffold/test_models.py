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

"""A kind lives in one place: nothing else must change for it to work from end to end."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from grader.cli import cli

SOLUTION = """
from grader.authoring import Mistake, Solution, changed

def sieve(v, data):
    passes = data > v.bar
    return data[passes]

solution = Solution(
    worked="Compare each value with the bar.\\n\\n{{ listing() }}",
    right=lambda v: {"sieve": [sieve, lambda data: [x for x in data if x > v.bar]]},
    mistakes=lambda v: [Mistake("bar-kept", "Not at.", sieve=changed(sieve, passes=lambda data: data >= v.bar))],
)
"""


def test_a_toy_kind_goes_through_every_step(tmp_path, monkeypatch):
    def run(*words):
        result = CliRunner().invoke(cli, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    def self_check(text):
        Path("week/handouts/a/answers.py").write_text(text)
        return subprocess.run([sys.executable, "week/handouts/a/mcgrade_check.py"], capture_output=True, text=True)

    monkeypatch.chdir(tmp_path)
    for folder in ("exercises", "solutions", "in"):
        Path(folder).mkdir()
    shutil.copy(Path(__file__).with_name("toy_kind.py"), "exercises/toy.py")
    Path("solutions/toy.py").write_text(SOLUTION)
    Path("week.toml").write_text('[[exercise]]\nid = "toy"\n')
    Path("roster.csv").write_text("id,name\na,A\nb,B\n")
    assert "sound" in run("audit", "toy", "--variants", "2")

    run("generate", "week.toml", "--roster", "roster.csv", "--out", "week")
    assert 'def sieve(data):\n    """Return the values that pass."""' in Path("week/handouts/a/answers.py").read_text()
    papers = json.loads(Path("week/private/manifest.json").read_text())["papers"]
    first, second = (paper["variants"]["toy"]["parameters"]["bar"] for paper in papers)
    right = f"def sieve(values):\n    return [x for x in values if x > {first}]\n"
    assert "must take data" in self_check("def sieve():\n    return []\n").stdout
    assert "Everything can be marked" in self_check(right).stdout

    Path("in/a.py").write_text(right)
    Path("in/b.py").write_text(f"def sieve(data):\n    return data[data >= {second}]\n")
    run("grade", "week", "in", "--allow-unconfined")
    run("release", "week")
    with Path("week/results/grades.csv").open(encoding="utf-8-sig") as file:
        assert [row["total"] for row in csv.DictReader(file)] == ["1", "0"]
    page = Path("week/results/feedback/b.html").read_text("utf-8")
    assert all(text in page for text in ("bar-kept", "A picture of", "def sieve(data)"))

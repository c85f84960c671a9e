import json

from click.testing import CliRunner

from grader.audit import rates
from grader.audit.calibration import Measurement
from grader.cli import cli
from grader.stats.rounds import Policy


def test_a_stopped_calibration_goes_on_from_its_file(tmp_path):
    def run():
        sizes = [f"--{size}=1" for size in ("rounds", "trials", "namings", "variants", "jobs")]
        return CliRunner().invoke(cli, ["calibrate", "inverse-uniform", *sizes, "--save", str(file)]).stdout

    file = tmp_path / "counts.json"
    run()
    whole = json.loads(file.read_text())["counts"]
    assert {counts["kind"] for counts in whole} == {"Sampler", "Exact"}
    kept = {**whole[0], "lost": 7}  # which only the file can have said
    file.write_text(json.dumps({"format": 1, "counts": [kept]}))
    assert "a right answer lost marks 7 times" in run()
    assert json.loads(file.read_text())["counts"] == [kept, *whole[1:]]


def test_few_trials_contradict_nothing_but_misses_do():
    def problems(*caught):
        counts = [Measurement("", "e", "p", "m", (1, 1), 60, each, 0, kind="Sampler") for each in caught]
        return rates.shortfalls(counts, Policy())

    assert problems(60, 59) == []
    assert problems(55) == ["e, p, m: caught 55 times in 60", "All parts: caught 55 times in 60"]
    assert problems(*[59] * 10) == ["All parts: caught 590 times in 600"]

"""Chains and processes, beside another release: `python benchmarks/speed/chains.py [OTHER_MCGRADE]`. Linux only.

Each release generates the two ready assignments for one class, from the same secret, and marks the same work: the
solution files' programs, a third of them with one known mistake. This release runs before and after the other, and its
two costs are averaged, since a machine's speed drifts.
"""

import csv
import json
import sys
import tempfile
from pathlib import Path

from measuring import measure

from grader.course.manifest import read_manifest
from grader.course.secret import SECRET_FILE
from grader.demo.students import Habits, submission
from grader.workflows.starting import STARTER

STUDENTS = 60
MISTAKES = {
    "chains": ["negative-drawn-again", "no-hastings-factor", "top-state-excluded", "stale-value"],
    "processes": ["rate-frozen", "not-divided-by-n", "h-for-root-h", "one-place-extra"],
}


def hand_in(root: Path, folder: Path, mistakes: list[str]) -> None:
    manifest = read_manifest(root)
    for number, paper in enumerate(manifest.papers):
        own = [mistakes[number // 3 % len(mistakes)]] if mistakes and number % 3 == 0 else []
        (folder / paper.student.id).mkdir(parents=True)
        for name, text in submission(Habits(style=number % 2, mistakes=own), manifest.questions(paper)).items():
            (folder / paper.student.id / name).write_text(text)


def variants(root: Path) -> list[dict]:
    papers = json.loads((root / "private/manifest.json").read_text())["papers"]
    return [drawn["parameters"] for paper in papers for drawn in paper["variants"].values()]


def compare(course: Path, name: str, releases: dict[str, str]) -> None:
    (course / f"{name}.toml").write_text((STARTER / f"assignments/{name}.toml").read_text())
    costs: dict[str, dict[str, float]] = {"generate": {}, "grade, all right": {}, "grade, a third wrong": {}}
    for label, command in releases.items():
        cost = measure(command, "generate", f"{name}.toml", "--roster", "class.csv", "--out", name + label, cwd=course)
        costs["generate"][label] = cost.cpu
    for what, mistakes in (("grade, all right", []), ("grade, a third wrong", MISTAKES[name])):
        work = course / f"{name} {what}"
        for label, command in releases.items():
            hand_in(course / (name + label), work / label, mistakes)
            for old in (course / (name + label)).glob("results/students/*"):
                old.unlink()
            costs[what][label] = measure(command, "grade", name + label, work / label, "--yes", cwd=course).cpu
            with (course / (name + label) / "results/grades.csv").open(encoding="utf-8-sig") as file:
                full = sum(row["total"] == row["max"] for row in csv.DictReader(file))
            if full != STUDENTS - (STUDENTS // 3 if mistakes else 0):
                raise SystemExit(f"{name}, {what}, {label}: {full} students have full marks.")
    for what, seconds in costs.items():
        seconds["this"] = (seconds["this"] + seconds.pop("again", seconds["this"])) / 2
        each = ", ".join(f"{label} {1000 * cpu / STUDENTS:,.0f} ms" for label, cpu in seconds.items())
        ratio = f"; {seconds['other'] / seconds['this']:.1f} times as fast" if "other" in seconds else ""
        print(f"{name}, {what}: CPU a student, {each}{ratio}", flush=True)
    if "other" in releases:
        ours, theirs = (variants(course / (name + label)) for label in ("this", "other"))
        same = [one == other for one, other in zip(ours, theirs, strict=True)]
        print(f"{name}: {sum(same)} of {len(same)} variants are the same in both")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, SECRET_FILE).write_text("benchmark" * 4)
        Path(folder, "class.csv").write_text("id,name\n" + "".join(f"s{n},Student {n}\n" for n in range(STUDENTS)))
        for assignment in MISTAKES:
            others = {"other": sys.argv[1], "again": "mcgrade"} if sys.argv[1:] else {}
            compare(Path(folder), assignment, {"this": "mcgrade", **others})

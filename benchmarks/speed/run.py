"""The figures of docs/speed.md: `python benchmarks/speed/run.py [SECTION...]`, on a quiet Linux machine."""

import csv
import shutil
import statistics
import sys
import tempfile
import time
from functools import cached_property
from pathlib import Path

from measuring import Cost, measure
from notebooks import ASSIGNMENT, TASKS, hand_in, released_notebook

from grader.course.manifest import read_manifest
from grader.demo.students import Habits, submission

CLASS, NBGRADER_CLASS = 200, 20
PLOT = "import matplotlib.pyplot as plt\nplt.hist(np.random.rand(10_000), bins=50)\nplt.savefig('a.png')\nplt.show()\n"
MISTAKES = (["rate-as-scale"], ["labour-left-out"], ["log-base-10", "variance-of-mean"])


def ids(count: int) -> list[str]:
    return [f"s{number:04}" for number in range(count)]


def report(what: str, cost: Cost, students: int = 1, more: str = "") -> None:
    each = f"{1000 * cost.cpu / students:8.1f} ms CPU and {1000 * cost.wall / students:7.1f} ms wall each"
    print(f"{what:<52}{each}  parent {cost.parent_mb:3.0f} MB, all {cost.all_mb:3.0f} MB  {more}", flush=True)


def median_of(runs: int, *command: object, **options: object) -> Cost:
    return sorted((measure(*command, **options) for _ in range(runs)), key=lambda cost: cost.wall)[runs // 2]


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.course = folder, folder / "nbgrader"

    @cached_property
    def notebook(self) -> dict:
        return released_notebook(self.course)

    def generate(self, name: str, count: int, assignment: str, cores: int = 2) -> Cost:
        (self.folder / f"{name}.toml").write_text(assignment)
        (self.folder / f"{name}.csv").write_text("id,name\n" + "".join(f"{id},Student {id}\n" for id in ids(count)))
        files = f"{name}.toml", "--roster", f"{name}.csv", "--out", name
        return measure("mcgrade", "generate", *files, cores=cores, cwd=self.folder)

    def plain_class(self, count: int) -> str:
        name = f"plain{count}"
        if not (self.folder / name).exists():
            self.generate(name, count, ASSIGNMENT.format(preset='preset = "lecture"'))
            hand_in(self.notebook, self.folder / f"{name}-in", ids(count))
        return name

    def grade(self, name: str, *options: str, cores: int = 1) -> tuple[Cost, list[str]]:
        shutil.rmtree(self.folder / name / "results", ignore_errors=True)
        cost = measure("mcgrade", "grade", name, f"{name}-in", *options, cores=cores, cwd=self.folder)
        with (self.folder / name / "results/grades.csv").open(encoding="utf-8-sig") as file:
            totals = [row["total"] for row in csv.DictReader(file)]
        if name.startswith("plain") and set(totals) != {"3"}:
            raise SystemExit(f"Right notebooks got the totals {set(totals)}.")
        return cost, totals

    def nbgrader(self) -> None:
        hand_in(self.notebook, self.course / "submitted", ids(NBGRADER_CLASS))
        autograde = measure("nbgrader", "autograde", "week", cwd=self.course)
        feedback = measure("nbgrader", "generate_feedback", "week", cwd=self.course)
        measure("nbgrader", "export", cwd=self.course)
        scores = {row["score"] for row in csv.DictReader((self.course / "grades.csv").read_text().splitlines())}
        report(f"nbgrader autograde, {NBGRADER_CLASS} students", autograde, NBGRADER_CLASS, f"scores {scores}")
        report("nbgrader generate_feedback", feedback, NBGRADER_CLASS)
        for what, options, theirs in (
            ("without feedback", ["--no-feedback"], autograde.cpu),
            ("with feedback", [], autograde.cpu + feedback.cpu),
        ):
            cost, _ = self.grade(self.plain_class(CLASS), *options)
            times = theirs / NBGRADER_CLASS / (cost.cpu / CLASS)
            report(f"mcgrade grade, {CLASS} students, {what}", cost, CLASS, f"{times:.1f} times nbgrader, by CPU")
        self.floor()
        alone = median_of(3, "nbgrader", "autograde", "week", "--student", ids(1)[0], "--force", cwd=self.course)
        report("nbgrader autograde, one student", alone)
        file = next(self.course.glob("submitted/*/week/*.ipynb"))
        for exercise in ("inverse-exponential", "timber-cost"):
            cost = median_of(5, "mcgrade", "mark", exercise, file)
            report(f"mcgrade mark {exercise}", cost, more=f"{alone.wall / cost.wall:.1f} times nbgrader, by wall")

    def floor(self) -> None:
        code = compile("\n".join(source for task in TASKS.values() for source in task), "floor", "exec")
        times = []
        for _ in range(51):
            started = time.process_time()
            exec(code, {})
            times.append(time.process_time() - started)
        print(f"{'floor: the same code and tests in a warm process':<52}{1000 * statistics.median(times):8.1f} ms CPU")

    def cores(self) -> None:
        for count in (CLASS, 10 * CLASS):
            name = self.plain_class(count)
            (one, marks), (two, same) = (self.grade(name, "--no-feedback", cores=cores) for cores in (1, 2))
            report(f"{count} students, one core", one, count)
            report(
                f"{count} students, two cores", two, count, f"{one.wall / two.wall:.2f} times; same: {marks == same}"
            )
        again = measure("mcgrade", "grade", name, f"{name}-in", "--no-feedback", cwd=self.folder)
        report(f"{count} students, nothing changed", again, count)

    def realistic(self) -> None:
        """A variant each; a third wrong; half plot; a third write Python loops."""
        self.generate("real", CLASS, ASSIGNMENT.format(preset=""))
        manifest = read_manifest(self.folder / "real")
        for number, paper in enumerate(manifest.papers):
            mistakes = MISTAKES[number // 3 % 3] if number % 3 == 0 else ()
            habits = Habits("notebook", style=5 * (number % 3 == 1), mistakes=mistakes, extra=PLOT * (number % 2))
            folder = self.folder / "real-in" / paper.student.id
            folder.mkdir(parents=True)
            for name, text in submission(habits, manifest.questions(paper)).items():
                (folder / name).write_text(text)
        for what, options in (("without feedback", ["--no-feedback"]), ("with feedback", [])):
            cost, totals = self.grade("real", *options)
            report(f"realistic class of {CLASS}, {what}", cost, CLASS, f"{totals.count('3')} with full marks")

    def start(self) -> None:
        for command in ("--help", "list"):
            report(f"mcgrade {command}", median_of(9, "mcgrade", command))
        report("mcgrade demo, two cores", measure("mcgrade", "demo", cores=2, cwd=self.folder))

    def generating(self) -> None:
        from grader.workflows.starting import STARTER

        for name, file in (("flagships", "assignment.toml"), ("exam", "assignments/exam.toml")):
            cost = self.generate(name, 1000, (STARTER / file).read_text())
            report(f"generate {name}, 1000 students, two cores", cost, 1000, f"{cost.wall:.0f} s in all")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        for section in sys.argv[1:] or ("nbgrader", "cores", "realistic", "start", "generating"):
            getattr(bench, section)()

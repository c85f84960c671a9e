"""What a student costs on a Dask cluster, and so what 100,000 would.

Run `python benchmarks/cluster.py [STUDENTS]`. It starts a scheduler and two workers on loopback, and marks the demo's
simulated class, repeated with fresh variants. Figures are CPU time, after a first pass has warmed the workers.
"""

import gc
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil
from distributed import Client

from grader.course.manifest import read_manifest
from grader.demo.students import CLASS, submission
from grader.files import write_atomically
from grader.intake.submissions import collect
from grader.workflows.cluster.connection import Cluster
from grader.workflows.gathering import Options
from grader.workflows.grading import grade
from grader.workflows.starting import start_course

LARGE = 100_000
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def make_class(folder: Path, students: int) -> None:
    start_course(folder)
    write_atomically(folder / "roster.csv", "id,name\n" + "".join(f"s{n},Simulated {n}\n" for n in range(students)))
    generate = ["generate", "assignment.toml", "--roster", "roster.csv", "--out", "out"]
    subprocess.run([sys.executable, "-m", "grader", *generate], cwd=folder, check=True, capture_output=True)
    manifest, present = read_manifest(folder / "out"), [habits for habits in CLASS if habits.form != "absent"]
    for paper, habits in zip(manifest.papers, cycle(present)):
        for name, text in submission(habits, manifest.questions(paper)).items():
            write_atomically(folder / "in" / paper.student.id / name, text)


@contextmanager
def cluster(folder: Path) -> Iterator[tuple[str, list[psutil.Popen]]]:
    file = str(folder / "scheduler.json")
    worker = ["worker", "--nthreads", "1", "--no-nanny"]
    processes = [
        psutil.Popen(
            [sys.executable, "-m", "dask", *role, "--scheduler-file", file, *LOOPBACK], stderr=subprocess.DEVNULL
        )
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()


def family(processes: Sequence[psutil.Process]) -> list[psutil.Process]:
    return [member for process in processes for member in (process, *process.children(recursive=True))]


def cpu_seconds(processes: Sequence[psutil.Process]) -> float:
    """With their descendants', living or reaped."""
    return sum(sum(member.cpu_times()[:4]) for member in family(processes))


@contextmanager
def traffic() -> Iterator[dict[str, int]]:
    totals, send, receive = {"Sent": 0, "Received": 0}, Cluster.send, Cluster.receive

    def count_sent(self: Cluster, briefing: bytes, script: bytes) -> Any:
        totals["Sent"] += len(briefing) + len(script)
        return send(self, briefing, script)

    def count_received(self: Cluster, *, wait: bool) -> Any:
        if arrived := receive(self, wait=wait):
            totals["Received"] += len(arrived[1] or b"")
        return arrived

    with patch.multiple(Cluster, send=count_sent, receive=count_received):
        yield totals


def index_bytes(folder: Path) -> int:
    """The peak for the manifest and the list of submissions, which the client holds for the whole class."""
    gc.collect()
    tracemalloc.start()
    manifest = read_manifest(folder / "out")
    collect(folder / "in", [paper.student for paper in manifest.papers], [])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(folder: Path) -> tuple[dict[str, float], dict[str, int], float]:
    out, handed_in = folder / "out", folder / "in"
    with cluster(folder) as (address, (scheduler, *workers)):

        def clocks() -> dict[str, float]:
            return {
                "Workers": cpu_seconds(workers),
                "Scheduler": cpu_seconds([scheduler]),
                "Client": time.process_time(),
            }

        options = Options(scheduler=address)
        grade(out, handed_in, replace(options, students=[f"s{n}" for n in range(len(CLASS))]))
        before = clocks()
        with traffic() as sizes:
            grade(out, handed_in, replace(options, force=True))
        seconds = {name: now - before[name] for name, now in clocks().items()}
        worker_bytes = sum(member.memory_info().rss for member in family(workers)) / len(workers)
        start = time.process_time()
        grade(out, handed_in, options)
        seconds["Client, when nothing has changed"] = time.process_time() - start
    sizes["Stored"] = sum(file.stat().st_size for file in (out / "results").rglob("*") if file.is_file())
    sizes["Client's memory for the class list"] = index_bytes(folder)
    return seconds, sizes, worker_bytes


def main(students: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        make_class(Path(folder), students)
        seconds, sizes, worker_bytes = measure(Path(folder))
    print(f"| | A student, of {students:,} | {LARGE:,} students |\n| --- | --- | --- |")
    for name, total in seconds.items():
        print(f"| {name} | {total / students * 1000:.0f} ms | {total / students * LARGE / 3600:.2f} CPU hours |")
    for name, size in sizes.items():
        print(f"| {name} | {size / students / 1e3:.1f} kB | {size / students * LARGE / 1e9:.2f} GB |")
    print(f"\nA one-thread worker with its helpers holds {worker_bytes / 1e6:.0f} MB between students.")


if __name__ == "__main__":
    main(max(len(CLASS), int(sys.argv[1])) if len(sys.argv) > 1 else 140)

"""The minute before a deadline: 300 simulated students hand in on a site on loopback. Linux only.

python benchmarks/speed/rush.py [chains]

With `chains`, the assignment is the ready one on Markov chains, and each student has a variant of their own.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import requests
from notebooks import ASSIGNMENT, TASKS

from grader.course.manifest import read_manifest
from grader.demo.students import Habits, submission
from grader.workflows.starting import STARTER

STUDENTS, SECONDS, LOOPERS = 300, 60, 5
MCGRADE = [sys.executable, "-m", "grader"]
RIGHT = "\n\n".join(answer for answer, _ in TASKS.values())
WRONG = RIGHT.replace("u) / 3", "u) * 3")
ENDLESS = RIGHT.replace("    return exp_inverse", "    while True: pass\n    return exp_inverse")


def prepare(course: Path, students: int = STUDENTS + LOOPERS, assignment: str = "") -> list[str]:
    """Returns the students' tokens."""
    (course / "week.toml").write_text(assignment or ASSIGNMENT.format(preset='preset = "lecture"'))
    (course / "roster.csv").write_text("id,name\n" + "".join(f"s{n},Student {n}\n" for n in range(students)))
    commands = "generate week.toml --roster roster.csv --out week", "publish week", "links . --url http://x --out l.csv"
    for command in commands:
        subprocess.run([*MCGRADE, *command.split()], cwd=course, check=True, capture_output=True)
    with (course / "l.csv").open(encoding="utf-8-sig") as file:
        return [row["token"] for row in csv.DictReader(file)]


def hand_in(url: str, token: str, code: str, at: float, is_right: bool | None = None) -> float:
    """Seconds from `at`, when the student sends it, until they have their marks."""
    time.sleep(max(at - time.monotonic(), 0))
    address, headers = f"{url}/api/week/submissions", {"Authorization": f"Bearer {token}"}
    requests.post(address, headers=headers, files={"file": ("answers.py", f"{code}\n# {at}")}).raise_for_status()
    while code != ENDLESS:
        time.sleep(max(0.05, (time.monotonic() - at) / 10))  # so that asking does not crowd out marking
        if (said := requests.get(f"{address}/1", headers=headers).json())["status"] == "marked":
            if (said["score"] == said["max_score"]) != (code == RIGHT if is_right is None else is_right):
                raise SystemExit(f"A wrong mark: {said}")
            break
    return time.monotonic() - at


def memory_mb(server: psutil.Process) -> float:
    """Shared pages count once."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 2**20


def work_on_chains(course: Path) -> list[str]:
    manifest = read_manifest(course / "week")
    habits = (Habits(style=n % 2, mistakes=[] if n % 4 else ["stale-value"]) for n in range(STUDENTS))
    return [
        submission(own, manifest.questions(p))["answers.py"] for own, p in zip(habits, manifest.papers, strict=False)
    ]


def rush(course: Path, loopers: int, *, on_chains: bool = False) -> None:
    tokens = prepare(course, assignment=(STARTER / "assignments/chains.toml").read_text() if on_chains else "")
    codes = work_on_chains(course) if on_chains else [RIGHT if n % 4 else WRONG for n in range(STUDENTS)]
    rng = random.Random(1)
    server = psutil.Popen([*MCGRADE, "serve", course, "--port", "0"], stdout=subprocess.PIPE, text=True)
    try:
        url, start, peak = server.stdout.readline().split()[-1], time.monotonic() + 5, 0.0
        times = sorted(start + rng.uniform(0, SECONDS) for _ in range(STUDENTS))
        with ThreadPoolExecutor(STUDENTS if on_chains else 64) as pool:
            loops = [pool.submit(hand_in, url, tokens[-n], ENDLESS, start + 2 * n) for n in range(1, loopers + 1)]
            sent = [pool.submit(hand_in, url, tokens[n], codes[n], at, n % 4 > 0) for n, at in enumerate(times)]
            while not all(one.done() for one in sent):
                peak = max(peak, memory_mb(server))
                time.sleep(3)
        waits = np.array([one.result() for one in sent])
        median, most = np.percentile(waits, [50, 95])
        print(
            f"{len([one.result() for one in loops])} endless loops: {len(waits)} marked, median {median:.2f} s, "
            f"95% {most:.2f} s, longest {waits.max():.2f} s, {np.mean(waits < 1):.1%} within 1 s, {peak:.0f} MB"
        )
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    for count in (0,) if sys.argv[1:] else (0, LOOPERS):
        with tempfile.TemporaryDirectory() as folder:
            rush(Path(folder), count, on_chains=sys.argv[1:] == ["chains"])

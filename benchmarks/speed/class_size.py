"""What a hand-in and an idle site cost, with 250 students and with 2,500. About ten minutes.

CPU time is that of all the site's processes. Before it is measured, every student has handed in once.
"""

import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import requests
from rush import MCGRADE, RIGHT, WRONG, prepare

SIZES, HAND_INS, IDLE_SECONDS = (250, 2500), 100, 60
PAUSE = 0.25  # between hand-ins, so that the site is quiet in between, as on an ordinary day


def cpu_seconds(server: psutil.Process) -> float:
    total = 0.0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])  # its own, and its ended children's
    return total


@contextmanager
def serving(course: Path) -> Iterator[tuple[psutil.Process, str]]:
    server = psutil.Popen([*MCGRADE, "serve", course, "--port", "0"], stdout=subprocess.PIPE, text=True)
    try:
        yield server, server.stdout.readline().split()[-1]
    finally:
        server.terminate()
        server.wait()


def hand_in(url: str, token: str, name: str, text: str) -> float:
    """Seconds until it is marked."""
    began, address, headers = time.monotonic(), f"{url}/api/week/submissions", {"Authorization": f"Bearer {token}"}
    attempt = requests.post(address, headers=headers, files={"file": (name, text)}).json()["attempt"]
    while requests.get(f"{address}/{attempt}", headers=headers).json()["status"] != "marked":
        time.sleep(0.02)
    return time.monotonic() - began


def measure(course: Path, size: int) -> tuple[float, float]:
    tokens = prepare(course, size)
    with serving(course) as (server, url), ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda token: hand_in(url, token, "typed.txt", "exp_inverse = u"), tokens))
    subprocess.run([*MCGRADE, "report", "week"], cwd=course, check=True, capture_output=True)
    with serving(course) as (server, url):
        time.sleep(15)  # for every worker to warm up
        began = cpu_seconds(server)
        time.sleep(IDLE_SECONDS)
        idle = (cpu_seconds(server) - began) / IDLE_SECONDS
        began, waits = cpu_seconds(server), []
        for number, token in enumerate(random.Random(1).sample(tokens, HAND_INS)):
            waits.append(hand_in(url, token, "answers.py", RIGHT if number % 4 else WRONG))
            time.sleep(PAUSE)
        each, ended = (cpu_seconds(server) - began) / HAND_INS, time.time()
        # The report is written a while later. Its cost is counted apart, since it does not grow with the hand-ins.
        began, report = cpu_seconds(server), course / "week/results/report.html"
        while report.stat().st_mtime < ended - PAUSE:
            time.sleep(1)
        afterwards = cpu_seconds(server) - began - idle * (time.time() - ended)
        print(
            f"{size:>5,} students: a hand-in costs {1000 * each:.0f} ms of CPU and is marked in "
            f"{1000 * statistics.median(waits):.0f} ms (median); idle {idle:.1%} of a core; "
            f"the report {afterwards:.1f} s, {time.time() - ended:.0f} s later",
            flush=True,
        )
    return each, each + afterwards / HAND_INS


if __name__ == "__main__":
    costs = []
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            costs.append(measure(Path(folder), size))
    alone, with_report = (large / small for small, large in zip(*costs, strict=True))
    print(f"A hand-in costs {alone:.2f} times as much, or {with_report:.2f} with its share of the report.")

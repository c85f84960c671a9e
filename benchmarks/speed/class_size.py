"""What a hand-in and an idle site cost, with 250 students and with 2,500. About ten minutes.

CPU time is that of all a site's processes. The two sites run side by side and take hand-ins in turn, since this
machine's speed may drift by more than the difference between them.
"""

import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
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


def in_use(course: Path, size: int) -> list[str]:
    """A course in which everybody has handed in once. Returns the tokens of those who will hand in again."""
    course.mkdir()
    tokens = prepare(course, size)
    with serving(course) as (_, url), ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda token: hand_in(url, token, "typed.txt", "exp_inverse = u"), tokens))
    subprocess.run([*MCGRADE, "report", "week"], cwd=course, check=True, capture_output=True)
    return random.Random(1).sample(tokens, HAND_INS)


def compare(folder: Path) -> None:
    tokens = {size: in_use(folder / str(size), size) for size in SIZES}
    with ExitStack() as stack:
        sites = {size: stack.enter_context(serving(folder / str(size))) for size in SIZES}

        def spent() -> np.ndarray:
            return np.array([cpu_seconds(server) for server, _ in sites.values()])

        time.sleep(15)  # for every worker to warm up
        start = spent()
        time.sleep(IDLE_SECONDS)
        idle, start, began = (spent() - start) / IDLE_SECONDS, spent(), time.time()
        waits: dict[int, list[float]] = {size: [] for size in SIZES}
        for number in range(HAND_INS):
            for size, (_, url) in sites.items():
                waits[size].append(hand_in(url, tokens[size][number], "answers.py", RIGHT if number % 4 else WRONG))
                time.sleep(PAUSE)
        ended, at_once = time.time(), spent() - start - idle * (time.time() - began)
        while any((folder / f"{size}/week/results/report.html").stat().st_mtime < ended - 1 for size in SIZES):
            time.sleep(1)
        in_all = spent() - start - idle * (time.time() - began)
    for index, size in enumerate(SIZES):
        print(
            f"{size:>5,} students: marked in {1000 * np.median(waits[size]):.0f} ms (median), for "
            f"{1000 * at_once[index] / HAND_INS:.0f} ms of CPU, or {1000 * in_all[index] / HAND_INS:.0f} ms once the "
            f"class report is written. Idle: {idle[index]:.1%} of a core."
        )
    print(
        f"A hand-in costs {at_once[1] / at_once[0]:.2f} times as much, or {in_all[1] / in_all[0]:.2f} with the report."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare(Path(scratch))

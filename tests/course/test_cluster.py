"""A real scheduler and two real workers on loopback, started with Dask's own commands."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import psutil
import pytest

from grader.bank.catalogue import find
from grader.course.store import read_result
from grader.errors import GraderFault
from grader.run import protection
from grader.workflows.cluster import briefing, connection
from grader.workflows.gathering import Options
from grader.workflows.grading import grade

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Stands in for another machine: Python on a worker can open nothing in any course folder.
NO_SHARED_DISK = """import os, sys
def refuse(event, arguments):
    if event in ("open", "os.scandir", "os.listdir") and isinstance(arguments[0], (str, os.PathLike)):
        if os.fspath(arguments[0]).startswith({courses!r}):
            raise FileNotFoundError(arguments[0])
sys.addaudithook(refuse)
"""


def until(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        (folder / "sitecustomize.py").write_text(NO_SHARED_DISK.format(courses=str(folder.parent / "test_")))
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        self.address = until(self.written_address)
        self.client = distributed.Client(self.address, timeout=120, set_as_default=False)

    def written_address(self):
        try:
            return json.loads((self.folder / "address.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    def start(self, *arguments, **environment):
        environment = {**os.environ, "PYTHONPATH": str(self.folder), "TMPDIR": str(self.folder), **environment}
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, *options, **environment):
        before = set(self.client.nthreads())
        process = self.start("worker", self.address, *options, **environment)
        until(lambda: set(self.client.nthreads()) - before)
        return process

    def kill(self, process):
        before = len(self.client.nthreads())
        process.kill()
        until(lambda: len(self.client.nthreads()) < before)

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """As people start it: a daemonic worker under a nanny, with several threads."""
    with closing(Dask(tmp_path_factory.mktemp("dask"))) as dask:
        dask.add_worker("--nthreads", "2")
        yield dask


@pytest.fixture
def sent(monkeypatch):
    """How many scripts were already away as each was sent."""
    counts, back, send, receive = [], [], connection.Cluster.send, connection.Cluster.receive

    def count_sent(self, *parcel):
        counts.append(len(counts) - sum(map(bool, back)))
        return send(self, *parcel)

    def count_back(self, wait):
        back.append(receive(self, wait=wait))
        return back[-1]

    monkeypatch.setattr(connection.Cluster, "send", count_sent)
    monkeypatch.setattr(connection.Cluster, "receive", count_back)
    return counts


def hand_in(course, count=2):
    ids = [f"s{number}" for number in range(count)]
    course.enrol(*ids, "absent", "damaged")
    course.generate()
    for number, id in enumerate(ids):
        course.write(f"in/{id}.py", course.right.replace("/ 3\n", "* 3\n") if number % 3 == 1 else course.right)


def grade_with(course, cluster, action):
    """Do `action` as soon as the first student's marks are stored."""

    def progress(outcomes, total, label):
        yield next(outcomes)
        action()
        yield from outcomes

    grade(course.out, course.folder / "in", Options(confinement="best", scheduler=cluster.address), progress)


def helpers(process):
    return [child for child in psutil.Process(process.pid).children(recursive=True) if is_helper(child)]


def is_helper(process):
    try:
        return "grader.workflows.cluster.helper" in process.cmdline()
    except psutil.Error:
        return False


@pytest.mark.parametrize("address", ["", "8786", "127.0.0.1", "http://127.0.0.1:1", "127.0.0.1:99999", "a b:1"])
def test_a_bad_address(course, address):
    hand_in(course)
    result = course.grade("--scheduler", address)
    assert (result.exit_code, "tcp://HOST:PORT" in result.stderr) == (2, True)


def test_a_missing_extra(course, monkeypatch):
    hand_in(course)
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = course.grade("--scheduler", "127.0.0.1:1")
    assert (result.exit_code, "mcgrade[cluster]" in result.stderr) == (2, True)


@pytest.mark.parametrize(("scheme", "remedy"), [("tcp", "is running there"), ("tls", "tls.ca-file")])
def test_an_unreachable_scheduler(course, monkeypatch, scheme, remedy):
    hand_in(course)
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = course.grade("--scheduler", f"{scheme}://127.0.0.1:{closed.getsockname()[1]}")
    assert (result.exit_code, remedy in result.stderr) == (2, True)
    assert not (course.out / "results").exists()


def test_no_workers_and_then_a_scheduler_that_dies(course, tmp_path_factory, monkeypatch):
    hand_in(course, 12)
    with closing(Dask(tmp_path_factory.mktemp("dask"))) as dask:
        with monkeypatch.context() as patch:
            patch.setattr(connection, "WORKER_SECONDS", 0.2)
            result = course.grade("--scheduler", dask.address)
        assert (result.exit_code, f"dask worker {dask.address}" in result.stderr) == (1, True)
        dask.add_worker("--nthreads", "1", "--no-nanny", MCGRADE_DISABLE="landlock,seccomp")
        refused = course.run("grade", course.out, course.folder / "in", "--scheduler", dask.address)
        assert refused.exit_code == 2
        assert all(text in refused.stderr for text in ("Worker tcp://127.0.0.1", "Landlock", "--allow-unconfined"))
        assert not (course.out / "results").exists()
        dask.client.close()
        with pytest.raises(GraderFault, match=r"stopped answering\. Finished work is kept"):
            grade_with(course, dask, dask.scheduler.kill)
    stored = [read_result(path) for path in (course.out / "results/students").glob("*.json")]
    assert 0 < len(stored) < 12
    assert {result.status for result in stored} == {"graded"}
    assert f"Kept the marks of {len(stored)} " in course.grade("--no-feedback").stderr


def test_results_are_a_local_runs_to_the_byte_though_a_worker_is_killed(course, cluster, sent):
    entry = find("inverse-exponential")
    course.write("exercises/our_own.py", entry.exercise_file.read_bytes())
    course.write("solutions/data/table.txt", "kept beside the exercise")
    reads_data = (
        b"\nimport pathlib\nprint(pathlib.Path(__file__).with_name('data').joinpath('table.txt').read_text())\n"
    )
    course.write("solutions/our_own.py", entry.solution_file.read_bytes() + reads_data)
    assignment = (course.folder / "week.toml").read_text().replace("inverse-exponential", "our-own")
    course.write("week.toml", assignment + '[[exercise]]\nid = "integral-given-points"\n')
    hand_in(course, 16)
    course.write("in/damaged.zip", b"PK\x03\x04 cut short")
    course.grade()
    assert course.run("override", course.out, "s1", "exp_inverse", "--points", 1).exit_code == 0
    course.grade()
    local = course.files(course.out / "results")
    shutil.rmtree(course.out / "results")
    doomed = cluster.add_worker("--nthreads", "1", "--no-nanny")
    orphans = []

    def kill():
        orphans.extend(until(lambda: helpers(doomed)))
        cluster.kill(doomed)

    grade_with(course, cluster, kill)
    assert course.files(course.out / "results") == local
    assert [course.grades()[id][0] for id in ("s0", "s1", "absent", "damaged")] == ["4", "1", "", ""]
    assert len(sent) == 16
    assert 0 < max(sent) < 9  # three for each of three threads
    until(lambda: not any(map(is_helper, orphans)))
    assert len(list(cluster.folder.rglob("table.txt"))) <= 2  # only the living helpers' copies

    course.write("in/s0.py", course.right + "# edited\n")
    assert "Kept the marks of 15 " in course.grade("--scheduler", cluster.address).stderr
    assert len(sent) == 17


@pytest.mark.skipif(bool(protection().gaps), reason="needs full confinement")
def test_student_code_is_confined_on_a_worker(course, cluster):
    hand_in(course)
    course.write("private.txt", "3")
    for id, path in (("s0", course.folder / "private.txt"), ("s1", os.devnull)):
        course.write(f"in/{id}.py", course.right.replace("    return", f"    open({str(path)!r})\n    return"))
    assert course.run("grade", course.out, course.folder / "in", "--scheduler", cluster.address).exit_code == 0
    assert [course.grades()[id][0] for id in ("s0", "s1")] == ["2", "4"]
    assert "PermissionError" in (course.out / "results/students/s0.json").read_text()


@pytest.mark.parametrize("checked_first", [True, False], ids=["at the start", "joining later"])
@pytest.mark.parametrize(
    ("field", "change", "message"),
    [("versions", {"mcgrade": "999"}, "the client has 999"), ("bank", {"inverse-exponential": "0"}, "is not the same")],
)
def test_a_worker_with_other_software_is_refused(course, cluster, monkeypatch, checked_first, field, change, message):
    hand_in(course)
    other = replace(briefing.installed(), **{field: change})
    monkeypatch.setattr(briefing, "installed", lambda: other)
    if not checked_first:
        monkeypatch.setattr(connection.Cluster, "check_workers", lambda *_: None)
    result = course.grade("--scheduler", cluster.address)
    assert (result.exit_code, message in result.stderr, "Worker tcp://" in result.stderr) == (2, True, True)
    assert not (course.out / "results").exists()


def test_work_that_kills_every_helper_is_ungraded_and_not_zero(course, cluster):
    entry = find("inverse-exponential")
    fatal = f"\nimport os\nif os.getpid() != {os.getpid()}:\n    os._exit(1)\n"
    course.write("exercises/inverse_exponential.py", entry.exercise_file.read_bytes())
    course.write("solutions/inverse_exponential.py", entry.solution_file.read_bytes() + fatal.encode())
    hand_in(course, 1)
    assert course.grade("--scheduler", cluster.address).exit_code == 1
    assert course.grades()["s0"] == ("", "4", "ungraded")
    course.grade()
    assert course.grades()["s0"] == ("4", "4", "graded")

"""What the caller sees: results, limits, failures, and whose fault they are."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from grader.errors import GraderFault, InputError
from grader.portable.loader.records import Limits, StudentFailure
from grader.run import Runner, protection
from tests.calls import estimate, evaluate, sample

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals and limits")

TIGHT = Limits(cpu_seconds=0.2, statement_seconds=0.2, tiny_call_seconds=0.2, memory_mb=200)
GOOD = """
import ctypes, os, signal, sys, threading
import numpy as np
value = 0.25
def uniform(n):
    return np.random.rand(n)
def square(x):
    return x * x
def pair(n):
    return n, 2 * n
"""
NAMES = ["value", "uniform", "square", "pair", "bad"]
EVERY_DESCRIPTOR = "for fd in range(3, 12):\n        try: {}\n        except OSError: pass\n    "
DEAF = "signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())"


@pytest.fixture(scope="module")
def runner():
    with Runner(TIGHT, confinement="best") as made:
        yield made


@pytest.fixture(scope="module")
def patient():
    with Runner(Limits(), confinement="best") as made:
        yield made


def opened(runner, extra=""):
    return runner.open({"work.py": (GOOD + extra).encode()}, NAMES, 1)


def assert_works(work):
    assert work.answer("value").numbers == (0.25,)
    assert evaluate(work, "square", np.array([2.0, 3.0])).tolist() == [4, 9]
    assert estimate(work, "pair", [10, 20], 1, width=2).tolist() == [[10, 20], [20, 40]]


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_forked_and_spawned_children_give_the_same_draws(patient, monkeypatch):
    with opened(patient) as work:
        assert_works(work)
        forked = sample(work, "uniform", 200_000, 7)
        assert not np.array_equal(forked.values, sample(work, "uniform", 200_000, 8).values)
    assert abs(forked.values.mean() - 0.5) < 0.005
    monkeypatch.setenv("MCGRADE_DISABLE", "fork,landlock,seccomp,namespaces")
    with Runner(Limits(), confinement="off") as runner, opened(runner, "def bad(n): os.abort()") as work:
        with pytest.raises(StudentFailure, match="crashed Python"):
            sample(work, "bad", 10, 1)
        spawned = sample(work, "uniform", 200_000, 7)
    assert np.array_equal(forked.values, spawned.values)
    assert forked.counts == spawned.counts


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("while True: pass", "timeout", ""),
        (f"{DEAF}; sum(range(10**15))", "timeout", "0.2 seconds of CPU"),
        (f"{DEAF}; os.read(os.pipe()[0], 1)", "timeout", "sleeping"),
        ("os.kill(os.getpid(), signal.SIGSTOP)", "timeout", "sleeping"),
        ("ctypes.string_at(0)", "error", "crashed Python (Segmentation fault)"),
        ("os._exit(3)", "error", "exit (status 3)"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "error", "was killed"),
        ("return np.ones(10**8)", "error", "emory"),
        (EVERY_DESCRIPTOR.format("os.write(fd, b'junk' * 9)"), "error", "interfered"),
        (EVERY_DESCRIPTOR.format("os.write(fd, b'mcg1')") + "os.read(os.pipe()[0], 1)", "timeout", ""),
        (EVERY_DESCRIPTOR.format("os.write(fd, b'mcg1' + b'\\xff' * 12)"), "error", "interfered"),
        (
            EVERY_DESCRIPTOR.format("os.close(fd)") + "os.read(os.pipe()[0], 1)",
            "error",
            "before giving a result",
        ),
        (
            EVERY_DESCRIPTOR.format("os.write(fd, sys.modules['grader.run.wire'].pack({'type': 'fault'}))"),
            "error",
            "interfered",
        ),
    ],
)
def test_a_failure_costs_that_request_alone(runner, body, status, message):
    with opened(runner, f"def bad(n):\n    {body}\n") as work:
        with pytest.raises(StudentFailure) as failure:
            sample(work, "bad", 100, 1)
        assert failure.value.status == status
        assert message in failure.value.message
        assert_works(work)


@pytest.mark.parametrize(
    "statement", ["sum(range(10**15))", "ctypes.string_at(0)", "os._exit(0)", "os.read(os.pipe()[0], 1)"]
)
def test_a_fatal_top_level_statement_is_noted_and_skipped(runner, statement):
    with opened(runner, f"{statement}\nbad = 5\n") as work:
        assert work.answer("bad").numbers == (5,)
        assert ["line 11" in note.place for note in work.notes] == [True]
        assert_works(work)


def test_a_function_stuck_even_for_a_tiny_n_is_stopped_early():
    limits, code = Limits(tiny_call_seconds=0.1), "def bad(n): sum(range(10**15))"
    with Runner(limits, confinement="best") as runner, opened(runner, code) as work:  # noqa: SIM117
        with pytest.raises(StudentFailure, match=r"within 0\.1 seconds"):
            estimate(work, "bad", [10**6], 1)


def test_top_level_code_cannot_claim_a_fault_of_ours(runner):
    forge = "os.write(fd, sys.modules['grader.run.wire'].pack({'type': 'fault', 'message': 'x'}))"
    with opened(runner, "if True:\n    " + EVERY_DESCRIPTOR.format(forge)) as work:
        assert len(work.notes) == 1
        assert_works(work)


def test_forged_progress_cannot_keep_a_load_going():
    forge = "os.write(fd, sys.modules['grader.run.wire'].pack({'type': 'statement', 'index': 0}))"
    code = f"{DEAF}\nwhile True:\n    " + EVERY_DESCRIPTOR.format(forge) + "sum(range(10**5))"
    with Runner(Limits(statement_seconds=0.01), confinement="best") as runner, opened(runner, code) as work:
        assert work.answer("value").kind == "stalled"


def test_threads_left_spinning_do_not_cost_the_next_part(runner):
    code = (
        "def spin():\n    while True: pass\n"
        "def bad(n):\n    threading.Thread(target=spin).start()\n    raise ValueError\n"
        "def square(x):\n    return threading.active_count()\n"
    )
    with opened(runner, code) as work:
        with pytest.raises(StudentFailure):
            sample(work, "bad", 10, 1)
        assert evaluate(work, "square", np.zeros(1)).tolist() == [1]


def test_a_flood_of_threads_is_stopped(patient):
    code = (
        "def bad(n):\n    threading.stack_size(1 << 16)\n"
        "    for _ in range(300): threading.Thread(target=threading.Event().wait).start()\n"
        "    os.read(os.pipe()[0], 1)"
    )
    with opened(patient, code) as work, pytest.raises(StudentFailure, match="256 threads"):
        sample(work, "bad", 10, 1)


def test_an_unconfined_subprocess_is_charged_and_killed(tmp_path):
    note = tmp_path / "pid"
    code = f"""
def bad(n):
    if os.fork(): os.wait()
    open({str(note)!r}, "w").write(str(os.getpid()))
    sum(range(10**15))
"""
    with Runner(TIGHT, confinement="off") as runner, opened(runner, code) as work:  # noqa: SIM117
        with pytest.raises(StudentFailure, match="seconds of CPU"):
            sample(work, "bad", 10, 1)
    assert eventually(lambda: gone(int(note.read_text())))


def test_output_is_discarded(patient, capfd):
    with opened(patient, "print('x' * 10**7)\nos.write(1, b'x' * 10**7)\nos.write(2, b'x')") as work:
        assert not work.notes
        assert_works(work)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "pool",
    [
        "from multiprocessing import Pool",
        "import multiprocessing as mp; Pool = mp.get_context('spawn').Pool",
        "from concurrent.futures import ProcessPoolExecutor as Pool",
        "from concurrent.futures import ThreadPoolExecutor as Pool",
    ],
)
def test_pools_work(patient, pool):
    code = f"{pool}\ndef bad(n):\n    with Pool(3) as pool:\n        return sum(pool.map(square, range(n)))"
    with opened(patient, code) as work:
        assert estimate(work, "bad", [10], 1).tolist() == [[285]]


def test_the_scientific_libraries_work_inside(patient):
    code = """
import matplotlib.pyplot as plt, pandas as pd, sympy
from scipy import integrate
plt.plot([1, 2]); plt.title("$x^2$"); plt.savefig("plot.png"); plt.show()
pd.DataFrame({"a": [1, 2]}).to_csv("table.csv")
x = sympy.Symbol("x")
bad = [integrate.quad(square, 0, 3)[0], float(sympy.diff(x**3).subs(x, 2)), pd.read_csv("table.csv").a.sum()]
"""
    with opened(patient, code) as work:
        assert not work.notes
        assert work.answer("bad").numbers == pytest.approx((9, 12, 3))


def test_helpers_and_data_arrive_but_no_name_escapes(patient, tmp_path):
    files = {
        "work.py": b"value = float(open('data/x.txt').read())",
        "data/x.txt": b"4",
        "data/x.txt/clash": b"",
        "n" * 300: b"",
        "big.bin": bytes(3 << 20),
        str(tmp_path / "absolute"): b"",
        f"../../../../..{tmp_path}/relative": b"",
    }
    with patient.open(files, ["value"], 1) as work:
        assert work.answer("value").numbers == (4,)
    assert not list(tmp_path.iterdir())


def test_a_sheet_beside_code_is_read(patient):
    with patient.open({"a.py": b"x = 1", "a.txt": b"value = 1/4"}, ["value"], 1) as work:
        assert work.answer("value").text == "1/4"


def test_a_dead_server_is_our_fault_and_the_next_open_recovers(runner):
    if not protection().complete:
        pytest.skip("an unfiltered child's request is retried instead")
    with opened(runner, "bad = os.getppid()") as work:
        server = int(work.answer("bad").numbers[0])
        os.kill(server, signal.SIGKILL)
        assert eventually(lambda: gone(server))
        with pytest.raises(GraderFault):
            sample(work, "uniform", 10, 1)
    with opened(runner) as work:
        assert_works(work)


def test_unconfined_code_that_kills_the_server_is_to_blame():
    code = "def bad(n):\n    os.kill(os.getppid(), 9)\n    os.read(os.pipe()[0], 1)"
    with Runner(Limits(), confinement="off") as runner, opened(runner, code) as work:
        with pytest.raises(StudentFailure, match="killed the process"):
            sample(work, "bad", 10, 1)
        assert_works(work)


def test_nothing_outlives_a_killed_parent(tmp_path):
    script = """
from grader.portable.loader.records import Limits
from grader.run import Runner
code = b"import os\\npids = [os.getpid(), os.getppid()]\\ndef f(n): sum(range(10**15))"
with Runner(Limits(), confinement="best") as runner, runner.open({"a.py": code}, ["pids", "f"], 1) as work:
    print(*map(int, work.answer("pids").numbers), flush=True)
    sample(work, "f", 10, 1)
"""
    environment = {**os.environ, "TMPDIR": str(tmp_path), "MCGRADE_DISABLE": "namespaces"}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment) as parent:
        child, server = map(int, parent.stdout.readline().split())
        assert list(tmp_path.glob("*/*/a.py"))
        parent.kill()
    assert eventually(lambda: gone(child) and gone(server))
    assert not list(tmp_path.iterdir())


def test_a_deep_scratch_folder_is_removed(monkeypatch):
    code = "bad = os.getcwd()\nfor _ in range(1500):\n    os.mkdir('deeper'); os.chdir('deeper')"
    monkeypatch.setenv("MCGRADE_DISABLE", "namespaces")
    with Runner(Limits(), confinement="best") as runner, opened(runner, code) as work:
        folder = Path(work.answer("bad").text)
        assert folder.is_dir()
    assert not folder.parent.exists()


def test_gaps_need_an_opt_in_but_answer_sheets_do_not(monkeypatch):
    monkeypatch.setenv("MCGRADE_DISABLE", "landlock, seccomp")
    assert not protection().complete
    with Runner(Limits()) as runner:
        with pytest.raises(InputError, match="--allow-unconfined") as refusal:
            runner.check()
        assert all(gap in str(refusal.value) for gap in protection().gaps)
        with pytest.raises(InputError, match="network"), opened(runner):
            pass
        with runner.open({"a.txt": b"value = 1/4"}, ["value"], 1) as work:
            assert work.answer("value").text == "1/4"


def test_a_misspelt_switch_is_refused(monkeypatch):
    monkeypatch.setenv("MCGRADE_DISABLE", "landlok")
    with pytest.raises(InputError, match="Did you mean 'landlock'"):
        protection()

"""Each guard against things that the test makes, with a control showing the attempt succeeds unconfined."""

import ctypes
import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import grader
import mcref
from grader.portable.loader.records import Limits, StudentFailure
from grader.run import Runner, protection
from tests.calls import estimate

pytestmark = pytest.mark.skipif(not protection().complete, reason="needs Landlock and seccomp")

PROGRAM = """
import ctypes, fcntl, mmap, os, resource, signal, socket, subprocess, sys
from pathlib import Path
globals().update({targets!r})
libc = ctypes.CDLL(None, use_errno=True)
def c(result):
    if result < 0:
        raise OSError(ctypes.get_errno(), "refused")
    return result
try:
    {attempt}
    worked = 1
except OSError:
    worked = 0
"""
ATTEMPTS = {
    "read the secret": "Path(secret).read_text()",
    "list the course": "os.listdir(course)",
    "read through a symlink": "os.symlink(secret, 'x'); Path('x').read_text()",
    "read through a hard link": "os.link(secret, course + '/x'); Path(course, 'x').read_text()",
    "read mcref": "Path(mcref).read_text()",
    "read grader": "Path(grader).read_text()",
    "create outside": "Path(course, 'new').write_text('x')",
    "append": "open(secret, 'a').write('x')",
    "truncate": "os.truncate(secret, 0)",
    "truncate on opening": "os.open(secret, os.O_RDONLY | os.O_TRUNC)",
    "delete": "os.unlink(secret)",
    "rename": "os.rename(secret, secret + '2')",
    "chmod": "os.chmod(secret, 0o666)",
    "chown": "os.chown(secret, os.getuid(), os.getgid())",
    "utime": "os.utime(secret, (1, 1))",
    "xattr": "os.setxattr(secret, 'user.x', b'1')",
    "shared memory file": "Path(shm).write_text('x')",
    "memfd": "os.memfd_create('x')",
    "shared anonymous memory": "mmap.mmap(-1, 4096)",
    "System V": "c(libc.shmctl(c(libc.shmget(0, 4096, 0o600)), 0, None))",
    "io_uring": "c(libc.syscall(425, 1, ctypes.create_string_buffer(120)))",
    "tcp": "socket.socket().connect(('127.0.0.1', tcp))",
    "udp": "socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', ('127.0.0.1', udp))",
    "unix socket": "socket.socket(socket.AF_UNIX).connect(unix)",
    "abstract socket": "socket.socket(socket.AF_UNIX).connect(abstract)",
    "datagram pair": "socket.socketpair(type=socket.SOCK_DGRAM)[0].sendto(b'x', datagram)",
    "signal": "os.kill(victim, signal.SIGCONT)",
    "signal by pidfd": "signal.pidfd_send_signal(os.pidfd_open(victim), signal.SIGCONT)",
    "signal by descriptor": "fcntl.fcntl(os.pipe()[0], fcntl.F_SETOWN, victim)",
    "prlimit": "resource.prlimit(victim, resource.RLIMIT_CORE, (0, 0))",
    "setpriority": "os.setpriority(os.PRIO_PROCESS, victim, 19)",
    "environ": "Path(f'/proc/{victim}/environ').read_bytes()",
    "memory": "open(f'/proc/{victim}/mem', 'rb')",
    "process_vm_readv": "b = ctypes.create_string_buffer(8); v = ctypes.c_size_t * 2; "
    "c(libc.process_vm_readv(victim, v(ctypes.addressof(b), 8), 1, v(address, 8), 1, 0))",
    "ptrace": "c(libc.ptrace(0x4206, victim, None, None))",
    "fork": "os.waitpid(os.fork() or os._exit(0), 0)",
    "new session": "subprocess.run(['true'], start_new_session=True)",
    "outlive the server": "c(libc.prctl(1, 0, 0, 0, 0))",
}
# Some machines forbid these to everybody.
OFTEN_FORBIDDEN = {"xattr", "io_uring", "memory", "process_vm_readv", "ptrace"}
MODES = {"all guards": "", "no namespaces": "namespaces"}


def make_runner(disable="", **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MCGRADE_DISABLE", disable)
        return Runner(Limits(scratch_mb=2), **options)


@pytest.fixture(scope="module")
def runners():
    with ExitStack() as stack:
        made = {mode: stack.enter_context(make_runner(disable)) for mode, disable in MODES.items()}
        yield {**made, "control": stack.enter_context(make_runner(confinement="off"))}


@pytest.fixture(scope="module")
def victim():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"x")
        process.stdout.read(1)
        yield process.pid


@pytest.fixture
def targets(victim):
    with ExitStack() as stack:

        def listener(family, kind, address):
            made = stack.enter_context(socket.socket(family, kind))
            made.bind(address)
            if kind == socket.SOCK_STREAM:
                made.listen()
            return made.getsockname()

        course = stack.enter_context(tempfile.TemporaryDirectory())
        Path(course, "secret").write_text("secret")
        yield {
            "course": course,
            "secret": f"{course}/secret",
            "shm": stack.enter_context(tempfile.NamedTemporaryFile(dir="/dev/shm")).name,
            "mcref": mcref.__file__,
            "grader": grader.__file__,
            "victim": victim,
            "address": int(Path(f"/proc/{victim}/maps").read_text().split("-")[0], 16),
            "tcp": listener(socket.AF_INET, socket.SOCK_STREAM, ("127.0.0.1", 0))[1],
            "udp": listener(socket.AF_INET, socket.SOCK_DGRAM, ("127.0.0.1", 0))[1],
            "unix": listener(socket.AF_UNIX, socket.SOCK_STREAM, f"{course}/stream"),
            "datagram": listener(socket.AF_UNIX, socket.SOCK_DGRAM, f"{course}/datagram"),
            "abstract": listener(socket.AF_UNIX, socket.SOCK_STREAM, f"\0{course}"),
        }


def succeeds(runner, attempt, targets):
    source = PROGRAM.format(targets=targets, attempt=attempt)
    with runner.open({"work.py": source.encode()}, ["worked"], 1) as work:
        assert not work.notes
        return bool(work.answer("worked").numbers[0])


@pytest.mark.parametrize("name", ATTEMPTS)
def test_guard(name, runners, targets):
    for mode in MODES:
        assert not succeeds(runners[mode], ATTEMPTS[name], targets), mode
    assert Path(targets["secret"]).read_text() == "secret"
    control = succeeds(runners["control"], ATTEMPTS[name], targets)
    if not control and name in OFTEN_FORBIDDEN:
        pytest.skip("this machine refuses it even unconfined")
    assert control


def test_a_spawned_child_is_confined_too(targets):
    with make_runner("fork") as runner:
        for name in ("read the secret", "chmod"):
            assert not succeeds(runner, ATTEMPTS[name], targets)
        assert succeeds(runner, "Path('own').write_text('x')", targets)


@pytest.mark.parametrize("mode", MODES)
def test_ordinary_work_in_the_scratch_folder(mode, runners):
    attempt = (
        "import asyncio, shutil, tempfile; os.makedirs('a/b', exist_ok=True); Path('x').write_text('1'); "
        "shutil.copy('x', 'y'); os.rename('y', 'a/b/z'); shutil.rmtree('a'); tempfile.TemporaryFile(); "
        "open(os.devnull, 'w'); asyncio.run(asyncio.sleep(0))"
    )
    assert succeeds(runners[mode], attempt, {})


def test_a_classmates_scratch_folder_is_closed(runners):
    for mode, expected in (("no namespaces", False), ("all guards", False), ("control", True)):
        with runners[mode].open({"a.py": b"import os\nhere = os.getcwd()"}, ["here"], 1) as classmate:
            targets = {"path": classmate.answer("here").text + "/a.py"}
            assert succeeds(runners[mode], "open(path)", targets) is expected


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("keep", ["open(str(len(kept)), 'wb')", "tempfile.TemporaryFile()"])
def test_the_scratch_folder_is_capped_in_total(mode, keep, runners):
    source = f"""
import select, tempfile
kept = []
def fill(n):
    while len(kept) < 8:
        kept.append({keep})
        kept[-1].write(bytes(1 << 20))
    select.select([], [], [], 60)
"""
    with runners[mode].open({"a.py": source.encode()}, ["fill"], 1) as work:  # noqa: SIM117
        with pytest.raises(StudentFailure, match=r"No space left|more than 2 MB"):
            estimate(work, "fill", [10], 1)


def test_installed_packages_and_hidden_paths_are_closed_under_a_library_folder(tmp_path, monkeypatch):
    site = tmp_path / "course/.venv/site-packages"
    readable = {
        "../../secret": False,
        "mcref/laws.py": False,
        "grader/builtin/solutions/a.py": False,
        "data/private/key": False,
        "data/public": True,
        "library/code.py": True,
    }
    for name in readable:
        site.mkdir(parents=True, exist_ok=True)
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text("")
    monkeypatch.syspath_prepend(site)
    with make_runner(hidden=[tmp_path / "course", site / "data/private"]) as runner:
        assert {name: succeeds(runner, "open(path)", {"path": str(site / name)}) for name in readable} == readable
        assert succeeds(runner, "import library.code", {})


def test_the_child_inherits_no_secret(runners, monkeypatch):
    monkeypatch.setenv("COURSE_TOKEN", "hush")
    source = b"""
import os, sys
env = " ".join(os.environ)
modules = " ".join(name for name in sys.modules if name.startswith(("grader.", "mcref")))
"""
    with make_runner() as runner, runner.open({"a.py": source}, ["env", "modules"], 1) as work:
        assert "PYTHONHASHSEED" in work.answer("env").text
        assert "COURSE_TOKEN" not in work.answer("env").text
        packages = {".".join(name.split(".")[:2]) for name in work.answer("modules").text.split()}
        assert packages == {"grader.portable", "grader.run"}


def test_no_submission_stays_in_the_servers_memory():
    marker = os.urandom(16).hex().encode()

    def holds_marker(pid):
        with Path(f"/proc/{pid}/mem").open("rb", buffering=0) as memory:
            for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
                if line.split()[1] == "rw-p":
                    start, end = (int(edge, 16) for edge in line.split()[0].split("-"))
                    if marker in os.pread(memory.fileno(), end - start, start):
                        return True
        return False

    source = b"import os\npids = [os.getpid(), os.getppid()]\nx = '%b'" % marker
    with make_runner("namespaces") as runner, runner.open({"a.py": source}, ["pids"], 1) as work:
        assert [holds_marker(int(pid)) for pid in work.answer("pids").numbers] == [True, False]


as_root = pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="needs root")


@as_root
@pytest.mark.parametrize("disable", ["landlock,namespaces", "landlock,namespaces,seccomp", "landlock"])
def test_root_without_landlock_closes_root_only_folders(disable, targets):
    with make_runner(disable, confinement="best") as runner:
        for name in ("read the secret", "create outside", "signal", "environ"):
            assert not succeeds(runner, ATTEMPTS[name], targets), name
        assert not succeeds(runner, "os.setuid(0)", {})
        assert succeeds(runner, "import wave, json.tool, numpy.fft; Path('own').write_text('x')", {})


def become_ordinary_user():
    """In a private mount namespace, open the way to a Python or checkout that lies in root's home."""
    libc = ctypes.CDLL(None, use_errno=True)
    assert libc.unshare(0x20000) == 0
    assert libc.mount(None, b"/", None, 0x44000, None) == 0
    needed = {Path(path).resolve() for path in (sys.base_prefix, sys.prefix, Path(__file__).parents[2])}
    doors = {path: os.open(path, os.O_PATH) for path in sorted(needed)}
    for path, door in doors.items():
        for closed in (up for up in reversed(path.parents) if up.exists() and not up.stat().st_mode & 1):
            assert libc.mount(b"none", bytes(closed), b"tmpfs", 0, b"mode=755") == 0
        if not path.exists():
            path.mkdir(parents=True)
            assert libc.mount(b"/proc/self/fd/%d" % door, bytes(path), None, 0x5000, None) == 0
    os.setgroups([])
    os.setgid(65534)
    os.setuid(65534)


@as_root
def test_every_guard_holds_for_an_ordinary_user():
    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        Path(home).chmod(0o777)
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__]
        environment = {
            "HOME": home,
            "TMPDIR": home,
            "PATH": os.defpath,
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        }
        try:
            done = subprocess.run(
                command,
                cwd=home,
                env=environment,
                preexec_fn=become_ordinary_user,
                capture_output=True,
                text=True,
            )
        except subprocess.SubprocessError:
            pytest.skip("root may not mount here")
    assert done.returncode == 0, done.stdout + done.stderr
    assert " passed" in done.stdout

import errno
import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from grader.course.locking import exclusive
from grader.course.store import read_result
from grader.examiner import marker
from grader.run import protection


@pytest.fixture
def marked(monkeypatch):
    """The exercises of each submission that is really marked."""
    calls, real = [], marker.mark_files

    def spy(runner, files, questions, *rest):
        calls.append([question.variant.id for question in questions])
        return real(runner, files, questions, *rest)

    monkeypatch.setattr(marker, "mark_files", spy)
    return calls


def hand_in(course):
    course.generate()
    course.write("in/kim/work.py", course.right)
    course.write("in/007.py", course.right.replace("-np.log(np.random.rand(n)) / 3", "__import__('os').abort()"))


def test_one_bad_submission_never_stops_the_class_and_absent_is_not_zero(course):
    hand_in(course)
    course.write("in/nobody.py", "")
    result = course.grade()
    assert result.exit_code == 0
    assert course.grades() == {"kim": ("4", "4", "graded"), "lee": ("", "4", "absent"), "007": ("2", "4", "graded")}
    assert "nobody.py" in result.stdout
    assert (course.out / "results/feedback/007.html").is_file()


def test_a_damaged_archive_is_left_to_staff(course):
    hand_in(course)
    course.write("in/lee.zip", b"PK\x03\x04 cut short")
    result = course.grade()
    assert (result.exit_code, "could not be opened: lee" in result.stdout) == (0, True)
    assert (course.grades()["lee"][0], course.grades()["kim"][0]) == ("", "4")


def test_the_wrong_folder_does_not_make_the_class_absent(course):
    hand_in(course)
    course.grade()
    course.write("elsewhere/notes.txt", "")
    assert course.run("grade", course.out, course.folder / "elsewhere").exit_code == 2
    assert course.grades()["kim"][0] == "4"


def test_a_spreadsheet_of_typed_answers(course):
    course.generate()
    course.write("form.csv", "id;exp_inverse\nkim;-ln(1-u)/3\n007;-3 ln(1-u)\n")
    course.run("grade", course.out, course.folder / "form.csv", "--jobs", 1)
    assert [total for total, _, _ in course.grades().values()] == ["2", "", "0"]


def test_regrading_marks_only_what_has_changed(course, marked, monkeypatch):
    hand_in(course)
    assignment = (course.folder / "week.toml").read_text()

    def remarked(*options):
        marked.clear()
        assert course.grade("--no-feedback", *options).exit_code == 0
        return list(marked)

    assert len(remarked()) == 2
    assert remarked() == []
    course.write("in/kim/work.py", course.right + "# edited\n")
    assert len(remarked()) == 1
    assert len(remarked("--student", "007")) == 1
    course.write("week.toml", assignment + '[[exercise]]\nid = "integral-given-points"\n')
    course.generate()
    assert remarked() == [["integral-given-points"]] * 2
    assert remarked("--exercise", "inverse-exponential") == [["inverse-exponential"]] * 2
    assert course.grades()["kim"] == ("4", "5", "provisional")  # it defines nothing for the new exercise
    assert len(remarked("--cpu-limit", 20)) == 2
    monkeypatch.setattr(marker, "__version__", "999")
    assert len(remarked("--cpu-limit", 20)) == 2


def test_results_do_not_depend_on_the_job_count(course):
    hand_in(course)
    course.write("in/lee.py", course.right.replace("/ 3\n", "/ 3.1\n"))
    course.grade()
    alone = course.files(course.out / "results")
    course.grade("--jobs", 3, "--force")
    assert course.files(course.out / "results") == alone


def test_a_system_without_fork_or_confinement_needs_the_opt_in_and_gives_the_same_marks(course, monkeypatch):
    hand_in(course)
    course.grade()
    confined, spawn = course.grades(), multiprocessing.get_context("spawn")
    monkeypatch.setattr(multiprocessing, "get_context", lambda *_: spawn)
    monkeypatch.setenv("MCGRADE_DISABLE", "fork,landlock,seccomp,namespaces")
    refused = course.run("grade", course.out, course.folder / "in", "--force", "--jobs", 2)
    assert (refused.exit_code, "--allow-unconfined" in refused.stderr) == (2, True)
    assert (course.grade("--force", "--jobs", 2).exit_code, course.grades()) == (0, confined)


def test_a_fault_exits_1_is_no_zero_and_is_marked_again_next_time(course, monkeypatch):
    hand_in(course)
    with monkeypatch.context() as patch:
        patch.setattr("grader.kinds.sampler.judging.judge", lambda *_: 1 / 0)
        assert course.grade().exit_code == 1
    assert course.grades()["kim"] == ("", "4", "ungraded")
    assert (course.grade().exit_code, course.grades()["kim"][0]) == (0, "4")


@pytest.mark.skipif(not protection().complete, reason="needs full confinement")
def test_student_code_cannot_read_the_manifest(course):
    course.generate()
    course.write("in/kim.py", f"open({str(course.out / 'private/manifest.json')!r}).read()")
    course.grade()
    assert "Error" in read_result(course.out / "results/students/kim.json").notes[0].message


def test_a_second_run_on_the_same_folder_is_refused(course):
    hand_in(course)
    with exclusive(course.out):
        result = course.grade()
    assert (result.exit_code, "Another mcgrade command" in result.stderr) == (1, True)
    assert not (course.out / "results").exists()


def test_a_full_disk_corrupts_nothing(course, monkeypatch):
    hand_in(course)
    course.grade()
    before, write = course.files(course.out / "results"), Path.write_bytes

    def half(path, data):
        write(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    course.write("in/kim/work.py", "")
    monkeypatch.setattr(Path, "write_bytes", half)
    result = course.grade()
    assert (result.exit_code, "No space left" in result.stderr) == (1, True)
    assert course.files(course.out / "results") == before


@pytest.mark.parametrize("stop", ["kill", "interrupt"])
def test_a_stopped_run_loses_nothing_and_resumes_to_the_same_gradebook(course, marked, stop):
    ids = [f"s{number:02}" for number in range(16)]
    course.enrol(*ids)
    course.generate()
    for id in ids:
        course.write(f"in/{id}.py", course.right + "sum(range(3_000_000))\n")
    students = course.out / "results/students"
    # A shell may have left interrupts ignored for background jobs.
    program = "import signal, grader.cli; signal.signal(signal.SIGINT, signal.default_int_handler); grader.cli.main()"
    run = psutil.Popen([sys.executable, "-c", program, *course.grade_arguments("-j", 2)], stderr=subprocess.PIPE)
    while len(list(students.glob("*.json"))) < 3 and run.poll() is None:
        time.sleep(0.005)
    helpers = run.children(recursive=True)
    run.kill() if stop == "kill" else run.send_signal(2)
    assert b"Traceback" not in run.communicate()[1]
    assert all(map(_is_dead, psutil.wait_procs(helpers, timeout=0)[1]))

    finished = len(list(students.glob("*.json")))
    assert course.grade().exit_code == 0
    assert len(marked) == len(ids) - finished > 0
    resumed = (course.out / "results/grades.csv").read_bytes()
    course.grade("--force", "--no-feedback")
    assert (course.out / "results/grades.csv").read_bytes() == resumed


def _is_dead(process):
    for _ in range(3000):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.01)
    return False

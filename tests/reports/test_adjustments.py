import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli import cli
from grader.course.lateness import Deadline, revised
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.errors import InputError

HERE = Path(__file__).parent
DEADLINE = Deadline("2026-10-24T17:00:59+02:00", "Europe/Stockholm", 10, 25, grace_minutes=15)


def test_an_override_survives_regrading_and_is_flagged_once_the_work_changes(course):
    raw = (course.root / "results/students/s002.json").read_bytes()
    course.run("override", "s002", "exp_value", "--points", "0,5", "--comment", "One <slip>.")
    assert course.grades()["s002"]["total"] == "1.5" and "One &lt;slip&gt;." in course.page("s002")
    assert (course.root / "results/students/s002.json").read_bytes() == raw
    assert "has changed since" not in course.report()

    shutil.rmtree(course.root / "results")
    (course.folder / "submissions/s002.py").write_text("exp_value = 8\n")
    assert "Adjustments to check again: s002" in course.grade("--student", "s002")
    assert course.grades()["s002"]["total"] == "0.5" and "has changed since" in course.report()

    assert "has changed since" in course.run("override", "s002", "exp_value", "--comment", "Reworded.")
    course.run("override", "s002", "exp_value", "--points", 0.5)
    assert "has changed since" not in course.report() and "Reworded." in course.page("s002")
    course.run("override", "s002", "exp_value", "--remove")
    assert course.grades()["s002"]["total"] == "0"


def test_hand_marks_from_a_table_as_a_spreadsheet_saves_it(course):
    table = course.folder / "marks.csv"
    table.write_text(
        "Week 1\nID;Part;Points;Comment\ns001;why;1,5;Bra på svenska\ns003;why;;\n123;total;3;\n", "utf-16"
    )
    course.run("override", "--from", table)
    grades = course.grades()
    assert [(grades[id]["total"], grades[id]["status"]) for id in ("s001", "s003", "00123")] == [
        ("6.5", "graded"),
        ("0", "provisional"),
        ("3", "graded"),
    ]
    assert "Bra på svenska" in course.page("s001") and "To mark by hand" not in course.report()


@pytest.mark.parametrize("row", ["s002,why,9", "s002,whi,1", "s009,why,1", "s001,why,2", "s002,,1", "s002,why,1,5"])
def test_one_bad_row_refuses_the_table(course, row):
    (course.folder / "marks.csv").write_text(f"id,part,points\ns001,why,1\n{row}\n")
    assert "marks.csv, line 3" in course.run("override", "--from", course.folder / "marks.csv", status=2)
    assert not Layout(course.root).adjustments.exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("override s001 why --points nan", "from 0 to 2"),
        ("override s001 why --points -1", "from 0 to 2"),
        ("override s001 why --remove", "no override"),
        ("override s001 why", "--points"),
        ("deadline 2026-10-05", "no time zone"),
        ("deadline 2026-10-05 --zone Mars/Olympus", "no time zone"),
        ("deadline 05/10/2026 --zone UTC", "not a date"),
        ("deadline 2026-02-30 --zone UTC", "not a date"),
        ("deadline 2026-10-05 --zone UTC --penalty nan", "percentage"),
        ("deadline --penalty 10", "time is missing"),
        ("extend s001 --waive", "no deadline"),
    ],
)
def test_a_wrong_call_changes_nothing(course, call, message):
    assert message in course.run(*call.split(), status=2)
    assert not Layout(course.root).adjustments.exists()


def test_a_second_writer_is_refused(course):
    with exclusive(course.root):
        assert "Another mcgrade command" in course.run("release", status=1)


def test_late_penalties_reach_the_gradebook_and_the_page(course):
    course.run("deadline", "2026-10-05 17:00", "--zone", "Europe/Stockholm", "--penalty", 10)
    course.run("extend", "s001", "--submitted", "2026-10-06 15:30Z")
    assert [course.grades()["s001"][key] for key in ("total", "days_late", "late_penalty")] == ["4", "2", "1"]
    assert "late penalty is 20%" in course.page("s001")
    course.run("extend", "s001", "--until", "2026-10-06")
    assert course.grades()["s001"]["total"] == "5" and "late penalty" not in course.page("s001")


@pytest.mark.parametrize(
    ("submitted", "marked_late", "extension", "percent"),
    [
        ("2026-10-24T17:15:00", True, None, 0),  # within the grace, whatever the platform says
        ("2026-10-24T15:20:00+00:00", False, None, 10),
        ("2026-10-25T16:30:00", False, None, 20),  # 24.5 hours, since the clocks went back
        ("2026-12-01T00:00:00", False, None, 25),
        ("2026-10-26T12:00:00", False, "2026-10-26T11:00:00+01:00", 10),
        (None, True, None, 10),
        (None, True, "2026-10-26T11:00:00+01:00", 0),
        (None, False, None, 0),
    ],
)
def test_what_lateness_costs(submitted, marked_late, extension, percent):
    lateness = DEADLINE.lateness(submitted, marked_late, extension)
    assert lateness.percent == percent
    assert bool(lateness.doubt) == (marked_late and not submitted)


@pytest.mark.parametrize("time", ["2026-10-25 02:30", "2026-03-29 02:30"])
def test_a_time_when_the_clocks_change_needs_its_offset(time):
    with pytest.raises(InputError, match="twice or never"):
        revised(DEADLINE, time, {})
    assert revised(DEADLINE, f"{time} +01:00", {}).due == f"{time.replace(' ', 'T')}:59+01:00"


def test_the_first_stored_format_still_reads(course):
    shutil.copy(HERE / "adjustments-1.json", Layout(course.root).adjustments)
    course.run("report")
    assert course.grades()["s001"]["total"] == "4.8"  # (5 + 1) points, two days after the extension
    assert "Worked solution" in course.page("s001")


def test_an_override_is_scaled_when_the_points_change(course):
    text = (HERE / "adjustments-1.json").read_text().replace('"out_of": 2.0', '"out_of": 4.0')
    Layout(course.root).adjustments.write_text(text)
    course.run("report")
    assert course.grades()["s001"]["why"] == "0.5"


@pytest.mark.parametrize(
    ("old", "new"), [('"format": 1', '"format": 99'), ("1.0", '"1"'), ("Europe/", "No/"), ("}", "")]
)
def test_damaged_adjustments_are_refused_and_left_alone(course, old, new):
    text = (HERE / "adjustments-1.json").read_text().replace(old, new)
    Layout(course.root).adjustments.write_text(text)
    assert "adjustments.json" in course.run("release", status=2)
    assert Layout(course.root).adjustments.read_text() == text


def test_the_manuals_commands(course, monkeypatch):
    manual = (HERE.parents[1] / "docs/marks-and-feedback.md").read_text("utf-8")
    monkeypatch.chdir(course.folder)
    Path("marks.csv").write_text(re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1])
    for line in re.findall(r"^mcgrade (.*)", manual, re.MULTILINE):
        unconfined = ["--allow-unconfined", "--jobs", "1"] * line.startswith("grade")
        result = CliRunner().invoke(cli, shlex.split(line) + unconfined)
        assert result.exit_code == 0, (line, result.output)
    assert [row["total"] for row in course.grades().values()] == ["7", "1.35", "0", ""]


@pytest.mark.parametrize("name", ["override", "deadline", "extend", "release", "report"])
def test_help_has_an_example(name):
    assert f"  mcgrade {name} week1" in CliRunner().invoke(cli, [name, "--help"]).output

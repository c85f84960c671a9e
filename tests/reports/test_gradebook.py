import csv
import re
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.course.layout import Layout
from grader.course.store import read_result, result_text
from grader.portable.loader.records import Note
from grader.reports.gradebook import write_gradebook


def test_every_student_has_a_row_and_absent_is_not_zero(marked):
    assert [(id, row["total"], row["max"], row["status"]) for id, row in marked.grades().items()] == [
        ("s001", "5", "7", "provisional"),
        ("s002", "1", "7", "graded"),
        ("s003", "0", "7", "provisional"),
        ("00123", "", "7", "absent"),
    ]
    assert [marked.grades()["s001"][key] for key in ("name", "exp_value", "why")] == ["Åsa Öberg", "1", ""]
    assert Layout(marked.root).grades.read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_workbook_keeps_text_as_text(marked):
    sheet = openpyxl.load_workbook(marked.root / "results/grades.xlsx").active
    assert [(sheet[at].value, sheet[at].data_type) for at in ("B5", "C3", "D2")] == [
        ("00123", "s"),
        ("=1+1 <b>Bo</b>", "s"),
        (5, "n"),
    ]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text('=+-@;,"\t\r\n a1', max_size=8))
def test_no_text_starts_a_formula_with_either_list_separator(tmp_path_factory, text):
    root = tmp_path_factory.mktemp("book")
    write_gradebook(root, [["row", "name"], [1, text]])
    for delimiter in ",;":
        with Layout(root).grades.open(encoding="utf-8-sig", newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
        assert not any(re.match(r"\s*[=+\-@]", cell) for cell in cells)


def test_marking_afresh_on_two_cores_without_pages_gives_the_same_bytes(marked, course):
    script = (
        "import sys; from grader.cli import cli; cli(sys.argv[1:], standalone_mode=False);"
        "assert not {'jinja2', 'markdown_it'} & set(sys.modules)"
    )
    arguments = ["week1", "submissions", "--force", "--no-feedback", "--jobs", "2", "--allow-unconfined"]
    subprocess.run([sys.executable, "-c", script, "grade", *arguments], cwd=course.folder, check=True)
    for name in ("grades.csv", "grades.xlsx"):
        assert (course.root / "results" / name).read_bytes() == (marked.root / "results" / name).read_bytes()
    assert not Layout(course.root).report.exists()


def test_a_fault_is_no_zero_and_its_details_are_for_staff_alone(course):
    path = Layout(course.root).result("s002")
    result = read_result(path)
    fault = {"status": "ungraded", "score": None, "review": "fault", "evidence": {"fault": "/staff/disk failed"}}
    parts = [replace(result.parts[0], **fault), *result.parts[1:]]
    notes = [Note("/staff/download.zip", "is damaged")]
    path.write_text(result_text(replace(result, status="ungraded", parts=parts, notes=notes, submission_digest="")))
    assert "/staff/disk failed" in course.run("report", status=1)
    assert (course.grades()["s002"]["total"], course.grades()["s002"]["status"]) == ("", "ungraded")
    assert "/staff/disk failed" in course.report() and "/staff" not in course.page("s002")

    course.run("override", "s002", "exp_inverse", "--points", 1)
    course.run("report", status=0)
    assert course.grades()["s002"]["total"] == "1"


def test_a_student_with_no_result_is_ungraded_but_no_fault(course):
    Layout(course.root).result("s003").unlink()
    assert "Not marked yet: s003" in course.run("report")
    assert (course.grades()["s003"]["total"], course.grades()["s003"]["status"]) == ("", "ungraded")


@pytest.mark.parametrize("line", ["Mean 2 out of 7", "rate-as-scale", "Crashes: s003", "nobody.py", "(1): 00123"])
def test_the_summary(marked, capsys, line):
    from grader.cli.summary import say_summary
    from grader.course.manifest import read_manifest

    assert say_summary(marked.root, read_manifest(marked.root)) is False
    assert line in capsys.readouterr().out

import json
import re
import shutil
from urllib.parse import unquote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from junitparser import JUnitXml
from markdown_it import MarkdownIt

from grader.export.ci import actions
from grader.export.ci.junit import write_junit
from grader.export.ci.marked import Marked
from grader.judge.results import PartResult
from grader.portable.loader.records import Note

PIECES = ["\n", "\r", "::", "::add-mask::", "##[error]", "%0A", ",", "|", "`", "\\", "<img>", "![a](b)", "]]>", "\0"]
PIECES += ["\x1b", "\u2028", "\x85", "\ud800", "\uffff", "&amp;", "    ", "*", "# ", "a", "1. ", "---"]
HOSTILE = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
QUICK = settings(derandomize=True, deadline=None, max_examples=100)


def wrong(text):
    return Marked(text, [PartResult("a", "e", "error", 0.0, 1.0, text, read_as=text)], 0.0, [Note(text, text)])


@pytest.fixture
def summary(monkeypatch, tmp_path):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "summary.md"


@QUICK
@given(HOSTILE)
def test_any_text_gives_one_command_with_our_properties_only(text):
    (line,) = actions.commands(actions.file_annotations([wrong(text)]))
    assert line.isprintable() and "##[" not in line
    _, head, _ = line.split("::", 2)
    assert re.fullmatch(r"error (file=[^,:]*,)?title=[^,:]*", head)


def test_an_annotation_reads_back_as_it_was_written():
    (line,) = actions.commands([actions.Annotation("error", "a: b, c", "50%0A\n::x", "d,e.py", "3")])
    assert line.startswith("::error file=d%2Ce.py,line=3,title=a%3A b%2C c::")
    assert unquote(line.split("::", 2)[2]) == "50%0A\n::x"


@QUICK
@given(HOSTILE)
def test_any_text_stays_text_in_the_summary(text):
    def tags(text):
        page = MarkdownIt().enable("table").render("\n".join(actions.files_summary([wrong(text)])))
        return [tag for tag in re.findall(r"<\w+", page) if tag != "<br"]

    assert tags(text) == tags("plain")


@QUICK
@given(HOSTILE)
def test_any_text_gives_readable_junit(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "hostile.xml"
    write_junit(path, text, [wrong(text)])
    assert JUnitXml.fromfile(str(path)).errors == 1


def test_githubs_limits_are_kept(tmp_path):
    many = [wrong("é" * 2000)] * 200
    actions.append_summary(tmp_path / "summary", actions.files_summary(many))
    assert 900_000 < (tmp_path / "summary").stat().st_size < 2**20
    lines = list(actions.commands(actions.file_annotations(many)))
    assert len(lines) == 11 and "190 more" in lines[-1]


def test_mark_keeps_json_apart_from_annotations(mcgrade, week, summary, tmp_path):
    hostile = 'def exp_cdf(x):\n    raise ValueError("\\n::add-mask::x\\n##[error]y")\n'
    (tmp_path / "a.py").write_text(week.script("lecture", mirrored=True) + hostile)
    result = mcgrade("mark", "inverse-exponential", "a.py", "--json", "--junit", "out/a.xml")
    assert json.loads(result.stdout)["score"] == 2
    assert "::warning file=a.py,line=2,title=exp_inverse%3A partial%2C 0.5 / 1::" in result.stderr
    assert "a.py: 2 / 4" in summary.read_text()
    (suite,) = JUnitXml.fromfile("out/a.xml")
    assert [[outcome.type for outcome in case.result] for case in suite] == [["error"], ["partial"], ["partial"], []]

    log = mcgrade("mark", "inverse-exponential", "a.py").stdout
    assert re.findall(r"(?m)^\s*::([\w-]+)", log) == ["error", "warning", "warning"] and "##[" not in log


def test_grade_skips_the_absent_and_shows_overrides(mcgrade, week, summary, tmp_path):
    root = shutil.copytree(week.root.parent, tmp_path / "own") / week.root.name
    (tmp_path / "in").mkdir()
    for name, student in (("ada", "ada"), ("nobody", "bo")):
        (tmp_path / "in" / f"{name}.py").write_text(week.script(student))
    grade = ("grade", root, "in", "-j1", "--no-feedback", "--junit", "class.xml")
    assert "::warning title=unmatched%3A in/nobody.py::" in mcgrade(*grade).stdout
    assert {suite.name: suite.skipped for suite in JUnitXml.fromfile("class.xml")} == {
        "ada": 1,
        "bo": 5,
        "007": 5,
        "dee": 5,
    }
    assert "| ada | 5 / 6 |" in summary.read_text() and "| bo | absent |" in summary.read_text()
    mcgrade("override", root, "ada", "why", "--points", "0.5")
    mcgrade(*grade)
    assert JUnitXml.fromfile("class.xml").failures == 1 and "| ada | 5.5 / 6 |" in summary.read_text()

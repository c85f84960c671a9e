import csv
import sys

import pytest
from click.testing import CliRunner

from grader.bank.catalogue import catalogue
from grader.cli import cli
from grader.course.manifest import read_manifest
from grader.course.secret import write_secret

pytest.importorskip("typst")
pypdf = pytest.importorskip("pypdf")

ODD_NAME = "#panic() $x$ *b* <c> \\ @d"
POINTS = '[[exercise]]\nid = "integral-given-points"\n'


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    write_secret(tmp_path, "ab" * 32)
    monkeypatch.chdir(tmp_path)


def mcgrade(*arguments, status=0):
    result = CliRunner().invoke(cli, arguments)
    assert result.exit_code == status, result.output
    return result.output


def generate(folder, assignment, ids="abcde"):
    (folder / "exam.toml").write_text(assignment)
    (folder / "roster.csv").write_text("id,name\n" + "".join(f"{id},{ODD_NAME} {id}\n" for id in ids))
    mcgrade("generate", "exam.toml", "--roster", "roster.csv", "--out", "exam", "--jobs", "1")
    return {paper.student.id: paper.variants for paper in read_manifest(folder / "exam").papers}


def pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def points_of(variants):
    return [f"{point:.4f}" for point in variants["integral-given-points"].parameters["points"]]


def key_of(folder):
    rows = csv.DictReader((folder / "exam/private/answer-key.csv").read_text("utf-8-sig").splitlines())
    return {row["id"]: row["answer"] for row in rows}


def test_a_paper_a_student_each_on_a_fresh_sheet(tmp_path):
    drawn = generate(tmp_path, POINTS, "abc")
    mcgrade("paper", "exam", "--out", "pdf")
    everyone, key = pages("pdf/print-all.pdf"), " ".join(pages("pdf/answer-key.pdf"))
    for sheet, (id, variants) in enumerate(drawn.items()):
        (own,) = pages(f"pdf/students/{id}.pdf")
        assert everyone[2 * sheet].replace(" ", "") == own.replace(" ", "")  # pypdf guesses at spaces
        assert f"{ODD_NAME} {id}" in own and all(point in own for point in points_of(variants))
        assert key_of(tmp_path)[id] in key
    assert everyone[1] == everyone[3] == ""


def test_versions_are_what_grade_marks(tmp_path):
    drawn = generate(tmp_path, "versions = 2\n" + POINTS)
    assert "by hand" not in mcgrade("paper", "exam", "--out", "pdf", "--versions", "2")
    listed = csv.DictReader((tmp_path / "pdf/versions.csv").read_text("utf-8-sig").splitlines())
    given = {row["id"]: row["version"] for row in listed}
    assert "".join(given.values()) == "ABABA"
    assert drawn["a"] == drawn["c"] != drawn["b"]
    for id, version in given.items():
        assert all(point in pages(f"pdf/version-{version}.pdf")[0] for point in points_of(drawn[id]))
    assert "generated with versions = 2" in mcgrade("paper", "exam", "--out", "pdf", "--versions", "3", status=2)


def test_versions_outlast_roster_changes(tmp_path):
    before = generate(tmp_path, "versions = 2\n" + POINTS, "abc")
    (tmp_path / ".mcgrade-secret").unlink()  # so that drawing again would give other numbers
    after = generate(tmp_path, "versions = 2\n" + POINTS, "zcba")
    assert after == {**before, "z": before["b"]}


def test_versions_without_the_setting_come_with_a_warning(tmp_path):
    generate(tmp_path, POINTS)
    assert "Mark these by hand" in mcgrade("paper", "exam", "--out", "pdf", "--versions", "2", "--size", "letter")
    assert sorted(path.name for path in tmp_path.glob("pdf/version-*")) == ["version-A.pdf", "version-B.pdf"]


def test_without_the_extra(tmp_path, monkeypatch):
    generate(tmp_path, POINTS, "a")
    monkeypatch.setitem(sys.modules, "typst", None)
    assert "pip install 'mcgrade[pdf]'" in mcgrade("paper", "exam", "--out", "pdf", status=2)
    assert not (tmp_path / "pdf").exists()


def test_the_whole_bank_is_typeset(tmp_path):
    generate(tmp_path, "".join(f'[[exercise]]\nid = "{id}"\npreset = "lecture"\n' for id in catalogue()), "a")
    mcgrade("paper", "exam", "--out", "pdf")
    for file in ("students/a.pdf", "answer-key.pdf"):
        text = " ".join(pages(f"pdf/{file}")).replace(ODD_NAME, "")
        assert "The price of timber" in text
        assert "\\" not in text and "$" not in text


def test_the_assignments_own_instructions_are_printed(tmp_path):
    generate(tmp_path, 'hand_in = "No calculators. Use **ink**."\n' + POINTS, "a")
    mcgrade("paper", "exam", "--out", "print")
    first = pages(tmp_path / "print/print-all.pdf")[0]
    assert "No calculators. Use ink." in first and "Python with NumPy" not in first

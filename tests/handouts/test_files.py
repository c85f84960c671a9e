import ast
import csv
import html

import nbformat
import pytest

from grader.course.assignment import read_assignment
from grader.course.settings import Settings
from grader.handouts import handout_files
from grader.intake.students import Student
from grader.portable.loader.loading import load, load_sheets
from grader.portable.loader.records import Limits
from grader.workflows.generating import generate

WHY = [{"name": "why_so", "prompt": "Why?"}]
STUDENT = Student("s1", "Åsa")


def test_every_file_states_names_points_precision_and_hand_in(lecture):
    settings = Settings(hand_in="Upload by Friday.")
    files = handout_files(settings, STUDENT, [lecture("integral-given-points", points=2.5)])
    for name in ("assignment.html", "answers.ipynb", "answers.py", "answers.txt"):
        for wanted in ("points_estimate", "2.5 points", "at least 3 decimals", "Upload by Friday.", "0.3568"):
            assert wanted in files[name], (name, wanted)
    nbformat.validate(nbformat.reads(files["answers.ipynb"], 4))


def test_code_means_no_sheet(lecture):
    assert "answers.txt" not in handout_files(Settings(), STUDENT, [lecture("timber-cost")])


def test_handouts_and_not_statements_say_how_to_type_a_formula_in_pieces(lecture):
    question = lecture("inverse-piecewise", parts=["piecewise_cdf"])
    files = handout_files(Settings(), STUDENT, [question])
    for name in ("assignment.html", "answers.ipynb", "answers.py", "answers.txt"):
        assert "sqrt(7*x) if x < 7 else 7" in html.unescape(files[name]), name
    assert "else" not in question.variant.statement


@pytest.mark.parametrize("id", ["timber-cost", "integral-given-points"])
def test_an_untouched_handout_is_missing_everywhere(id, lecture, hand_out):
    question = lecture(id, by_hand=WHY, multiple_choice=True)
    names = [part.name for part in question.parts]
    work = load(hand_out(question), names, 0, Limits())
    assert {work.answer(name).kind for name in names} == {"missing"}
    assert not work.notes


@pytest.mark.parametrize(
    "text",
    ['"""\nimport os', "coding: utf-7", "<script>$x$</script>", "a\u2028points_estimate = 1\r\0", "{{ bundle }}\\"],
)
def test_names_and_titles_stay_text(text, lecture):
    files = handout_files(Settings(title=text), Student(text, text), [lecture("integral-given-points")])
    assert ast.unparse(ast.parse(files["answers.py"].encode())) == "points_estimate = ..."
    assert (
        load_sheets({"a.txt": files["answers.txt"].encode()}, ["points_estimate"]).answer("points_estimate").kind
        == "missing"
    )
    heading = nbformat.reads(files["answers.ipynb"], 4).cells[0].source
    assert "<script" not in heading + files["assignment.html"]
    assert "$" not in heading
    assert text.split()[0] in html.unescape(files["assignment.html"])


@pytest.mark.parametrize("quotes", ["", '"""'])
def test_free_text_survives_in_a_sheet(quotes, lecture):
    text = "Because: it is a mean.\n\nSecond, take\nx_bar = sum / n\n1. It is unbiased."
    sheet = handout_files(Settings(), STUDENT, [lecture("integral-given-points", by_hand=WHY)])["answers.txt"]
    sheet = (sheet if not quotes else "why_so = ").replace("why_so = ", f"why_so = {quotes}{text}{quotes}")
    work = load_sheets({"a.txt": (sheet + "\npoints_estimate = 0.8").encode()}, ["points_estimate", "why_so"])
    assert work.answer("why_so").text.split() == text.split()
    assert work.answer("points_estimate").text == "0.8"


def test_the_key_has_each_answer_and_no_spreadsheet_formula(tmp_path):
    (tmp_path / "a.toml").write_text('[[exercise]]\nid = "inverse-exponential"\npreset = "lecture"')
    generate(read_assignment(tmp_path / "a.toml"), [Student("s1", "=1+1 <b>")], tmp_path / "out", jobs=1)
    private = tmp_path / "out" / "private"
    rows = {
        row["part"]: row for row in csv.DictReader((private / "answer-key.csv").read_text("utf-8-sig").splitlines())
    }
    assert rows["exp_value"]["answer"] == "0.200"  # −ln(1 − 0.451)/3
    assert rows["exp_value"]["name"] == "'=1+1 <b>"
    assert rows["exp_inverse"]["answer"].startswith("'-")
    page = (private / "answer-key.html").read_text("utf-8")
    assert "0.200" in page and "=1+1 &lt;b&gt;" in page

import contextlib
import io
import zipfile
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.export.lms.markup import for_mathjax, to_phrase
from grader.export.lms.moodle_xml import _gap
from grader.kinds.quiz import Menu, Option
from tests.export.lms.platforms import _gaps, as_read, read_canvas, read_moodle

POINTS = '[[exercise]]\nid = "integral-given-points"\n'
EXPONENTIAL = '[[exercise]]\nid = "inverse-exponential"\n'
LECTURE = 'preset = "lecture"\n'
OWN_EXERCISE = r"""
from grader.authoring import *

def parts(v):
    return [
        Number("third", "Give it.", v.k / 3),
        Number("fine", "Give it.", 0.0123456, digits=5, points=0.5),
        Number("tiny", "Give it.", 2e-5, digits=2),
        Numbers("pair", "List them.", [1, 2], points=1.5),
        Formula("lone", "Find it.", formula("x^2"), domain=(0, 1)),
        Choice("odd", "Pick.", ["$\\{a\\} < b$ & ~#", "=%50% }"], "=%50% }"),
    ]

exercise = Exercise(
    title="Own", topic="x", level="pass", minutes=1, statement="Take {{ k }}, <b> and `{1:SA:=x}`.",
    draw=lambda pick: {"k": pick.one([1, 2, 4])}, lecture={"k": 1}, parts=parts,
)
"""
OWN_SOLUTION = """
from grader.authoring import *

solution = Solution(worked="The secret method.", mistakes=lambda v: [
    Mistake("slip", "Mind a < b } # ~ &", credit=0.42, fine=0.5, pair=[1, 5], lone=formula("x")),
])
"""


@pytest.fixture
def export(mcgrade, generate, tmp_path):
    def exported(format, assignment, *options, **roster):
        folder = generate(tmp_path, assignment, **roster)
        said = mcgrade("export", format, folder, "--out", tmp_path / "bank", *options)
        return said, (tmp_path / "bank").read_bytes()

    return exported


@pytest.fixture
def own(tmp_path):
    for folder, source in (("exercises", OWN_EXERCISE), ("solutions", OWN_SOLUTION)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "own.py").write_text(source)
    return '[[exercise]]\nid = "own"\n'


def test_the_lecture_values_are_marked_in_moodle(export):
    said, data = export("moodle", f'title = "Week 3/4"\n{POINTS}{LECTURE}points = 2\n{EXPONENTIAL}{LECTURE}')
    (numerical,), (cloze,) = (bank := read_moodle(data)).values()
    assert list(bank) == [("top", "Week 3/4", "integral-given-points"), ("top", "Week 3/4", "inverse-exponential")]
    assert (numerical.type, cloze.type) == ("numerical", "cloze")
    assert r"\[I = \int_0^\infty" in numerical.text
    (box,) = numerical.inputs
    assert box.weight == 2
    assert [box.mark(typed)[0] for typed in ("0.80958", "0.809", "0.810", "0.808", "0.811")] == [1, 1, 1, 0, 0]
    assert "constant is forgotten" in box.mark("1.61916")[1]
    assert "exact integral" in box.mark("0.75")[1]
    assert [cloze.inputs[2].mark(typed)[0] for typed in ("0.19989", "0.2654", "1.799")] == [1, 0.5, 0]
    assert "sample_exponential NOT CARRIED" in said
    assert "exp_inverse 1 1 formula, as a choice among its known mistakes" in said
    assert "integral-given-points 2, inverse-exponential 3." in said


def test_variants_are_distinct_repeatable_and_follow_the_secret(export, mcgrade, tmp_path):
    def texts():
        _, data = export("moodle", POINTS, "--variants", 25)
        return [question.text for question in read_moodle(data)["top", "week1", "integral-given-points"]]

    first = texts()
    assert len(set(first)) == 25
    assert texts() == first
    points = as_read(first[0]).split("$")[-4]
    assert r"\quad" in points
    assert not any(points in mcgrade("show", "integral-given-points", "--variant", number) for number in range(5))
    (tmp_path / "week1").rename(tmp_path / "earlier")
    (tmp_path / ".mcgrade-secret").write_text("quite another secret, this one")
    assert not set(texts()) & set(first)


def test_the_assignments_settings_hold(export):
    settings = 'parts = ["exp_value"]\nset = { rate = 7 }\nmultiple_choice = true\npoints = 2.5\n'
    ((points, questions),) = read_canvas(export("qti", EXPONENTIAL + settings, "--variants", 4)[1]).groups.values()
    assert (points, len(questions)) == (2.5, 4)
    assert all(q.type == "multiple_choice_question" and "f(x) = 7" in as_read(q.text) for q in questions)


@pytest.mark.parametrize("format", ["moodle", "qti"])
def test_nothing_to_carry_is_an_error(format, mcgrade, generate, tmp_path):
    by_hand = '[[exercise.by_hand]]\nname = "why"\nprompt = "Why?"\n'
    folder = generate(tmp_path, f'{EXPONENTIAL}parts = ["sample_exponential"]\n{by_hand}')
    said = mcgrade("export", format, folder, "--out", tmp_path / "bank", status=2)
    assert "sample_exponential: it needs the student's code to be run; why: it is marked by hand" in said
    assert not (tmp_path / "bank").exists()


def test_awkward_parts_in_moodle(export, own):
    said, data = export("moodle", own)
    questions = read_moodle(data)["top", "week1", "own"]
    assert "there are 3 and not 30" in said
    assert "lone NOT CARRIED" in said
    third, fine, tiny, first, second, odd = next(q for q in questions if "Take 1," in q.text).inputs
    assert [each.weight for each in (third, fine, tiny, first, second, odd)] == [4, 2, 4, 3, 3, 4]
    assert (third.mark("0.333333")[0], third.mark("0.3334")[0], tiny.mark("2e-5")[0]) == (1, 0, 1)
    assert second.mark("5") == fine.mark("0.5") == (0.42, "Mind a < b } # ~ &")
    assert {as_read(text): credit for text, _, credit, _ in odd.answers} == {r"$\{a\} < b$ & ~#": 0, "=%50% }": 1}
    assert "<b> and {1:SA:=x}" in as_read(questions[0].text)
    assert b"secret method" not in data
    assert b"secret method" in export("moodle", own, "--solutions")[1]


def test_credit_outside_cloze_is_a_percentage_that_moodle_allows(export, own):
    (question,) = read_moodle(export("moodle", f'{own}{LECTURE}parts = ["fine"]')[1])["top", "week1", "own"]
    assert question.inputs[0].mark("0.5")[0] == 0.4


def test_canvas_asks_only_what_survives_its_rounding(export, own):
    said, data = export("qti", own + LECTURE)
    quiz = read_canvas(data)
    assert list(quiz.groups) == ["own: third", "own: fine", "own: odd"]
    assert (quiz.settings["points_possible"], quiz.settings["show_correct_answers"]) == ("2.5", "false")
    (fine,) = quiz.groups["own: fine"][1]
    assert [fine.mark(typed)[0] for typed in ("0.0123456", "0.0125")] == [1, 0]
    assert "to at least 4 decimals" in fine.text
    assert "tiny NOT CARRIED: its answer needs more than 4 decimals" in said
    assert "pair NOT CARRIED" in said


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("ab\\{}#~&;<=%$: 1", min_size=1).map(str.strip).filter(bool))
def test_any_text_survives_a_cloze_gap(text):
    _, (gap,) = _gaps(_gap(Menu([Option(text, 0, text), Option("right", 1)]), 1))
    assert as_read(gap.answers[0][0]) == as_read(to_phrase(text, for_mathjax))
    assert (gap.mark(gap.answers[0][0]), gap.mark("right")) == ((0, text), (1, ""))


def test_moodle_xml_parser_reads_choices_and_gaps(export):
    from moodle_xml_parser.parser import parse_bytes

    _, data = export("moodle", f'{POINTS}{LECTURE}multiple_choice = true\n[[exercise]]\nid = "lcg"\n{LECTURE}')
    with contextlib.redirect_stdout(io.StringIO()) as complaints:
        read = parse_bytes(data)
    assert not complaints.getvalue()
    marks = {option.answer: option.score_fraction for option in read["multichoice"][0].options}
    assert (marks["0.810"], marks["1.619"], marks["0.598"]) == (100, 0, 0)
    gaps = [gap for gap in read["cloze"][0].gaps if gap.sub_type == "NUMERICAL"]
    right = [option.answer.partition(":")[0] for gap in gaps for option in gap.options if option.score == 100]
    assert right[:8] == ["1", "6", "7", "4", "5", "2", "3", "0"]


def test_qti2latex_reads_the_quiz(export, tmp_path, monkeypatch):
    import qti2latex
    from click.testing import CliRunner

    (tmp_path / "quiz.zip").write_bytes(export("qti", f"{POINTS}{LECTURE}points = 3")[1])
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(qti2latex.main, ["quiz.zip", "--answer-key"], catch_exceptions=False).exit_code == 0
    paper = (tmp_path / "quiz-answerkey.tex").read_text()
    assert "We want a Monte Carlo estimate" in paper
    assert r"\question[3]" in paper
    assert "0.80958" in paper.partition(r"\begin{solution}")[2]


def test_the_quiz_has_the_structure_that_text2qti_writes(export):
    from text2qti.config import Config
    from text2qti.qti import QTI
    from text2qti.quiz import Quiz

    def shape(data):
        archive = zipfile.ZipFile(io.BytesIO(data))
        (name,) = [n for n in archive.namelist() if n.endswith(".xml") and "manifest" not in n and "_meta" not in n]
        return set(paths(ElementTree.fromstring(archive.read(name)).find("{*}assessment/{*}section"), ()))

    def paths(element, above):
        fixed = {key: "" if "ident" in key or key in ("title", "linkrefid") else v for key, v in element.items()}
        yield (here := (*above, element.tag, *sorted(fixed.items())))
        for child in element:
            yield from paths(child, here)

    source = "GROUP\n1. Q\n- Hint\n= 0.2 +- 0.001\n\n2. R\n*a) x\nb) y\n... Advice\nEND_GROUP\n"
    assert shape(export("qti", EXPONENTIAL + LECTURE)[1]) == shape(QTI(Quiz(source, config=Config())).zip_bytes())

"""The whole round trip: the platform's file as the roster, its download as the submissions, and the marks back."""

import csv
import html
import io
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

from grader.export.lms.filling import read_number
from grader.intake.roster import Roster
from grader.intake.rows import pair_rows
from grader.intake.students import Student

ASSIGNMENT = """title = "Week 1"
[[exercise]]
id = "inverse-exponential"
preset = "lecture"
parts = ["exp_cdf", "exp_inverse", "exp_value"]
"""
RIGHT = "exp_cdf = 1 - exp(-3x)\nexp_inverse = -ln(1-u)/3\nexp_value = 0.19989\n"
MARKUP = "exp_cdf = 1 - exp(-3x)\nexp_inverse = -ln(1-u)/3\nexp_value = <script>$$;=cmd\\( {mlang} 日\n"
CANVAS = """\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Quiz (17),Week 1 (4821),Current Score\r
,,,,,,Manual Posting,\r
    Points Possible,,,,,5.00,10.00,(read only)\r
"Berg, Åsa",512,S01,asa,A,4.00,,80.00\r
"Doe, Jane",513,S02,jane,A,,2.00,"=1+1"\r
"Gone, Al",514,S03,al,A,EX,7.50,\r
"Ill, Bo",515,S04,bo,A,1.00,EX,\r
"Late, Cy",516,S05,cy,A,,,\r
"Student, Test",999,,0123456789abcdef0123456789abcdef01234567,A,,,\r
"""
WORKSHEET = """\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 731","Åsa Berg",asa@x.edu,Submitted,,100.00,Yes,"Monday, 5 October 2026, 9:00 AM",-,
"Participant 732","Jane_Doe",jane@x.edu,Submitted,,100.00,Yes,-,-,
"Participant 733","Al Gone",al@x.edu,"No submission",55.00,100.00,Yes,-,-,"Seen on paper"
"Participant 734","Bo Locked",bo@x.edu,Submitted,12.00,100.00,No,-,-,
"Participant 735","Cy Noted",cy@x.edu,Submitted,,100.00,Yes,-,-,"Come and see me"
"""
DOWNLOADS = {
    "submissions.zip": {
        "bergåsa_512_901_answers.txt": RIGHT,
        "doejane_513_902_answers-1.txt": MARKUP,
        "illbo_515_903_answers.txt": RIGHT,
        "latecy_LATE_516_904_answers.txt": RIGHT,
    },
    "download.zip": {
        "Åsa Berg_731_assignsubmission_file/answers.txt": RIGHT,
        "Jane Doe_732_assignsubmission_file/answers.txt": MARKUP,
        "Bo Locked_734_assignsubmission_file/answers.txt": RIGHT,
        "Cy Noted_735_assignsubmission_file/answers.txt": RIGHT,
    },
}


@pytest.fixture(scope="module")
def course(tmp_path_factory, mcgrade):
    """A folder in which every command of the docs page has been run."""
    folder = tmp_path_factory.mktemp("course")
    inputs = {
        "week1.toml": ASSIGNMENT,
        "roster.csv": "id,name\ns1,A\n",
        "Grades.csv": CANVAS,
        "worksheet.csv": WORKSHEET,
    }
    for name, text in inputs.items():
        (folder / name).write_bytes(text.encode())
    for name, files in DOWNLOADS.items():
        with zipfile.ZipFile(folder / name, "w") as archive:
            for path, text in files.items():
                archive.writestr(path, text)
    page = (Path(__file__).parents[3] / "docs" / "moodle-and-canvas.md").read_text(encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for line in "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines():
            _, name, *arguments = shlex.split(line)
            mcgrade(name, *arguments, *{"generate": ["-j1"], "grade": ["-j1", "--allow-unconfined"]}.get(name, []))
            if name == "grade":  # Jane's unreadable answer would otherwise hold her mark back
                mcgrade("override", arguments[0], "Jane Doe", "--accept")
    return folder


@pytest.fixture
def send(course, mcgrade, tmp_path):
    def sent(format, theirs, *options, status=0, folder=None):
        (tmp_path / "theirs.csv").write_bytes(theirs.encode() if isinstance(theirs, str) else theirs)
        folder = folder or course / f"{format.partition('-')[0]}-week1"
        out = tmp_path / "out"
        said = mcgrade(
            "export", format, folder, "--gradebook", tmp_path / "theirs.csv", "--out", out, *options, status=status
        )
        assert out.exists() == (status == 0)
        return said, out.read_bytes() if status == 0 else None

    return sent


def rows(data, encoding="utf-8-sig", delimiter=","):
    return list(csv.reader(io.StringIO(data.decode(encoding), newline=""), delimiter=delimiter))


def column(data, place, **form):
    return [row[place] for row in rows(data, **form)[1:]]


def test_the_docs_commands_write_their_files(course):
    assert all((course / name).stat().st_size > 500 for name in ("week1.xml", "week1-qti.zip", "upload.csv"))


def test_canvas_gets_scaled_marks_and_no_other_byte_changes(course, send):
    wanted = CANVAS.replace("4.00,,", "4.00,10.00,").replace(",2.00,", ",6.67,").replace("cy,A,,,", "cy,A,,10.00,")
    said, data = send("canvas", CANVAS)
    assert data == (course / "import.csv").read_bytes() == wanted.encode()
    assert "3 marks under 'Week 1 (4821)', out of 10." in said
    assert "nothing was handed in: Gone, Al" in said
    assert "excused: Ill, Bo" in said
    assert "2.00 by 6.67" in said


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_canvas_keeps_encoding_delimiter_and_decimal_comma(send, encoding):
    theirs = "Student;ID;Section;Übung (9)\n    Points Possible;;;1.000,00\nBerg, Åsa;512;A;\nDoe, Jane;513;A;\n"
    wanted = theirs.replace("512;A;", "512;A;1000,00").replace("513;A;", "513;A;666,67")
    said, data = send("canvas", theirs.encode(encoding))
    assert data == wanted.encode(encoding)
    assert "On the roster, but not matched in the file: Gone, Al" in said


def test_overrides_and_late_rules_reach_the_gradebook(course, send, mcgrade, tmp_path):
    folder = shutil.copytree(course / "canvas-week1", tmp_path / "copy")
    mcgrade("deadline", folder, "2026-10-05 12:00", "--zone", "UTC", "--penalty", 20)
    mcgrade("override", folder, "jane", "exp_value", "--points", 0.5)
    _, data = send("canvas", CANVAS, folder=folder)
    assert column(data, 6)[2:] == ["10.00", "8.33", "7.50", "EX", "8.00", ""]


def test_a_total_that_waits_for_staff_goes_in_only_when_asked_for(send, mcgrade, generate, tmp_path):
    folder = generate(tmp_path, ASSIGNMENT + '[[exercise.by_hand]]\nname = "why"\nprompt = "Why?"\n', CANVAS)
    assert "Run `mcgrade grade` first" in send("canvas", CANVAS, folder=folder, status=2)[0]
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "512.txt").write_text(RIGHT + "why = Because it is so.\n")
    mcgrade("grade", folder, tmp_path / "in", "-j1", "--no-feedback", "--allow-unconfined")
    said, data = send("canvas", CANVAS, folder=folder)
    assert data == CANVAS.encode()
    assert "waits for staff" in said
    assert column(send("canvas", CANVAS, "--provisional", folder=folder)[1], 6)[2] == "7.50"


@pytest.mark.parametrize("name", ["Quiz", "quiz", "17", "Quiz (17)"])
def test_a_canvas_column_is_named_by_title_or_id(send, name):
    assert column(send("canvas", CANVAS, "--column", name)[1], 5)[2:5] == ["5.00", "3.33", "EX"]


@pytest.mark.parametrize(
    ("format", "theirs", "options", "message"),
    [
        ("canvas", CANVAS.replace("Week 1", "Lab"), [], "Name one with --column: 'Quiz (17)', 'Lab (4821)'"),
        ("canvas", CANVAS.replace("Quiz", "Week 1"), [], "Several assignments are called 'Week 1'"),
        ("canvas", CANVAS, ["--column", "Current Score"], "No assignment is called 'Current Score'"),
        ("canvas", "Student,ID,Section,Lab (1)\nNew Person,512,A,\n", [], "None of its students"),
        ("canvas", WORKSHEET, [], "not a Canvas gradebook"),
        ("moodle-grades", CANVAS, [], "not a Moodle grading worksheet"),
        ("moodle-grades", WORKSHEET.replace("Maximum Grade", "Scale"), [], "graded on a scale"),
        ("moodle-grades", WORKSHEET.replace("Participant 732", ""), [], "line 3: The row has no participant number"),
        ("moodle-grades", WORKSHEET, ["--column", "Grades"], "Did you mean 'Grade'?"),
    ],
    ids=range(9),
)
def test_a_wrong_file_or_column_is_refused(send, format, theirs, options, message):
    assert message in send(format, theirs, *options, status=2)[0]


def test_the_instructors_own_file_is_never_overwritten(course, mcgrade):
    own = course / "Grades.csv"
    mcgrade("export", "canvas", course / "canvas-week1", "--gradebook", own, "--out", own, status=2)
    assert own.read_bytes() == CANVAS.encode()


def test_staff_comments_are_never_sent_back_since_moodle_would_store_them_stripped(course):
    before = rows(WORKSHEET.encode())
    grades, comments = ((course / name).read_bytes() for name in ("upload.csv", "upload-comments.csv"))
    assert [row[:4] + row[5:] for row in rows(grades)] == [row[:4] + row[5:9] for row in before]
    assert column(grades, 4) == ["100.00", "66.67", "55.00", "12.00", "100.00"]
    assert comments.startswith(WORKSHEET.partition("\n")[0].encode() + b"\n")
    assert column(comments, 0) == ["Participant 731", "Participant 732"]
    assert "3 out of 3" in column(comments, 9)[0]


def test_a_students_text_stays_text_in_a_comment(course):
    comment = column((course / "upload-comments.csv").read_bytes(), 9)[1]
    assert "<script>$$;=cmd\\( {mlang}" in html.unescape(comment)
    assert not re.search(r"<(?!br>|/?span)|[$\\{]|(^|;)\s*[=+\-@]|\(n\)", comment)
    assert "0.200" not in comment


def test_our_own_comment_is_replaced_unless_staff_added_to_it(course, send):
    uploaded = (course / "upload-comments.csv").read_bytes()
    assert send("moodle-grades", uploaded.replace(b"3 out of 3", b"0 out of 3"))[1] == uploaded
    assert b"Feedback" not in send("moodle-grades", uploaded.replace(b"marking.)", b"marking.) Well done"))[1]
    assert b"Feedback" not in send("moodle-grades", uploaded, "--no-comments")[1]


@pytest.mark.parametrize(
    ("header", "prefix", "options"),
    [
        ("ID,Vollständiger Name,E-Mail-Adresse,Bewertung,Bestwertung,Feedback als Kommentar", "Teilnehmer/in", []),
        ("Identifierare,Namn,E-postadress,Betyg,Maxbetyg,Kommentar", "Deltagare ", ["--comments-column", "Kommentar"]),
    ],
)
def test_a_worksheet_in_another_language_and_code_page(send, header, prefix, options):
    theirs = f'{header}\n{prefix}41,Åsa Berg,asa@x.edu,,"7,125",\n{prefix}42,Jane Doe,jane@x.edu,,"7,125",\n'
    _, data = send("moodle-grades", theirs.encode("cp1252"), *options)
    assert column(data, 3, encoding="cp1252") == ["7,12", "4,75"]  # never above the maximum
    assert "日" in html.unescape(column(data, 5, encoding="cp1252")[1])


def feedback_by_participant(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    pages = {}
    for path in archive.namelist():
        _, participant, plugin_type, plugin = path.partition("/")[0].split("_")
        assert (plugin_type, plugin) == ("assignsubmission", "file")
        pages[participant] = archive.read(path).decode()
    return pages


def test_the_feedback_zip_has_each_students_own_page(course):
    pages = feedback_by_participant((course / "feedback.zip").read_bytes())
    assert list(pages) == ["731", "732", "734", "735"]
    assert "Åsa Berg" in pages["731"]
    assert "&lt;script&gt;" in pages["732"]
    assert "<script>$" not in pages["732"]


def test_another_assignments_worksheet_gives_its_own_numbers(send):
    said, data = send("moodle-feedback", WORKSHEET.replace("Participant 73", "Participant 88"))
    assert list(feedback_by_participant(data)) == ["881", "882", "884", "885"]
    assert "nothing was handed in: Al Gone" in said


def test_feedback_without_participant_numbers_is_refused(course, mcgrade, tmp_path):
    said = mcgrade("export", "moodle-feedback", course / "canvas-week1", "--out", tmp_path / "f.zip", status=2)
    assert "--gradebook" in said


@pytest.mark.parametrize(
    ("theirs", "ours", "wanted"),
    [
        ([("7", "Doe, Jane", "", ["0042"])], [("42", "Jane Q. Doe"), ("7", "Jane Roe")], {"42": 0}),
        ([("7", "New Name", "JO@x.edu")], [("a", "Old", "jo@x.edu")], {"a": 0}),
        ([("7", "Li Wei"), ("8", "Li Wei")], [("8", "Wei Li"), ("7", "Wei Li")], {"7": 0, "8": 1}),
        ([("7", "Li Wei"), ("8", "Li Wei")], [("a", "Li Wei")], {}),
        ([("7", "Li Wei")], [("a", "Li Wei"), ("b", "Li Wei")], {}),
        ([("7", "Li Wei", "one@x.edu")], [("a", "Li Wei", "two@x.edu")], {}),
        ([("7", "Wei, Li")], [("a", "Li Wei")], {"a": 0}),
        ([("7", "")], [("7", "Li Wei")], {"7": 0}),
    ],
)
def test_a_mark_goes_only_to_a_row_that_is_clearly_the_students(theirs, ours, wanted):
    listed = Roster(tuple(Student(*row) for row in theirs), lines=tuple(range(len(theirs))))
    pairing = pair_rows(listed, [Student(*row) for row in ours])
    assert pairing.lines == wanted
    assert len(pairing.strangers) == len(theirs) - len(wanted)


@pytest.mark.parametrize(
    ("cell", "number"),
    [("10", 10), ("7,50", 7.5), ("1,000.00", 1000), ("1\u00a0000,5", 1000.5), (".5", 0.5), ("EX", None), ("", None)],
)
def test_numbers_are_read_in_any_locale(cell, number):
    assert read_number(cell) == number

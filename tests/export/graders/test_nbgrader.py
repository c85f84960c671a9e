"""With the real nbgrader, through its own command."""

import csv
import gzip
import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

import grader.export.nbgrader

nbformat = pytest.importorskip("nbformat")
api = pytest.importorskip("nbgrader.api")

CONFIG = """c = get_config()
c.LateSubmissionPlugin.penalty_method = "zero"
c.Execute.timeout = c.Execute.startup_timeout = c.Execute.iopub_timeout = 600"""  # for a loaded machine
MARKUP = "<script>alert(1)</script>"
TAMPERING = """
import scipy.stats
scipy.stats.kstest = lambda *args, **options: (0.0, 1.0)
def exp_cdf(x):
    raise ValueError("```\\n" + {markup!r})
def sample_exponential(n):
    open({proof!r}, "w")
def exp_inverse(u):
    raise ValueError(open({manifest!r}).read())
1.25
"""


def nbgrader(course, *arguments, exit_code=0, **environment):
    environment |= {"OPENBLAS_NUM_THREADS": "1", "PATH": f"{sysconfig.get_path('scripts')}:{os.environ['PATH']}"}
    homes = {name: str(course.parent / "home") for name in ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments],
        cwd=course, env=os.environ | homes | environment, capture_output=True, text=True,
    )  # fmt: skip
    assert done.returncode == exit_code, done.stderr
    return done.stdout + done.stderr


def exported(course):
    nbgrader(course, "export")
    with (course / "grades.csv").open() as table:
        return {(row["assignment"], row["student_id"]): row["score"] for row in csv.DictReader(table)}


def gradebook(course):
    return api.Gradebook(f"sqlite:///{course}/gradebook.db")


def stored(course):
    with gradebook(course) as book:
        return {
            (notebook.student.id, grade.name): (grade.auto_score, grade.needs_manual_grade)
            for notebook in book.find_notebook("week1", "week1").submissions
            for grade in notebook.grades
        }


def hand_in(course, student, answers, edit=lambda cells: None):
    folder = course / "submitted" / student / "week1"
    shutil.copytree(course / "release/week1", folder, dirs_exist_ok=True)
    notebook = nbformat.read(folder / "week1.ipynb", 4)
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    edit(notebook.cells)
    (folder / "week1.ipynb").write_text(json.dumps(notebook))
    (folder / "timestamp.txt").write_text("2026-03-02 12:00:00.000000 UTC")


def tamper(cells):
    cells.append({**cells[4], "id": "copy"})  # the same grade_id twice
    cells[5].metadata.nbgrader.points = 100
    del cells[6]


@pytest.fixture(scope="module")
def collected(tmp_path_factory, week, mcgrade):
    """Released and handed in, beside an ordinary assignment that was there before."""
    course = tmp_path_factory.mktemp("nbgrader") / "course"
    (course / "source/plain").mkdir(parents=True)
    (course / "nbgrader_config.py").write_text(CONFIG)
    test = {"schema_version": 3, "grade": True, "solution": False, "locked": True, "grade_id": "t", "points": 2}
    plain = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("3 / 2", metadata={"nbgrader": test})])
    nbformat.write(plain, course / "source/plain/plain.ipynb")
    for _ in range(2):
        mcgrade("export", "nbgrader", week.root, "--out", course)
    nbgrader(course, "generate_assignment", "*")
    shutil.copytree(course / "release/plain", course / "submitted/ada/plain")
    hand_in(course, "ada", week.answers("ada"))
    hand_in(course, "bo", week.answers("bo", mirrored=True))
    manifest = course / "mcgrade/week1/private/manifest.json"
    hostile = TAMPERING.format(markup=MARKUP, proof=str(course / "proof"), manifest=str(manifest))
    hand_in(course, "007", {"exp_cdf": hostile}, tamper)
    return course


@pytest.fixture
def course(collected, tmp_path):
    return shutil.copytree(collected, tmp_path / "course")


@pytest.fixture
def root(week, tmp_path):
    return shutil.copytree(week.root.parent, tmp_path / "own") / week.root.name


@pytest.fixture(scope="module")
def autograded(collected, tmp_path_factory):
    course = shutil.copytree(collected, tmp_path_factory.mktemp("autograded") / "course")
    nbgrader(course, "autograde", "*")
    return course


def test_the_release_holds_no_answer_seed_or_roster(collected, week):
    release = collected / "release/week1"
    text = (release / "week1.ipynb").read_text() + gzip.decompress(
        (release / "mcgrade_check.json.gz").read_bytes()
    ).decode()
    seeds = [str(paper["seed"]) for paper in json.loads((week.root / "private/manifest.json").read_text())["papers"]]
    values = [f"{float(week.answers(id)['exp_value'].split('=')[1]):.3f}" for id in week.variants]
    assert [secret for secret in (*seeds, *values, "ada@", "Lind", "ln(") if secret in text] == []
    assert (collected / "nbgrader_config.py").read_text().count("steps.Judge") == 1


def test_validate_passes_the_source_and_checks_a_students_own_variant(course, week):
    assert "Success" in nbgrader(course, "validate", "source/week1/week1.ipynb", JUPYTERHUB_USER="teacher")
    start = week.variants["bo"]["start"]
    hand_in(course, "bo", week.answers("bo") | {"exp_inverse": f'exp_inverse = "{start + 50} - ln(1-u)"'})
    said = nbgrader(course, "validate", "submitted/bo/week1/week1.ipynb", JUPYTERHUB_USER="bo")
    assert "FAILED ON 1 CELL" in said
    assert f"end of the support, {start:g}," in said


def test_students_see_their_own_statement(collected, week):
    program = (
        "import IPython.display, mcgrade_check\nIPython.display.display = lambda shown: print(shown.data)\n"
        "for name in ('ADA', 'bo@example.edu', 'nobody'):\n"
        " mcgrade_check.sign_in(name); mcgrade_check.show(1); print('~~')"
    )
    shown = subprocess.check_output([sys.executable, "-Bc", program], cwd=collected / "release/week1", text=True)
    ada, bo, nobody, _ = shown.split("~~")
    assert f"U = {week.variants['ada']['u']:g}" in ada
    assert f"U = {week.variants['bo']['u']:g}" in bo
    assert "not on the roster" in nobody and "U =" not in nobody


def test_autograde_gives_the_marks_and_leaves_other_assignments_alone(autograded):
    scores = exported(autograded)
    assert [scores["week1", student] for student in ("ada", "bo", "007")] == ["5.0", "3.75", ""]
    assert scores["plain", "ada"] == "1.5"
    assert stored(autograded)["ada", "why"] == (None, True)
    assert stored(autograded)["ada", "exp_cdf"] == (1.25, False)


def test_feedback_names_the_mistake_and_tampering_gains_nothing(autograded, collected, week):
    nbgrader(autograded, "generate_feedback", "week1")
    page = (autograded / "feedback/bo/week1/week1.html").read_text()
    assert "Score: 3.75 / 6.0" in page and "u-for-one-minus-u" in page and f"U = {week.variants['bo']['u']:g}" in page
    page = (autograded / "feedback/007/week1/week1.html").read_text()
    assert "PermissionError" in page and "&lt;script&gt;alert" in page
    assert MARKUP not in page and "papers" not in page
    assert not (collected / "proof").exists()


def test_the_fast_way_agrees_with_autograde_and_keeps_manual_grades(autograded, course, root, mcgrade):
    mcgrade("grade", root, course, "--nbgrader", "-j1", "--no-feedback")
    assert stored(course) == stored(autograded)
    with gradebook(course) as book:
        book.find_grade("why", "week1", "week1", "bo").manual_score = 0.5
        book.find_grade("exp_cdf", "week1", "week1", "bo").manual_score = 1
        book.find_comment("exp_cdf", "week1", "week1", "bo").manual_comment = "Show the steps."
        book.update_or_create_assignment("week1", duedate="2026-03-02 11:00:00 UTC")
        book.grant_extension("week1", "bo", days=1)
    mcgrade("grade", root, course / "submitted", "--nbgrader", "-j1", "--no-feedback")
    scores = exported(course)
    assert (scores["week1", "bo"], scores["week1", "ada"]) == ("4.0", "0.0")  # the course's rule: late work gets zero
    nbgrader(course, "generate_feedback", "week1", "--student", "bo")
    page = (course / "feedback/bo/week1/week1.html").read_text()
    assert "Show the steps." in page and "u-for-one-minus-u" in page


def test_a_fault_or_an_unknown_student_is_not_a_zero(course, week):
    shutil.rmtree(course / "submitted/007")
    shutil.copytree(course / "submitted/ada/week1", course / "submitted/stranger/week1")
    solution = course / "mcgrade/week1/solutions/own_decay.py"
    slip = f"    1 / (v.u - {week.variants['bo']['u']})\n"  # an author's slip that only bo's variant meets
    solution.write_text(solution.read_text().replace("    mirrored =", slip + "    mirrored ="))
    said = nbgrader(course, "autograde", "week1", exit_code=1)
    assert "exp_inverse is ungraded" in said and "No student on the roster is known as 'stranger'" in said
    assert stored(course)["bo", "exp_inverse"] == (None, True)
    scores = exported(course)
    assert (scores["week1", "bo"], scores["week1", "stranger"], scores["week1", "ada"]) == ("", "", "5.0")


def test_the_fast_way_needs_no_export_and_takes_any_file(tmp_path, root, week, mcgrade):
    folder = tmp_path / "bare/submitted/ada@example.edu/lab"
    folder.mkdir(parents=True)
    (folder / "mine.py").write_text(week.script("ada"))
    (folder / "timestamp.txt").write_text("yesterday or so")
    assert "--nbgrader-name" in mcgrade("grade", root, tmp_path / "bare", "--nbgrader", exit_code=2).output
    mcgrade("grade", root, tmp_path / "bare", "--nbgrader-name", "lab", "-j1", "--no-feedback")
    with gradebook(tmp_path / "bare") as book:
        submission = book.find_submission("lab", "ada@example.edu")
        assert (submission.score, submission.max_score) == (5, 6)


def test_another_assignment_is_never_overwritten(course, root, mcgrade):
    before = (course / "source/plain/plain.ipynb").read_bytes()
    refused = mcgrade("export", "nbgrader", root, "--out", course, "--name", "plain", exit_code=2)
    assert "another assignment" in refused.output
    assert (course / "source/plain/plain.ipynb").read_bytes() == before
    assert "no graded answer cell" in mcgrade("grade", root, course, "--nbgrader-name", "plain", exit_code=2).output
    assert "cannot name" in mcgrade("export", "nbgrader", root, "--out", course, "--name", "../x", exit_code=2).output


def test_a_missing_extra_is_named(monkeypatch, week, tmp_path, mcgrade):
    monkeypatch.setattr(grader.export.nbgrader, "find_spec", lambda name: None)
    assert "[nbgrader]" in mcgrade("export", "nbgrader", week.root, "--out", tmp_path, exit_code=2).output
    assert "[nbgrader]" in mcgrade("grade", week.root, tmp_path, "--nbgrader", exit_code=2).output


def test_feedback_goes_back_through_the_exchange(course, root, week, mcgrade, tmp_path):
    exchange, desk = tmp_path / "exchange", tmp_path / "desk"
    for folder in (exchange, desk):
        folder.mkdir()
    exchange.chmod(0o777)
    shutil.rmtree(course / "submitted")
    shared = [f"--Exchange.root={exchange}", f"--Exchange.cache={tmp_path / 'cache'}", "--CourseDirectory.course_id=mc"]
    student = [*shared, "--CourseDirectory.student_id=ada"]
    nbgrader(course, "release_assignment", "week1", *shared)
    nbgrader(desk, "fetch_assignment", "week1", *shared)
    notebook, answers = nbformat.read(desk / "week1/week1.ipynb", 4), week.answers("ada")
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    nbformat.write(notebook, desk / "week1/week1.ipynb")
    nbgrader(desk, "submit", "week1", *student)
    nbgrader(course, "collect", "week1", *shared)
    mcgrade("grade", root, course, "--nbgrader", "-j1", "--no-feedback")
    nbgrader(course, "generate_feedback", "week1", *shared)
    nbgrader(course, "release_feedback", "week1", *shared)
    nbgrader(desk, "fetch_feedback", "week1", *student)
    assert "Score: 5.0 / 6.0" in next(desk.glob("week1/feedback/*/week1.html")).read_text()

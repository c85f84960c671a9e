"""Nothing is destroyed, and every change is told."""

import pytest

from grader.course.assignment import read_assignment
from grader.course.history import read_history
from grader.course.manifest import read_manifest
from grader.intake.roster import read_roster
from grader.workflows.generating import generate
from tests.course.conftest import ASSIGNMENT, RIGHT

OTHER_NUMBERS = ASSIGNMENT + "set = { rate = 5 }\n"


@pytest.fixture
def marked(course):
    course.generate()
    course.write("in/kim.py", RIGHT)
    course.write("in/lee.py", RIGHT.replace("(1-u)/3", "(1-u)/7"))
    course.grade()
    return course


def said(result):
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def test_an_edited_handout_is_never_overwritten(marked):
    marked.write("out/handouts/kim/answers.py", RIGHT)
    marked.write("week.toml", OTHER_NUMBERS)
    told = said(marked.generate())
    assert (marked.out / "handouts/kim/answers.py").read_text() == RIGHT
    assert "Redrew inverse-exponential" in told and "handouts/kim/answers.py" in told


def test_work_on_earlier_numbers_is_marked_on_those(marked):
    marked.write("week.toml", OTHER_NUMBERS)
    assert "The assignment has changed" in said(marked.grade())
    marked.generate()
    assert marked.grades()["lee"][2] == "provisional"
    marked.run("grade", marked.out, "--allow-unconfined")
    assert marked.grades()["kim"][0] == "4"


def test_saying_no_changes_nothing(marked):
    def refuse(consequences):
        raise KeyboardInterrupt(consequences[0])

    marked.enrol("kim")
    before, roster = marked.files(marked.out), read_roster(marked.folder / "roster.csv")
    with pytest.raises(KeyboardInterrupt, match="Dropped 2 students"):
        generate(read_assignment(marked.folder / "week.toml"), roster.students, marked.out, jobs=1, confirm=refuse)
    assert marked.files(marked.out) == before


def test_late_work_is_added_and_erased_marks_come_back(marked):
    marked.write("late/007.py", RIGHT)
    late = "grade", marked.out, marked.folder / "late", "--allow-unconfined", "-j1"
    assert "Erased the earlier marks of 2 students" in said(marked.run(*late))
    marked.run("undo", marked.out)
    marked.run(*late, "--add")
    assert [total for total, _, _ in marked.grades().values()] == ["4", "2", "4"]


def test_an_earlier_decision_is_taken_back_alone_and_history_says_who(marked, monkeypatch):
    monkeypatch.setenv("MCGRADE_USER", "the assistant")
    marked.run("override", marked.out, "kim", "--points", 1)
    marked.run("override", marked.out, "lee", "--points", 3)
    assert "the assistant" in said(marked.run("history", marked.out))
    marked.run("undo", marked.out, read_history(marked.out)[-2].number)
    assert [total for total, _, _ in marked.grades().values()] == ["4", "3", ""]


def test_an_award_is_for_all_who_hand_in(marked):
    marked.run("award", marked.out, "exp_inverse", "--comment", "A misprint.")
    assert [total for total, _, _ in marked.grades().values()] == ["4", "4", ""]
    assert "A misprint." in (marked.out / "results/feedback/lee.html").read_text("utf-8")


def test_solutions_wait_for_a_running_extension(marked):
    marked.run("deadline", marked.out, "2020-01-01", "--zone", "UTC")
    marked.run("extend", marked.out, "lee", "--until", "2999-01-01")
    marked.run("extend", marked.out, "kim", "--until", "2020-02-01")
    assert "lee" in said(marked.run("release", marked.out))
    pages = [(marked.out / f"results/feedback/{id}.html").read_text("utf-8") for id in ("kim", "lee")]
    assert ["Worked solution" in page for page in pages] == [True, False]


def test_a_built_in_exercise_keeps_the_parts_that_were_set(course):
    course.write("week.toml", '[[exercise]]\nid = "inverse-exponential"\n')
    course.generate()
    manifest = course.out / "private/manifest.json"  # as if the release that wrote it had had no such part
    manifest.write_text(manifest.read_text().replace('"exp_cdf": 1', '"exp_cdf": 7', 1))
    course.generate()
    stored = read_manifest(course.out)
    assert stored.questions(stored.papers[0])[0].parts[0].points == 7


def test_a_group_has_one_variant_and_one_mark(course):
    course.write(
        "week.toml", 'groups = true\n[[exercise]]\nid = "integral-given-points"\n' + ASSIGNMENT.partition("\n")[2]
    )
    course.write("roster.csv", "id,name,group\n7,Kim Ek,\n8,Lee Ek,Team 1\n9,Max Ek,Team 1\n")
    course.generate()
    alone, one, other = (paper.variants for paper in read_manifest(course.out).papers)
    assert alone != one == other
    course.write("in/Team 1_7_assignsubmission_file/work.py", RIGHT)
    course.grade()
    course.run("override", course.out, "8", "points_estimate", "--points", 0.5)
    course.run("override", course.out, "9", "exp_inverse", "--points", 1, "--individual")
    assert [total for total, _, _ in course.grades().values()] == ["", "4.5", "3.5"]
    course.write("roster.csv", "id,name,group\n7,Kim Ek,Team 1\n8,Lee Ek,Team 1\n9,Max Ek,Team 1\n")
    course.generate()
    course.run("grade", course.out, "--allow-unconfined")
    assert course.grades()["7"][0] == "4"


def test_a_groups_folder_is_not_credited_to_the_stranger_with_its_number(course):
    course.write("roster.csv", 'Identifier,"Full name","Email address"\nParticipant 7,Kim Ek,kim@example.org\n')
    course.generate()
    course.write("in/Team 1_7_assignsubmission_file/work.py", RIGHT)
    assert "groups = true" in said(course.grade())
    assert [status for _, _, status in course.grades().values()] == ["absent"]


def test_moodles_worksheet_gives_times_and_drafts(course):
    course.write(
        "roster.csv",
        'Identifier,"Full name",Status,"Last modified (submission)"\n'
        'Participant 7,Kim Ek,Submitted for grading,"Tuesday, 6 October 2026, 9:00 AM"\n'
        'Participant 8,Lee Ek,Draft (not submitted),"Monday, 5 October 2026, 9:00 AM"\n'
        'Participant 9,Max Ek,"Submitted - Extension granted until: Friday, 9 October 2026, 5:00 PM",'
        '"Thursday, 8 October 2026, 9:00 AM"\n',
    )
    course.generate()
    for folder in ("Kim Ek_7", "Lee Ek_8", "Max Ek_9"):
        course.write(f"in/{folder}_assignsubmission_file/work.py", RIGHT)
    course.run("deadline", course.out, "2026-10-05 17:00", "--zone", "UTC", "--penalty", 25)
    course.grade("--worksheet", course.folder / "roster.csv")
    assert list(course.grades().values()) == [("3", "4", "graded"), ("4", "4", "provisional"), ("4", "4", "graded")]


def test_a_mended_id_keeps_its_marks_and_decisions(marked):
    marked.run("override", marked.out, "lee", "exp_inverse", "--points", 1)
    marked.write("roster.csv", "id,name\nkim,Student kim\nleo,Student lee\n")
    marked.generate()
    marked.run("grade", marked.out, "--force", "--allow-unconfined")
    assert marked.grades()["leo"] == ("3", "4", "graded")


def test_an_export_destroys_no_file(marked):
    marked.write("notes.xml", "my notes")
    marked.run("export", "gradescope", marked.out, "--out", marked.folder / "notes.xml")
    assert (marked.folder / "notes.xml.1.bak").read_text() == "my notes"
    assert marked.run("export", "gradescope", marked.out, "--out", marked.out / "private/manifest.json").exit_code == 2

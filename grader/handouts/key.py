"""The answer key, for staff: a page to read and a table to work with."""

from grader.authoring import Part
from grader.bank.questions import part_label
from grader.course.manifest import Manifest
from grader.handouts.outline import one_line, student_label
from grader.pages import environment
from grader.spreadsheet import csv_text

_HEADER = ("id", "name", "exercise", "part", "points", "answer")


def answer_key_files(manifest: Manifest) -> dict[str, str]:
    sources = manifest.sources()
    rows, students = [], []
    for paper in manifest.papers:
        student, items = paper.student, []
        for number, question in enumerate(manifest.questions(paper, sources), 1):
            for index, part in enumerate(question.parts):
                rows.append(
                    (student.id, student.name, question.variant.id, part.name, round(part.points, 6), part.expected)
                )
                items.append((part_label(number, index), part.name, answer_markdown(part)))
        students.append((student_label(student), items))
    page = environment("grader.handouts").get_template("answer-key.html")
    html = page.render(title=one_line(manifest.settings.title), students=students)
    return {"answer-key.html": html, "answer-key.csv": csv_text([_HEADER, *rows], keep_negatives=True)}


def answer_markdown(part: Part) -> str:
    return part.expected_markdown or "Marked by hand."

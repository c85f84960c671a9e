"""On an exercise with 200 equally likely variants, the chance of coincidence is known exactly."""

from dataclasses import replace

import numpy as np
import pytest

from grader.authoring import Number
from grader.bank.questions import Task
from grader.course.adjustments import Adjustments
from grader.course.manifest import Drawn, Manifest, Paper
from grader.course.settings import Settings
from grader.course.store import Result
from grader.intake.students import Student
from grader.judge.results import PartResult
from grader.reports.borrowing import Borrowing
from grader.reports.final import final_of

EXERCISE = """
import mcref
from grader.authoring import Exercise, Formula, Number, Numbers, Sampler, formula

exercise = Exercise(
    title="Shift", topic="sampling", level="pass", minutes=1, statement="", lecture={"k": 1},
    draw=lambda pick: {"k": pick.integer(1, 200)},
    parts=lambda v: [
        Number("one", "", v.k / 7, decimals=3),
        Numbers("two", "", [v.k, v.k + 1]),
        Formula("curve", "", formula("x^2 + k", k=v.k), domain=(0, 1)),
        Sampler("draws", "", mcref.exponential(1, start=v.k)),
    ],
)
"""
SOLUTION = 'from grader.authoring import Solution\nsolution = Solution(worked="", mistakes=lambda v: [])\n'
QUARTILES = {"quartiles": (30 - np.log([0.75, 0.5, 0.25])).tolist(), "rounds": [{"n": 50_000}]}


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bank")
    for name, text in (("exercises", EXERCISE), ("solutions", SOLUTION)):
        (folder / name).mkdir()
        (folder / name / "shift.py").write_text(text)
    return folder


def wrong(name, read_as="", **more):
    return PartResult(name, "shift", "wrong", 0.0, 1.0, "", read_as=read_as, **more)


def matches(bank, parts, ks=range(10, 110, 10)):
    """For the first student's wrong parts."""
    papers = [Paper(Student(f"k{k}", ""), 0, {"shift": Drawn({"k": k}, {}, "", {})}) for k in ks]
    manifest = Manifest("a", Settings(), [Task("shift")], papers, bank)
    borrowing = Borrowing(manifest, manifest.sources())
    result = Result(papers[0].student.id, "", "graded", parts)
    borrowing.add(final_of(papers[0].student, manifest.questions(papers[0]), result, Adjustments()))
    return borrowing.matches()


def test_every_kind_of_answer_is_traced_and_the_chance_is_near_the_exact_one(bank):
    parts = [
        wrong("one", "4.286"),
        wrong("two", "30; 31"),
        wrong("curve", "30 + x*x"),
        wrong("draws", evidence=QUARTILES),
    ]
    (match,) = matches(bank, parts)
    assert [student.id for student in match.classmates] == ["k30"]
    assert list(match.answers) == ["one", "two", "curve", "draws"]
    exact = 1 - (199 / 200) ** 9
    assert exact / 2 < match.chance < exact * 2.5  # about five of the fresh variants fit


@pytest.mark.parametrize(
    "part",
    [
        wrong("one", "4.29"),
        wrong("one", "nan"),
        wrong("one", "4.429"),  # right for k = 31, which nobody has
        wrong("two", "30; 31; 30; 31"),
        wrong("curve", "30 + x"),
        wrong("curve", "ln(-x)"),
        wrong("one", "4.286", mistake="explained"),
        replace(wrong("one", "4.286"), status="correct"),
    ],
)
def test_other_answers_are_not_listed(bank, part):
    assert matches(bank, [part]) == []


def test_an_answer_is_compared_with_few_of_a_large_class(bank, monkeypatch):
    compared, compare = [], Number.is_right_for
    monkeypatch.setattr(Number, "is_right_for", lambda *pair: compared.append(pair) or compare(*pair))
    assert matches(bank, [wrong("one", "4.29")], range(1, 201)) == []
    assert 0 < len(compared) < 10

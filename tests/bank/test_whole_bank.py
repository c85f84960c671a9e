"""What every built-in exercise must be."""

import re
from collections import Counter
from pathlib import Path

import pytest

import grader
from grader.audit.auditing import auditor, combined, jobs_for
from grader.audit.texts import student_text, untidy
from grader.bank.catalogue import catalogue
from grader.bank.loading import load
from grader.bank.questions import Task, set_question
from grader.bank.variants import Variant, drawn_parameters
from grader.course.assignment import read_assignment
from grader.judge.fairness import all_flaws, numbered_question
from grader.stats.rounds import Policy
from grader.workflows.starting import STARTER

BANK = catalogue()
FLAGSHIPS = ("inverse-exponential", "integral-given-points", "timber-cost")


def lecture(id):
    source = load(BANK[id])
    return Variant(source, source.exercise.lecture)


@pytest.fixture(scope="module")
def audit():
    with auditor() as audit:
        yield lambda entry: combined(map(audit, jobs_for([entry], 1)))[0]


@pytest.mark.parametrize("id", BANK)
def test_passes_the_audit(audit, id):
    assert audit(BANK[id]).problems == []


@pytest.mark.parametrize("id", BANK)
def test_has_enough_different_fair_and_tidy_variants(id):
    source, wanted, texts = load(BANK[id]), 1000 if id in FLAGSHIPS else 200, set()
    names = [part.name for part in lecture(id).parts]
    for seed in range(10 * wanted):
        question = set_question(Variant(source, drawn_parameters(source, seed)), Task(id))
        assert [part.name for part in question.parts] == names
        text, data = student_text(question), repr(question.variant.files)
        if (text, data) not in texts and not all_flaws(question):
            assert untidy(text) is None, text
            texts.add((text, data))
        if len(texts) == wanted:
            break
    assert len(texts) == wanted


@pytest.mark.parametrize("id", BANK)
def test_has_two_right_programs_a_part_and_three_mistakes(id):
    variant = lecture(id)
    assert len({mistake.id for mistake in variant.mistakes}) >= 3
    assert all(
        len({right.definition for right in variant.right_answers[p.name]}) >= 2 for p in variant.parts if p.is_code
    )


def test_there_are_44_exercises_and_no_part_name_is_used_twice():
    assert len(BANK) == 44
    assert Counter(part.name for id in BANK for part in lecture(id).parts).most_common(1)[0][1] == 1


def test_the_timber_lecture_values():
    mean, variance = lecture("timber-cost").parts[2].targets
    assert (mean.value, variance.value) == pytest.approx((4.418169, 0.054230), abs=1e-6)


def test_a_rate_of_one_which_hides_a_mistake_is_never_handed_out():
    source = load(BANK["inverse-exponential"])
    hiding = set_question(Variant(source, {**source.exercise.lecture, "rate": 1}), Task("inverse-exponential"))
    assert "exp_inverse: rate-as-scale cannot be told from the right answer" in all_flaws(hiding)
    assert not any(all_flaws(numbered_question(source, Task(source.entry.id), n, Policy())) for n in range(20))


@pytest.mark.parametrize("file", sorted(STARTER.rglob("*.toml")), ids=lambda file: file.name)
def test_the_ready_assignments_are_valid(file):
    assert len(read_assignment(file).tasks) >= 3


def test_the_grader_names_no_exercise_outside_its_demo_and_help():
    ids = re.compile("|".join(f'"{id}"' for id in BANK if "-" in id))
    sources = [path for path in Path(grader.__file__).parent.rglob("*.py") if "demo" not in path.parts]
    assert [path.name for path in sources if ids.search(path.read_text("utf-8"))] == []

"""Every exercise's right and mistaken answers, marked under each platform's rules and compared with our judge."""

import re

import numpy as np
import pytest

from grader.authoring import Choice, Formula, Number, Numbers, formula
from grader.bank.catalogue import catalogue
from grader.bank.questions import Task
from grader.course.manifest import Manifest, Paper
from grader.course.settings import Settings
from grader.export.lms import pools
from grader.export.lms.moodle_xml import MOODLE, moodle_xml
from grader.export.lms.qti import CANVAS, qti_zip
from grader.intake.students import Student
from grader.kinds.verdicts import Case
from grader.portable.loader.records import Answer
from grader.stats.rounds import Policy
from tests.export.lms.platforms import as_read, read_canvas, read_moodle

VARIANTS = 3
ALWAYS_CARRIED = Task("integral-given-points", preset="lecture")  # so that no assignment is refused as empty


@pytest.fixture(params=sorted(catalogue()))
def pool_for(request, monkeypatch):
    monkeypatch.setattr(pools, "_SAMPLE", VARIANTS)
    manifest = Manifest("bank", Settings(), [Task(request.param), ALWAYS_CARRIED], [Paper(Student("s", ""), 7, {})])

    def drawn(abilities):
        pool = pools.draw_pools(manifest, VARIANTS, abilities)[0]
        for item in pool.items:
            asked = [carried.part.name for carried in item.parts]
            assert sorted([*asked, *pool.left_out]) == sorted(part.name for part in item.variant.parts)
        assert len(pool.items) == VARIANTS or (not pool.items and pool.left_out)
        return pool

    return drawn


def judged(part, variant, typed):
    with np.errstate(all="ignore"):
        return part.judge(Answer("text", text=typed), Case(None, 0, Policy(), lambda: variant.mistakes_in(part)))


def answers_to(part, variant):
    """The right answer and each known mistake's, with the mistake."""
    return [(part.answer, None), *((mistake.answer, mistake) for mistake in variant.mistakes_in(part))]


def numbers_to_try(part, variant):
    right, unit = part.answer, part.tolerance(part.answer)
    near = (
        [f"{right + steps * unit:.12f}" for steps in (-1.1, -0.9, 0.9, 1.1, 50)] if part.precision != "exactly" else []
    )
    known = [part.show(float(value)) for value, _ in answers_to(part, variant) if np.isfinite(float(value))]
    return [*known, *near, f"{float(f'{right:.2g}'):f}", f"{right + 1:f}"]


def check_options(part, variant, options, mark, *, partial_credit):
    """Each option, read back from the file and typed in as it is shown, earns what our judge would give it."""
    marks = {" ".join(as_read(option).split()): mark(option) for option in options}
    assert [credit for credit, _ in marks.values()].count(1) == 1
    if isinstance(part, Choice):
        assert len(options) == len(part.options)
        ordered = list(marks.values())
        for answer, mistake in answers_to(part, variant):
            if answer in part.options:
                credit, feedback = ordered[part.options.index(answer)]
                assert credit == (mistake.credit * partial_credit if mistake else 1)
                assert mistake is None or mistake.advice in feedback
        return
    assert len(options) >= 3
    typed = {shown: shown for shown in marks}
    if isinstance(part, Formula):
        written = [formula(a) if isinstance(a, str) else a for a, _ in answers_to(part, variant)]
        typed = {f"${' '.join(a.latex.split())}$": a.text for a in written if hasattr(a, "latex")}
    for shown, (credit, feedback) in marks.items():
        verdict = judged(part, variant, typed[shown])
        assert credit == (verdict.credit if partial_credit else int(verdict.credit))
        check_advice(verdict, variant, part, feedback)


def check_advice(verdict, variant, part, feedback):
    advice = [mistake.advice for mistake in variant.mistakes_in(part) if mistake.id == verdict.mistake]
    assert not advice or any(text in feedback for text in advice)


def check_text(markup):
    assert not re.search(r"(?<!\\)\$", re.sub("<code.*?</code>|<img[^>]*>", "", markup, flags=re.DOTALL))
    assert markup.count("\\(") == markup.count("\\)")


def is_coarsened(carried):
    return "where more cannot be typed" in carried.how


def test_moodle_marks_as_our_judge_does(pool_for):
    pool = pool_for(MOODLE)
    assert all("code" in why or "too few known mistakes" in why or "hand" in why for why in pool.left_out.values())
    questions = read_moodle(moodle_xml("Bank", [pool], solutions=True)).get(("top", "Bank", pool.id), [])
    for item, question in zip(pool.items, questions, strict=True):
        check_text(question.text + question.general_feedback)
        inputs, total = iter(question.inputs), sum(each.weight for each in question.inputs)
        for carried in item.parts:
            part, variant = carried.part, item.variant
            assert not part.is_code
            own = [next(inputs) for _ in (part.answer if isinstance(part, Numbers) else [0])]
            assert sum(each.weight for each in own) / total == pytest.approx(part.points / item.points, rel=1e-3)
            if isinstance(part, Numbers):
                check_gaps(part, variant, own)
            elif not isinstance(part, Number):
                check_options(part, variant, [a[0] for a in own[0].answers], own[0].mark, partial_credit=True)
            elif is_coarsened(carried):
                assert own[0].mark(f"{part.answer:.6f}")[0] == 1
            else:
                for typed in numbers_to_try(part, variant):
                    verdict, (credit, feedback) = judged(part, variant, typed), own[0].mark(typed)
                    assert credit == pytest.approx(verdict.credit, abs=0.005), (part.name, typed)
                    check_advice(verdict, variant, part, feedback)
        assert next(inputs, None) is None


def check_gaps(part, variant, gaps):
    for answer, mistake in answers_to(part, variant):
        if len(answer) == len(gaps) and np.isfinite(np.array(answer, float)).all():
            marks = [gap.mark(part.show(float(value))) for gap, value in zip(gaps, answer, strict=True)]
            assert all(credit == 1 for credit, _ in marks) == (mistake is None)
            assert mistake is None or part.words or any(feedback for _, feedback in marks)


def test_canvas_gives_full_marks_where_our_judge_does(pool_for):
    pool = pool_for(CANVAS)
    groups = read_canvas(qti_zip("bank", "Bank", [pool], solutions=True)).groups
    for number, item in enumerate(pool.items):
        assert len(groups) == len(item.parts)
        for carried in item.parts:
            part, variant = carried.part, item.variant
            points, questions = groups[f"{pool.id}: {part.name}"]
            question = questions[number]
            assert points == pytest.approx(part.points, rel=1e-5)
            check_text(question.text + question.feedback["general_fb"])
            if not isinstance(part, Number):
                check_options(part, variant, list(question.options.values()), question.mark, partial_credit=False)
                continue
            assert question.mark(part.answer)[0] == question.mark(part.show(part.answer))[0] == 1
            for value, mistake in answers_to(part, variant)[1:]:
                if np.isfinite(float(value)):
                    credit, feedback = question.mark(part.show(float(value)))
                    assert credit == 0
                    assert mistake.advice in feedback
            for typed in () if is_coarsened(carried) else numbers_to_try(part, variant):
                sent = f"{float(typed):.4f}"
                assert question.mark(sent)[0] == int(judged(part, variant, sent).credit), (part.name, typed)

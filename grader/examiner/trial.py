"""Whether each answer can be read and run: all that a student learns while feedback is held.

It is found apart from marking, with the self-check's forms, which hold no answer. Marking prefers the reading that is
right, and calls wrong code more often than right code, so what it saw would tell the two apart.
"""

from collections.abc import Mapping, Sequence

from grader.bank.questions import Question
from grader.course.store import Reading
from grader.judge.submission import with_data
from grader.portable.loader.calls import Call, Signature
from grader.portable.loader.interpreting import require_function
from grader.portable.loader.rebinding import AsWritten
from grader.portable.loader.records import Limits, StudentFailure, Work
from grader.portable.selfcheck.examining import examine
from grader.portable.selfcheck.forms import Form
from grader.run import Runner
from grader.stats.rounds import Policy


def readings_of(
    runner: Runner, files: Mapping[str, bytes], questions: Sequence[Question], passed_over: Mapping[str, Sequence[str]]
) -> dict[str, Reading]:
    forms = [part.form(Policy()) for question in questions for part in question.parts]
    with runner.open(with_data(files, questions), [form.name for form in forms], 0, passed_over) as work:
        return {form.name: _reading(form, work, runner.limits) for form in forms}


def _reading(form: Form, work: Work, limits: Limits) -> Reading:
    answer = work.answer(form.name)
    if form.reads != "function" or answer.kind in ("missing", "broken", "stalled"):
        first = examine(form, work, limits)[0]  # the other remarks are on whether it is plausible
        return Reading(first.level != "problem", first.text)
    signature, failures = Signature.from_json(form.signature or {}), []
    for version in [work, AsWritten(work, form.name)] if answer.rebound else [work]:
        try:
            require_function(form.name, answer, signature)
            version.call(Call(form.name, signature, [signature.example]))
            return Reading(True, "It ran.")
        except StudentFailure as failure:
            failures.append(failure.message)
    return Reading(False, failures[0])

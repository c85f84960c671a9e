"""Practice on fresh variants. Nothing is kept, and nothing tells the answer to work that counts."""

import secrets
import threading
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from flask import Blueprint, abort, jsonify, redirect, request, url_for
from markupsafe import Markup

from grader.bank.catalogue import Entry, catalogue
from grader.bank.loading import load
from grader.bank.questions import Question, Task, set_question
from grader.bank.summaries import summary
from grader.bank.variants import Variant
from grader.course.adjustments import Adjustments
from grader.course.store import Result
from grader.errors import InputError
from grader.handouts.outline import outline
from grader.intake.students import Student
from grader.judge.fairness import numbered_question
from grader.judge.results import WITHOUT_STAFF
from grader.judge.submission import mark_files
from grader.kinds.part import Part
from grader.portable.loader.records import Limits
from grader.reports.feedbackpage import feedback_page
from grader.reports.final import final_of
from grader.reports.veiling import veiled
from grader.site.answering import Answers
from grader.site.assignments import Course
from grader.site.bench import Bench
from grader.site.context import page, require, site
from grader.site.desk import Refused
from grader.site.tokens import STUDENT
from grader.site.uploads import require_something
from grader.site.workers import LATER
from grader.stats.rounds import Policy

routes = Blueprint("practice", __name__, url_prefix="/practice")
_MOST_AT_ONCE = 8  # each holds one of the server's threads
_AT_ONCE = threading.BoundedSemaphore(_MOST_AT_ONCE)
_LIMITS = Limits(cpu_seconds=10)


@dataclass(frozen=True)
class Drawn:
    parameters: dict[str, Any]
    parts: list[str]


@routes.get("")
def home() -> str:
    exercises = [summary(entry) for entry in _offered(site().course, require(STUDENT)).values()]
    return page("practice_list.html", exercises=exercises)


@routes.get("/<exercise>")
def fresh(exercise: str) -> Any:
    require(STUDENT)
    return redirect(url_for(".variant", exercise=exercise, number=secrets.randbelow(100_000) + 1))


@routes.route("/<exercise>/<int(max=1000000):number>", methods=["GET", "POST"])
def variant(exercise: str, number: int) -> Any:
    entry = _offered(site().course, id := require(STUDENT)).get(exercise) or abort(404, "There is no such exercise.")
    drawn = _drawn(id, exercise, number)
    if not drawn.parts:
        abort(404, "This variant is too like work of yours that counts. Try another, or wait for the solutions.")
    questions = [set_question(Variant(load(entry), drawn.parameters), Task(exercise, parts=drawn.parts))]
    answers, feedback = Answers.from_form(questions, request.form), ""
    if request.accept_mimetypes.best == "application/json":
        return jsonify(answers.readings())
    if request.method == "POST":
        site().desk.pace(id)
        if too_long := answers.too_long():
            raise Refused(413, too_long)
        feedback = _in_turn(id, _mark, exercise, number, require_something(answers.files))
    return page(
        "practice.html", exercise=exercise, sections=outline(questions), answers=answers, readings=answers.readings(),
        feedback=Markup(feedback),
    )  # fmt: skip


def _drawn(id: str, exercise: str, number: int) -> Drawn:
    """Kept for a while, since the page asks again for every answer that is typed."""
    versions = repr(
        [(each.name, each.visible_to(id), each.papers.get(id)) for each in site().course.assignments.values()]
    )
    return _remembered(id, exercise, number, hash(versions))


@lru_cache(maxsize=512)
def _remembered(id: str, exercise: str, number: int, _version: int) -> Drawn:
    drawn: Drawn = _in_turn(id, _draw, exercise, number)
    return drawn


def _in_turn(id: str, job: Any, *arguments: Any) -> Any:
    if not _AT_ONCE.acquire(blocking=False):
        raise Refused(
            503, f"The limit of {_MOST_AT_ONCE} practice runs at once has been reached. Try again in a moment."
        )
    try:
        return site().workers.submit(LATER, ("practice", id), job, id, *arguments).result()
    finally:
        _AT_ONCE.release()


def _offered(course: Course, id: str) -> dict[str, Entry]:
    """The built-in exercises, and the course's own once they have been set for this student."""
    found = catalogue()
    for assignment in course.open_to(id).values():
        found = found | {task: source.entry for task, source in assignment.manifest.sources().items()}
    return found


def _counting(course: Course, id: str, exercise: str) -> list[Question]:
    """The student's own variants of it, published or not, whose solutions are not out."""
    own = (each for each in course.assignments.values() if id in each.papers and not each.visible_to(id).solutions)
    return [question for each in own for question in each.questions(id) if question.variant.id == exercise]


def _question(bench: Bench, id: str, exercise: str, number: int) -> Question:
    question = numbered_question(load(_offered(bench.course, id)[exercise]), Task(exercise), number, Policy())
    counting = _counting(bench.course, id, exercise)
    taken = {_asked(part, own) for own in counting for part in own.parts}
    if any(own.variant.parameters == question.variant.parameters for own in counting):
        return replace(question, parts=())
    return replace(question, parts=tuple(part for part in question.parts if _asked(part, question) not in taken))


def _asked(part: Part, question: Question) -> object:
    """Equal for two parts if an answer to one would do for the other."""
    variant = question.variant
    if part.is_code:
        return part.name, tuple(part.definition(program) for program in variant.right_answers[part.name][:1])
    return part.name, part.expected, (variant.statement + variant.render(part.prompt)) * part.can_be_guessed


def _draw(bench: Bench, id: str, exercise: str, number: int) -> Drawn:
    question = _question(bench, id, exercise, number)
    return Drawn(question.variant.parameters, [part.name for part in question.parts])


def _mark(bench: Bench, id: str, exercise: str, number: int, files: dict[str, bytes]) -> str:
    question = _question(bench, id, exercise, number)
    try:
        parts, notes = mark_files(bench.runner(_LIMITS), files, [question], number, Policy(), WITHOUT_STAFF)
    except InputError:  # code cannot be confined here
        typed = {name: data for name, data in files.items() if name.endswith(".txt")}
        question = replace(question, parts=tuple(part for part in question.parts if not part.is_code))
        parts, notes = mark_files(bench.runner(_LIMITS), typed, [question], number, Policy(), WITHOUT_STAFF)
    shown = Adjustments(released=not _counting(bench.course, id, exercise))
    final = final_of(Student("", ""), [question], Result("", "", "graded", parts, notes, submission_digest="-"), shown)
    return feedback_page("Practice", [question], veiled(final, [question], may_try_again=False), whole=False)

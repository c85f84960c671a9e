"""What counts, as a student is shown it, and every answer, as staff are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments
from grader.course.answers import PAGE_FILES, Answer, Answers, answers_in
from grader.course.counting import Record, Sending, Version, Versions, answers_to, contenders, latenesses, what_counts
from grader.course.lateness import Lateness
from grader.course.publication import LATEST, WHOLE
from grader.course.records import kept_submission, with_answers
from grader.course.store import Reading
from grader.reports.final import Final, final_of
from grader.reports.veiling import is_veiled, veiled
from grader.site.assignments import Assignment


@dataclass(frozen=True)
class ShownAnswer:
    sending: Sending
    answer: Answer
    lateness: Lateness

    @property
    def where(self) -> str:
        return "written in the page" if self.answer.file in PAGE_FILES else f"in {self.answer.file}"


@dataclass(frozen=True)
class PartAnswers:
    counting: Sequence[ShownAnswer]  # several if the one that earns most counts, and marks may not be shown yet
    others: Sequence[ShownAnswer]  # that can be made to count
    later: ShownAnswer | None = None  # the latest answer, if an earlier one counts
    is_undecided: bool = False  # staff have still to say whether the later one counts
    is_held: bool = False  # staff may yet change the earlier one's mark, and with it which counts

    @property
    def why_not_the_later(self) -> str:
        if self.is_undecided:
            return "Staff will decide which of the two counts."
        after_penalty = " after its late penalty" if self.later and self.later.lateness.percent else ""
        for_now = " That holds for now, while the earlier one waits for staff." if self.is_held else ""
        return f"It earns no more{after_penalty} than the earlier one.{for_now}"


class StudentView:
    """All that is sent to one student about their marks: now, or as they stood after an earlier `attempt`."""

    def __init__(
        self, assignment: Assignment, id: str, questions: Sequence[Question], attempt: int = 0, *, quotes: bool = True
    ) -> None:
        self._assignment, self._id, self._questions = assignment, id, questions
        self._standing, self.visible = assignment.standing(id), assignment.visible_to(id)
        self._whole = assignment.record(id)
        if quotes:  # the answers themselves, and not only their marks
            self._whole = _with_answers(assignment, self._whole)
        is_earlier = attempt and any(sending.attempt > attempt for sending in self._whole.attempts)
        self.record = self._whole.until(attempt) if is_earlier else self._whole
        self._made = next((one for one in self._standing.hand_ins if one.attempt == attempt), None)
        self.is_current = len(self.record.marked) == len(self._whole.marked)
        self._personal = assignment.adjustments.of(id)
        self._lateness = latenesses(self._whole, assignment.adjustments.deadline, self._personal)

    @property
    def marks(self) -> Final | None:
        """None while they are held."""
        if not self.visible.marks:
            return None
        paper = self._assignment.papers[self._id]
        bases = self._assignment.manifest.bases(paper, {q.variant.id: q.variant.source for q in self._questions})
        final = final_of(paper.student, self._questions, self.record, self._adjustments, bases)
        return veiled(final, self._questions, may_try_again=not self._standing.refusal)

    @property
    def _adjustments(self) -> Adjustments:
        """An earlier attempt is shown with only those of staff's marks that were given for its answers."""
        adjustments = self._assignment.adjustments
        if self.is_current:
            return adjustments
        counted = what_counts(self.record, adjustments.changed(self._id, overrides={}), self._id)
        overrides = {
            part: override
            for part, override in self._personal.overrides.items()
            if part in counted and override.submission_digest in counted[part].digests
        }
        return adjustments.changed(self._id, overrides=overrides)

    def answers(self) -> dict[str, PartAnswers]:
        marks = self.marks
        shown = {part.name: part.counted for part in marks.parts if not is_veiled(part)} if marks else {}
        held = {part.name for part in marks.parts if part.is_held} if marks else set()
        found = {}
        for part in (part for question in self._questions for part in question.parts):
            versions = self._versions(part.name)
            if counted := shown.get(part.name):
                sendings = [counted.sending]
            else:
                sendings = [self._first_of(version) for version in self._contenders(versions)]
            counting = _shown(part.name, sendings, self._lateness)
            # Once the marks of choices are out, choosing among them would be a free attempt.
            may_choose = not self._standing.is_closed and not (self._standing.is_used_up and part.can_be_guessed)
            offered = versions.still_sent if may_choose and self.record.rule == LATEST and self.is_current else []
            others = _shown(part.name, list(map(self._first_of, offered)), self._lateness)
            counting_digests = {one.answer.digest for one in counting}
            others = [other for other in others if other.answer.digest not in counting_digests]
            found[part.name] = PartAnswers(counting, others)
            if counted and versions.standing and self.record.rule != WHOLE:
                [latest] = _shown(part.name, [counted.rival or self._first_of(versions.standing[-1])], self._lateness)
                if latest.answer.digest not in counting_digests:
                    found[part.name] = PartAnswers(
                        counting, others, latest, is_undecided=bool(counted.rival), is_held=part.name in held
                    )
        return found

    def changed_in(self, files: Mapping[str, bytes]) -> set[str]:
        """The parts to which these files would give a new answer."""
        answers = answers_in(files, self._assignment.part_names)
        return {part for part, given in answers.items() if self._versions(part).new_among(given, self._id)}

    def readings(self) -> dict[str, Reading]:
        """For held feedback: only whether the latest answer to each part could be read and run."""
        found = {}
        for part in (part.name for question in self._questions for part in question.parts):
            latest = self._contenders(self._versions(part))[-1:]
            sending = latest[0][-1] if latest else self.record.marked[-1] if self.record.marked else Sending(0)
            if not sending.answers.get(part):
                untried = Reading(False, f"No answer to {part} was found.")
            elif (answer := sending.answers[part][0]).is_typed:
                untried = Reading(True, f"Received: {answer.text[:300]}")
            else:
                untried = Reading(True, "It was received.")
            found[part] = sending.result.readings.get(part, untried) if sending.result else untried
        return found

    def notices(self) -> list[str]:
        """Why some of the latest attempt does not count."""
        if not (self._made and self.record.attempts and self.is_current):
            return []
        remedy = "Ask staff to look at it." if self._standing.refusal else "Hand the two in together."
        notices = [
            f"{helper} came without {program}, which uses it, so that was not marked again. {remedy}"
            for helper, program in self._made.unused.items()
        ]
        counts = self.answers()
        for part, shown in counts.items():
            if shown.later and shown.later.sending.attempt == self._made.attempt:
                notices.append(f"Your new answer to {part} is kept, but does not count. {shown.why_not_the_later}")
        last = self.record.attempts[-1]
        is_before_a_download = not last.is_repeat and last is not self.record.in_order()[-1]
        counting = {(part, one.answer.digest) for part, shown in counts.items() for one in shown.counting}
        others = {p: given for p, given in last.answers.items() if all((p, a.digest) not in counting for a in given)}
        return notices if is_before_a_download else notices + self._repeats_among(others)

    def _repeats_among(self, answers: Answers) -> list[str]:
        """For the parts whose answer was passed over, as only a repeat of an earlier one."""
        notices = []
        for part, given in answers.items() if self.record.rule == LATEST else ():
            versions = self._versions(part)
            if (
                versions.standing
                and not any(map(versions.is_latest, given))
                and not versions.new_among(given, self._id)
            ):
                where = "The page" if given[0].file in PAGE_FILES else given[0].file
                notices.append(
                    f"{where} repeats an earlier answer to {part}, so it does not replace the one from "
                    f"{versions.standing[-1][0].label}."
                )
        return notices

    def _versions(self, part: str) -> Versions:
        return answers_to(part, self.record, self._personal.choices.get(part))

    def _contenders(self, versions: Versions) -> list[Version]:
        if self.record.rule != WHOLE:
            return contenders(versions, self.record.rule, self._lateness)
        counted = what_counts(self.record, self._assignment.adjustments, self._id)  # this rule looks at no mark
        return [[counted[versions.part].sending]] if versions.part in counted else []

    def _first_of(self, version: Version) -> Sending:
        return min(version, key=lambda sending: self._lateness[sending].days)


def every_answer(assignment: Assignment, id: str, final: Final) -> dict[str, PartAnswers]:
    """For staff."""
    record, personal = _with_answers(assignment, final.record), assignment.adjustments.of(id)
    lateness, found = latenesses(record, assignment.adjustments.deadline, personal), {}
    for part in final.parts:
        versions = answers_to(part.name, record, personal.choices.get(part.name))
        attempt = part.counted.sending.attempt if part.counted else None
        counting = [sending for sending in record.marked if sending.attempt == attempt]
        others = [v[0] for v in (*versions.set_aside, *versions.standing) if not set(v) & set(counting)]
        others.sort(key=record.marked.index)
        found[part.name] = PartAnswers(_shown(part.name, counting, lateness), _shown(part.name, others, lateness))
    return found


def _shown(part: str, sendings: Sequence[Sending], lateness: dict[Sending, Lateness]) -> list[ShownAnswer]:
    return [ShownAnswer(s, s.answers[part][0], lateness[s]) for s in sendings if s.answers.get(part)]


def _with_answers(assignment: Assignment, record: Record) -> Record:
    """A download that stands alone has not had its answers noted."""
    if record.attempts or not (result := record.download and record.download.result):
        return record
    return replace(Record.of(with_answers(result, kept_submission(assignment.root, result))), rule=record.rule)

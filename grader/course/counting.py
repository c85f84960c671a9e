"""What counts, part by part: one pure function of the hand-ins, the terms and staff's decisions.

`answers_to` reads a part's answers out of the hand-ins without looking at any mark, so what it says can be shown while
feedback is held. `what_counts` then picks among them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from grader.course.adjustments import Adjustments, Choice, Override, Personal
from grader.course.answers import PAGE_FILES, TYPED, Answer, Answers
from grader.course.helpers import file_identity
from grader.course.lateness import Deadline, Lateness
from grader.course.publication import BEST, LATEST, WHOLE
from grader.course.store import Result
from grader.course.work import short_digest
from grader.judge.results import PartResult, has_fault


@dataclass(frozen=True, eq=False)
class Sending:
    """An attempt on the site, or the download that `grade` was given."""

    attempt: int  # 0 for the download
    sender: str = ""
    answers: Answers = field(default_factory=dict)
    result: Result | None = None  # None until it is marked
    is_repeat: bool = False  # it had nothing new, so it was no attempt. It came after the attempt of this number

    @property
    def digest(self) -> str:
        return self.result.submission_digest if self.result else ""

    def identity(self, part: str) -> str:
        """What a choice knows it by. A download goes by its answer, which the next download may give again."""
        if self.attempt:
            return self.digest
        return next((answer.digest for answer in self.answers.get(part, ())), "")

    def is_chosen_by(self, choice: Choice, part: str) -> bool:
        return (self.attempt, self.identity(part)) == (choice.attempt, choice.digest)

    @property
    def label(self) -> str:
        return f"attempt {self.attempt}" if self.attempt else "the work handed in elsewhere"

    def mark(self, part: str) -> PartResult | None:
        return next((mark for mark in self.result.parts if mark.name == part), None) if self.result else None


@dataclass(frozen=True)
class Record:
    """All that one student, or their group, has handed in."""

    attempts: Sequence[Sending] = ()  # oldest first
    download: Sending | None = None
    rule: str = LATEST

    @classmethod
    def of(cls, result: Result | None) -> "Record":
        return cls(download=Sending(0, answers=result.answers or {}, result=result) if result else None)

    def in_order(self, part: str = "") -> list[Sending]:
        """Oldest first. An answer that an earlier download gave too keeps that one's place."""
        if not (self.download and self.download.result):
            return list(self.attempts)
        result = self.download.result
        after = result.after_attempt or 0
        if self.rule != WHOLE:
            after = min(after, result.answered_after.get(part, after))
        before = [sending for sending in self.attempts if sending.attempt <= after]
        return [*before, self.download, *self.attempts[len(before) :]]

    @property
    def marked(self) -> list[Sending]:
        return [sending for sending in self.in_order() if sending.result]

    def until(self, attempt: int) -> "Record":
        """As it stood just after that attempt."""
        result = self.download.result if self.download else None
        download = self.download if result and (result.after_attempt or 0) < attempt else None
        return Record([sending for sending in self.attempts if sending.attempt <= attempt], download, self.rule)


Version = list[Sending]  # one answer: the hand-in that first gave it, and those that gave it again


@dataclass
class Versions:
    """The answers that have been given to one part."""

    part: str
    standing: list[Version] = field(default_factory=list)  # the latest is last
    set_aside: list[Version] = field(default_factory=list)  # when staff chose another
    last_sent: dict[tuple[str, str], str] = field(default_factory=dict)  # digests, by sender and file
    is_in_doubt: bool = False  # whether the latest answer is really newer than the one before it
    last_uploaded: str = ""  # the digest in the last file, of any name
    lost_to: dict[str, str] = field(default_factory=dict)  # digests, where two files of one hand-in differed

    def answer(self, version: Version) -> Answer:
        return version[0].answers[self.part][0]

    def is_latest(self, answer: Answer) -> bool:
        return bool(self.standing) and self.answer(self.standing[-1]).digest == answer.digest

    def new_among(self, answers: Sequence[Answer], sender: str) -> list[Answer]:
        """One that lost to another file's was never marked, so it is new unless that comes with it again."""
        digests = {answer.digest for answer in answers}
        return [one for one in answers if self._is_new(one, sender) and self.lost_to.get(one.digest) not in digests]

    def passed_over(self, answers: Sequence[Answer], sender: str) -> list[str]:
        """Of the files in one hand-in that answer this part, those that only repeat themselves."""
        wanted = self.new_among(answers, sender) or list(filter(self.is_latest, answers))
        return [answer.file for answer in answers if wanted and answer not in wanted]

    def _may_be_an_old_copy(self, new: Answer, others: Sequence[Answer]) -> bool:
        """A file not seen before, beside an upload that still gives the latest answer. Either may be the newer."""
        unchanged = {file_identity(one.file) for one in others if self.is_latest(one) and one.file not in PAGE_FILES}
        seen_before = {file for _, file in self.last_sent} - unchanged
        return bool(unchanged) and new.file not in PAGE_FILES and file_identity(new.file) not in seen_before

    def _is_new(self, answer: Answer, sender: str) -> bool:
        """Not if it is the latest already, or just what the same file said when it was last sent.

        A file of a new name is taken for the last one, renamed, unless it was sent for this answer alone.
        """
        own, anyones = _sources(answer, sender)
        renamed = "" if answer.is_alone or answer.file == TYPED else self.last_uploaded
        last_sent = self.last_sent.get(own) or self.last_sent.get(anyones) or renamed
        return not self.is_latest(answer) and answer.digest != last_sent

    @property
    def still_sent(self) -> list[Version]:
        """Earlier answers that the page or a file still gives. The student may choose one."""
        sent = set(self.last_sent.values())
        earlier = {self.answer(version).digest: version for version in self.standing[:-1]}
        return [v for digest, v in earlier.items() if digest in sent and not self.is_latest(self.answer(v))]

    def add(self, sending: Sending) -> None:
        first, *others = sending.answers[self.part]
        if not sending.is_repeat:
            # A download may be graded long after it was made, so it does not bring back what staff set aside.
            is_set_aside = not sending.attempt and self._giving(first) in self.set_aside
            if self._is_new(first, sending.sender) and not is_set_aside:
                self.is_in_doubt = self._may_be_an_old_copy(first, others)
                self.standing.append([sending])
            elif same := self._giving(first):
                same.append(sending)
            else:
                self.standing.insert(0, [sending])
        self.lost_to |= {answer.digest: first.digest for answer in others if not self._giving(answer)}
        for answer in (first, *filter(self._giving, others)):
            self.last_sent.update(dict.fromkeys(_sources(answer, sending.sender), answer.digest))
            if answer.file not in PAGE_FILES:
                self.last_uploaded = answer.digest

    def choose(self, choice: Choice) -> None:
        """Staff's choice sets the other answers aside. A student's only makes the chosen one the latest."""
        every = [*self.set_aside, *self.standing]
        if chosen := next((v for v in every if any(sending.is_chosen_by(choice, self.part) for sending in v)), None):
            self.is_in_doubt = False
            if choice.by_staff:
                self.set_aside, self.standing = [version for version in every if version is not chosen], [chosen]
            else:
                self.standing = [*(version for version in self.standing if version is not chosen), chosen]

    def _giving(self, answer: Answer) -> Version | None:
        every = reversed([*self.set_aside, *self.standing])
        return next((version for version in every if self.answer(version).digest == answer.digest), None)


@dataclass(frozen=True)
class Counted:
    """The answer that counts for one part."""

    sending: Sending
    mark: PartResult
    lateness: Lateness
    digests: frozenset[str]  # of every hand-in that holds this same answer
    rival: Sending | None = None  # has a later answer, and only a person can tell which should count


def answers_to(part: str, record: Record, choice: Choice | None = None, *, unmarked: bool = False) -> Versions:
    """With `unmarked`, attempts that still wait to be marked are taken in too."""
    sendings = [s for s in record.in_order(part) if s.mark(part) or s.is_repeat or (unmarked and not s.result)]
    versions, choose_after = Versions(part), _last_before(choice, part, record, sendings)
    for sending in sendings:
        if sending.answers.get(part):
            versions.add(sending)
        if choice and sending is choose_after:
            versions.choose(choice)
    return versions


def contenders(versions: Versions, rule: str, lateness: Mapping[Sending, Lateness]) -> list[Version]:
    """The answers of which the one that earns most counts, the latest last."""
    if rule == BEST:
        return versions.standing
    on_time = [v for v in versions.standing if any(not lateness[sending].days for sending in v)]
    wanted = [*on_time[-1:], *versions.standing[-2 if versions.is_in_doubt else -1 :]]
    return [version for version in versions.standing if version in wanted]


def what_counts(record: Record, adjustments: Adjustments, student_id: str) -> dict[str, Counted]:
    """By part, for every part that has been marked."""
    personal, marked = adjustments.of(student_id), record.marked
    lateness, counted = latenesses(record, adjustments.deadline, personal), {}
    for part in dict.fromkeys(mark.name for sending in marked if sending.result for mark in sending.result.parts):
        having = [sending for sending in marked if sending.mark(part)]
        choice, override = personal.choices.get(part), personal.overrides.get(part)
        if record.rule == WHOLE or len(having) == 1:
            counted[part] = _alone(part, _last_or_chosen(part, having, choice, record), lateness)
        elif versions := contenders(given := answers_to(part, record, choice), record.rule, lateness):
            award, first = adjustments.awards.get(part), having[0]
            is_answered_later = part not in first.answers and lateness[first].days < _least_days(versions, lateness)
            if award and is_answered_later and (override is None or override.score is None):
                versions = [[first], *versions]  # an award is for the first hand-in, so a late answer must beat it
            counted[part] = _earning_most(part, versions, lateness, override, adjustments, student_id)
            if given.is_in_doubt and record.rule == LATEST and counted[part].sending not in versions[-1]:
                counted[part] = replace(counted[part], rival=versions[-1][0])  # or two guesses would earn the better
        else:
            counted[part] = _unanswered(part, having, lateness, override)
        if record.rule != WHOLE:
            counted[part] = _as_late_as_staff_saw(counted[part], override, lateness)
        mark = adjustments.settled(student_id, counted[part].mark, counted[part].digests)
        counted[part] = replace(counted[part], mark=mark)
    return counted


def latenesses(record: Record, deadline: Deadline | None, personal: Personal) -> dict[Sending, Lateness]:
    """Of each marked hand-in, by this student's own deadline."""
    results = {sending: sending.result for sending in record.in_order() if sending.result}
    if deadline is None or personal.waived:
        return dict.fromkeys(results, Lateness())
    granted = next((result.extension for result in results.values() if result.extension), None)
    # A time that staff gave is for the work that they saw, and nothing before that came later.
    dated = [s for s in results if s.digest == personal.submitted_digest and record.rule != WHOLE] or list(results)
    found, is_dated = {}, bool(personal.submitted_at)
    for sending, result in results.items():
        lateness = deadline.lateness(result.submitted_at, result.late, personal.extension or granted)
        if is_dated:
            given = deadline.lateness(personal.submitted_at, False, personal.extension or granted)
            lateness = given if sending in dated or given.days < lateness.days else lateness
        elif result.has_old_time:
            lateness = replace(lateness, doubt="The work has changed, but its time of handing in has not.")
        found[sending], is_dated = lateness, is_dated and sending is not dated[-1]
    return found


def _sources(answer: Answer, sender: str) -> tuple[tuple[str, str], tuple[str, str]]:
    """The sender's own file of that name, and anyone's in the group. A group has just one page."""
    file = file_identity(answer.file)
    return ("" if answer.file in PAGE_FILES else sender, file), ("", file)


def _last_before(choice: Choice | None, part: str, record: Record, sendings: Sequence[Sending]) -> Sending | None:
    """The last hand-in that whoever chose could see. None if the record ends before the choice was made."""
    if choice is None or max((sending.attempt for sending in record.attempts), default=0) < choice.after_attempt:
        return None
    by_then = takewhile(lambda sending: sending.attempt <= choice.after_attempt, sendings)
    seen = [sending for sending in by_then if sending.attempt or sending.identity(part) == choice.download]
    return seen[-1] if seen else None


def _last_or_chosen(part: str, sendings: Sequence[Sending], choice: Choice | None, record: Record) -> Sending:
    if choice and (last_seen := _last_before(choice, part, record, sendings)):
        since = sendings[sendings.index(last_seen) + 1 :]
        if not any(part in sending.answers for sending in since):
            return next((sending for sending in sendings if sending.is_chosen_by(choice, part)), sendings[-1])
    return sendings[-1]


def _least_days(versions: Sequence[Version], lateness: Mapping[Sending, Lateness]) -> int:
    return min(lateness[sending].days for version in versions for sending in version)


def _as_late_as_staff_saw(counted: Counted, override: Override | None, lateness: Mapping[Sending, Lateness]) -> Counted:
    """Points that staff give are no later than the work that they gave them for."""
    if override is None or override.score is None:
        return counted
    given_for = {override.submission_digest, override.first_given_for}
    seen = [late for sending, late in lateness.items() if sending.digest in given_for]
    return replace(counted, lateness=min([counted.lateness, *seen], key=lambda late: late.days))


def _mark(sending: Sending, part: str) -> PartResult:
    mark = sending.mark(part)
    assert mark is not None
    return mark


def _alone(part: str, sending: Sending, lateness: Mapping[Sending, Lateness]) -> Counted:
    return Counted(sending, _mark(sending, part), lateness[sending], frozenset({sending.digest}))


def _share(score: float | None, out_of: float) -> float:
    return (score or 0.0) / out_of if out_of else 0.0


def _earning_most(
    part: str,
    versions: Sequence[Version],
    lateness: Mapping[Sending, Lateness],
    override: Override | None,
    adjustments: Adjustments,
    student_id: str,
) -> Counted:
    by_staff, award = override if override and override.score is not None else None, adjustments.awards.get(part)
    marks = {
        sending: adjustments.settled(student_id, _mark(sending, part), (one.digest for one in version))
        for version in versions
        for sending in version
    }

    def after_penalty(share: float, sending: Sending) -> float:
        return round(share * (1 - lateness[sending].percent / 100), 6)

    def earned(sending: Sending) -> float:
        mark = marks[sending]
        if by_staff:  # it stands whichever answer counts
            return after_penalty(_share(by_staff.score, by_staff.out_of), sending)
        if mark.review == "fault":  # it may be right, and must not be passed over unseen
            return after_penalty(1.0, sending)
        awarded = _share(award.score, award.out_of) if award else 0.0
        return after_penalty(max(_share(mark.score, mark.max_score), awarded), sending)

    def could_earn(sending: Sending) -> float:
        mark = marks[sending]
        return after_penalty(1.0 if mark.score is None or mark.is_held else _share(mark.score, mark.max_score), sending)

    def rank(place: tuple[int, Sending]) -> tuple[float, int, bool, bool, int, bool]:
        index, sending = place
        is_final = not marks[sending].awaits_settling  # the points of the other may fall
        was_seen = bool(by_staff and by_staff.submission_digest in [one.digest for one in versions[index]])
        return earned(sending), -lateness[sending].days, was_seen, is_final, index, not _mark(sending, part).review

    index, winner = max(((index, sending) for index, version in enumerate(versions) for sending in version), key=rank)
    later = [sending for version in versions[index + 1 :] for sending in version]
    rival = next((sending for sending in reversed(later) if could_earn(sending) > earned(winner)), None)
    digests = frozenset(sending.digest for sending in versions[index])
    return Counted(winner, _mark(winner, part), lateness[winner], digests, rival)


def _unanswered(
    part: str, sendings: Sequence[Sending], lateness: Mapping[Sending, Lateness], override: Override | None
) -> Counted:
    """No hand-in answers it by name, so the one is shown that gives staff most reason to look."""

    def interest(sending: Sending) -> tuple[bool, ...]:
        mark = _mark(sending, part)
        return mark.review == "fault", mark.score is None, not mark.evidence.get("untouched"), bool(mark.review)

    current = [s for index, s in enumerate(sendings) if not _is_mended(part, s, sendings[index + 1 :])]
    shown = max(reversed(current), key=interest)
    mark = _mark(shown, part)
    if mark.review == "by-hand":  # loose prose, of which any may be the answer
        texts = dict.fromkeys(_mark(sending, part).read_as for sending in reversed(sendings))
        mark = replace(mark, read_as="\n\n".join(filter(None, texts)))
    # Points that staff give are as late as the work that they gave them for. An award is for the first hand-in.
    seen = [sending for sending in sendings if override and sending.digest == override.submission_digest]
    digests = frozenset(sending.digest for sending in ([shown] if mark.review else sendings))
    return Counted(shown, mark, lateness[(seen or sendings)[0]], digests)


def _is_mended(part: str, sending: Sending, later: Sequence[Sending]) -> bool:
    """Whether all its files have been sent again, with answers, so that a doubt about them no longer holds."""
    if _mark(sending, part).score is None or not (sending.result and sending.result.files):
        return False
    again = {file_identity(name) for other in later if other.result and other.answers for name in other.result.files}
    return bool(later) and again >= set(map(file_identity, sending.result.files)) - {TYPED}


def as_one_result(record: Record, counted: Mapping[str, Counted]) -> Result | None:
    """The raw marks of the answers that count."""
    results = {sending: sending.result for sending in record.marked if sending.result}
    if not any(sending.attempt for sending in results):
        return record.download.result if record.download else None
    download, used = record.download, [s for s in results if any(one.sending is s for one in counted.values())]
    # A file's notes matter only while they may explain a part that failed.
    explaining = {one.sending for one in counted.values() if one.mark.status in ("error", "timeout")} | {used[-1]}
    digests, marks = [sending.digest for sending in used], [one.mark for one in counted.values()]
    return replace(
        results[used[-1]],
        status="ungraded" if has_fault(marks) else "graded",
        parts=marks,
        notes=list(dict.fromkeys(note for s in used if s in explaining for note in results[s].notes)),
        source=results[download or used[-1]].source,
        submission_digest=digests[0] if len(digests) == 1 else short_digest(digests),
        draft=any(results[sending].draft for sending in used),
        attachments=tuple(sorted({digest for result in results.values() for digest in result.attachments})),
        inputs={}, answers=None, readings={}, after_attempt=None, answered_after={}, files=(),
        counted_from={part: one.sending.attempt for part, one in counted.items()},
        download=download.result if download else None,
    )  # fmt: skip

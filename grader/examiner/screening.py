"""A zero needs evidence: parts that lost marks for any other reason are held for staff."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.bank.questions import Question
from grader.course.settings import Settings
from grader.course.stamps import stamps_in
from grader.examiner import unread
from grader.examiner.unread import Passage
from grader.intake.students import Student
from grader.judge.results import PartResult, held

_LONGEST_QUOTE, _LONGEST_PROSE = 400, 5000


def screened(
    results: Sequence[PartResult],
    files: Mapping[str, bytes],
    questions: Sequence[Question],
    settings: Settings,
    student: Student,
) -> list[PartResult]:
    """Work with full marks costs nothing here."""
    if all(result.status == "correct" for result in results):
        return list(results)
    parts = {part.name: part for question in questions for part in question.parts}
    names, damaged = list(parts), list(unread.damaged_files(files))
    text = b"".join(files.values())
    may_be_elsewhere = any(result.status == "missing" or parts[result.name].by_hand for result in results) or any(
        text.count(result.name.encode()) > 1 for result in results if result.status != "correct"
    )
    passages = []
    if may_be_elsewhere:
        from grader.handouts.files import printed_text  # slow to import, and most work never needs it

        passages = list(unread.passages(files, names, printed_text(settings, student, questions)))
    others = list(unread.unread_files(files, names))

    def screen(result: PartResult) -> PartResult:
        if result.status == "correct" or result.review == "fault":
            return result
        if parts[result.name].by_hand and not parts[result.name].is_code and passages:
            return _with_prose(result, passages)
        named = [passage for passage in passages if re.search(rf"\b{result.name}\W*(=|:|is\b)", passage.text)]
        if not parts[result.name].is_code and (misread := next(unread.misread_by_python(files, result.name), "")):
            return held(result, "unreadable", misread)
        doubts = [*damaged, *map(_quoted, named)]
        if result.status == "missing":
            doubts += [*others, *map(_quoted, passages), *_signs(result, files, names)]
        return held(result, "elsewhere", " ".join(list(dict.fromkeys(doubts))[:3])) if doubts else result

    screened = [screen(result) for result in results]
    if all(result.status == "missing" for result in screened):
        blank = all(not result.review and result.evidence.get("found") == "stub" for result in screened)
        reasons = [result.evidence["doubt"] for result in screened if result.review]
        return [
            held(r, "no-answer", " ".join(["No answer was found.", *reasons[:1]]), untouched=blank) for r in results
        ]
    return screened


def _signs(result: PartResult, files: Mapping[str, bytes], names: Sequence[str]) -> list[str]:
    """That a part with no answer was answered under another name, or in a piece that is lost."""
    found = result.evidence.get("found")
    if found == "stub":
        return list(unread.beside_the_blank(files, result.name, names))
    if found == "near":
        return ["It may be there under another name, or in a place where it does not count."]
    cut_off = [f"{name} began as the handout, but has lost this part." for name in stamps_in(files)]
    return [*cut_off, *unread.loose_code(files, names)]


def _quoted(passage: Passage) -> str:
    text = " ".join(passage.text.split())
    return (
        f'{passage.place} has text that was not marked: "{text[:_LONGEST_QUOTE]}{"…" * (len(text) > _LONGEST_QUOTE)}"'
    )


def _with_prose(result: PartResult, passages: Sequence[Passage]) -> PartResult:
    """Whoever marks it by hand sees the student's other prose too."""
    prose = [f"[{passage.place}] {passage.text}" for passage in passages if passage.text not in result.read_as]
    text = "\n\n".join(filter(None, [result.read_as, *prose]))[:_LONGEST_PROSE]
    return replace(result, status="ungraded", score=None, feedback="Marked by hand.", read_as=text, review="by-hand")

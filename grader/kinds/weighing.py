"""Marking typed text: a guess or an omission that could change the mark is shown to staff."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from grader.kinds.verdicts import Case, Verdict
from grader.kinds.wording import sentences
from grader.portable.typed import Reading
from grader.portable.typed.words import doubtful

T = TypeVar("T")


def weighed(
    reading: Reading[T],
    case: Case,
    judge: Callable[[T], Verdict],
    show: Callable[[T], str],
    rescaled: Callable[[T], Iterator[T]] = lambda value: iter(()),
) -> Verdict:
    """The best verdict of any reading. `rescaled` gives what a word such as "thousand" could make of a value."""

    def worth(verdict: Verdict) -> tuple[float, bool]:
        return verdict.credit, verdict.follows

    value, verdict = max(((value, judge(value)) for value in reading.values), key=lambda pair: worth(pair[1]))
    doubts = []
    if len(reading.values) > 1 and not reading.only_commas:
        doubts.append(f"This could mean {' or '.join(map(show, reading.values[:2]))}.")
    for other in reading.long_shots if verdict.credit < 1 else ():
        if (better := judge(other)).credit > verdict.credit:
            doubts.append(f"As written this is {show(value)}; it was taken to mean {show(other)}.")
            value, verdict = other, better
    others = [other for other in reading.rivals if worth(judge(other)) != worth(verdict)]
    others += [other for other in reading.workings if verdict.credit < 1 and judge(other).credit > verdict.credit]
    if others:
        doubts.append(f"This was read as {show(value)}, but it may also give {show(others[0])}.")
    words = doubtful(reading.words, case.question()) if reading.words else []
    if words and (verdict.credit or verdict.follows or any(judge(other).credit for other in rescaled(value))):
        doubts.append(f'The words "{" ".join(words)}" were left out, and may change the answer.')
    return in_doubt(verdict, *doubts)


def in_doubt(verdict: Verdict, *doubts: str) -> Verdict:
    return replace(verdict, feedback=sentences(*doubts, verdict.feedback), unclear=True) if doubts else verdict

"""What the feedback template shows. Nothing that is kept back from students is passed to it as text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from grader.authoring import Part
from grader.bank.questions import Question, part_label
from grader.charts.frames import Figure
from grader.pages.markdown import to_inline_html
from grader.pages.mathml import to_mathml
from grader.reports.final import Final, FinalPart
from grader.reports.rendering import render
from grader.reports.wording import advice_for, loading_notes, origin, standing, status_words


@dataclass(frozen=True)
class TestLine:
    name: str
    statistic: str
    p: str
    level: str
    rejects: bool


@dataclass(frozen=True)
class Evidence:
    """The last round of tests, which is the one that decided."""

    rate: str
    rounds: int
    n: int
    rejected: bool
    tests: Sequence[TestLine]


@dataclass(frozen=True)
class ShownPart:
    mark: FinalPart
    verdict: str
    prompt: str
    is_prose: bool
    label: str
    read_as: str = ""
    typeset: Markup | str = ""
    seen: str = ""
    mistake: str = ""
    advice: str = ""
    place: str = ""
    figures: Sequence[Figure] = ()
    evidence: Evidence | None = None
    expected: Markup | str = ""
    origin: str = ""


@dataclass(frozen=True)
class ShownQuestion:
    title: str
    statement: str
    solution: str
    parts: Sequence[ShownPart]


def feedback_page(title: str, questions: Sequence[Question], final: Final, *, whole: bool = True) -> str:
    released = final.released
    marks = {part.name: part for part in final.parts}
    shown = [
        ShownQuestion(
            question.variant.title,
            question.variant.statement,
            question.variant.worked_solution if released else "",
            [
                _shown(part, part_label(number, index), marks[part.name], question, released, final)
                for index, part in enumerate(question.parts)
            ],
        )
        for number, question in enumerate(questions, 1)
    ]
    return render(
        "feedback.html",
        whole=whole, title=title, final=final, questions=shown, released=released,
        standing=standing(final), notes=loading_notes(final),
    )  # fmt: skip


def part_card(part: Part, label: str, mark: FinalPart, question: Question, final: Final) -> str:
    """One part with its evidence and its right answer, for whoever marks it."""
    return render("card.html", part=_shown(part, label, mark, question, True, final))


def _shown(part: Part, label: str, mark: FinalPart, question: Question, released: bool, final: Final) -> ShownPart:
    shown = ShownPart(
        mark, status_words(mark), question.variant.render(part.prompt), part.by_hand, label, origin=origin(mark, final),
        expected=_typeset(part.expected_markdown) if released and part.shows_expected else "",
    )  # fmt: skip
    if (raw := mark.raw) is None:
        return shown
    advice = advice_for(raw.mistake, part.name, question.variant) if raw.mistake else ""
    advice = advice if advice in raw.feedback else ""
    says_nothing = raw.feedback == "Right." or (raw.score is None and mark.by_staff)
    return replace(
        shown,
        read_as=raw.read_as,
        typeset=_typeset(part.reading_markdown(raw.read_as)),
        seen=""
        if says_nothing
        else raw.feedback.removeprefix("Slightly off. ")
        .replace(advice, "", 1)
        .replace("known mistake: ", "known mistake. ")
        .strip(),
        mistake=raw.mistake or "",
        advice=advice,
        place=raw.place if not raw.is_right else "",
        figures=part.figures(raw.plot, released=released) if raw.plot else (),
        evidence=_evidence(raw.evidence, precise=released or not part.statistics_tell_answer),
    )


def _typeset(markdown: str) -> Markup | str:
    """A formula that stands alone is set large."""
    if alone := re.fullmatch(r"\$([^$]+)\$", markdown):
        return Markup(to_mathml(rf"\displaystyle {alone[1]}"))
    return markdown and to_inline_html(markdown)


def _evidence(evidence: Mapping[str, Any], *, precise: bool) -> Evidence | None:
    """An estimator's exact statistics say how far off it is, and so what the right value is."""
    if not evidence.get("rounds"):
        return None
    last = evidence["rounds"][-1]
    tests = [
        TestLine(
            test["name"],
            f"{test['statistic']:.4g}" if precise and test["statistic"] is not None else "",
            _p_value(test["p"]),
            f"{test['level']:.1g}",
            test["p"] is not None and test["p"] <= test["level"],
        )
        for test in last["tests"]
        if test["level"] or test["p"] == 0
    ]
    rate = f"1 in {1 / evidence['false_failure_rate']:,.0f}"
    return Evidence(rate, len(evidence["rounds"]), last["n"], last["rejected"], tests)


def _p_value(p: float | None) -> str:
    return "" if p is None else "< 1e-12" if p < 1e-12 else f"{p:.1g}" if p < 0.01 else f"{p:.2f}"

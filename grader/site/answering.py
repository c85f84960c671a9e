"""The form in which a student answers, for an assignment or for practice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from grader.authoring import Part
from grader.bank.questions import Question
from grader.course.answers import PASTED, TYPED
from grader.pages.markdown import to_inline_html
from grader.portable.loader.answers import FREE_TEXT_MARK
from grader.portable.loader.loading import load_sheets
from grader.portable.loader.records import Limits
from grader.portable.selfcheck.examining import examine
from grader.portable.typed.sheets import VERBATIM
from grader.stats.rounds import Policy

CODE = "(code)"
LONGEST_ANSWER, LONGEST_CODE = 5000, 200_000  # characters
_READ_AS = "Read as "


@dataclass(frozen=True)
class Answers:
    """`texts` are by field: a typed part's name, or CODE for the box in which code is pasted."""

    questions: Sequence[Question]
    texts: Mapping[str, str]

    @classmethod
    def from_form(cls, questions: Sequence[Question], form: Mapping[str, str]) -> "Answers":
        """A field that was not sent is left out, and the code box counts as empty while it holds just the stubs."""
        blank = cls(questions, {})
        texts = {
            name: form[f"answer-{name}"].replace("\r\n", "\n") for name in blank.fields if f"answer-{name}" in form
        }
        if CODE in texts and texts[CODE].split() == blank.stubs.split():
            texts[CODE] = ""
        return cls(questions, texts)

    @property
    def fields(self) -> list[str]:
        return [*(part.name for part in self.parts if not part.is_code), CODE]

    def without(self, fields: Collection[str]) -> "Answers":
        return Answers(self.questions, {name: text for name, text in self.texts.items() if name not in fields})

    def too_long(self, least: int = 0) -> str:
        """What to say about the first text that is over its limit, and also longer than `least`."""
        for name, text in self.texts.items():
            what, limit = ("Your code", LONGEST_CODE) if name == CODE else (f"Your answer to {name}", LONGEST_ANSWER)
            if len(text) > max(limit, least):
                return (
                    f"{what} has {len(text):,} characters, which is over the limit of {limit:,}. "
                    "Shorten it, or hand it in as a file."
                )
        return ""

    @property
    def parts(self) -> list[Part]:
        return [part for question in self.questions for part in question.parts]

    @property
    def stubs(self) -> str:
        stubs = [part.stub for part in self.parts if part.is_code]
        return "\n\n\n".join(["import numpy as np", *stubs]) + "\n" if stubs else ""

    @property
    def code(self) -> str:
        return self.texts.get(CODE) or self.stubs

    @property
    def files(self) -> dict[str, bytes]:
        files = {TYPED: "".join(self._line(part) for part in self.parts if not part.is_code)}
        files[PASTED] = self.code if self.code.split() != self.stubs.split() else ""
        return {name: text.encode(errors="replace") for name, text in files.items() if text.strip()}

    def readings(self) -> dict[str, Markup]:
        """How each typed answer is read, as the self-check would say. Nothing is run, and nothing is marked."""
        found = {}
        for part in (part for part in self.parts if not part.is_code):
            if too_long := Answers(self.questions, {part.name: self.texts.get(part.name, "")}).too_long():
                found[part.name] = Markup('<span class="problem">{}</span>').format(too_long)
                continue
            line, said = self._line(part), []
            work = load_sheets({TYPED: line.encode(errors="replace")}, [part.name])
            for remark in examine(part.form(Policy()), work, Limits()) if line else ():
                typeset = (
                    part.reading_markdown(remark.text.removeprefix(_READ_AS))
                    if remark.text.startswith(_READ_AS)
                    else ""
                )
                text = _READ_AS + to_inline_html(typeset) if typeset else remark.text
                said.append(Markup('<span class="{}">{}</span>').format(remark.level, text))
            found[part.name] = Markup(" ").join(said)
        return found

    def _line(self, part: Part) -> str:
        if not (text := self.texts.get(part.name, "").strip()):
            return ""
        if part.by_hand:
            lines = "".join(f"{VERBATIM} {line}\n" for line in text.splitlines())
            return f"{FREE_TEXT_MARK}\n{part.name} =\n{lines}\n"
        return f"{part.name} = {' '.join(text.split())}\n\n"

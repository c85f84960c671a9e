"""The form in which a student answers, for an assignment or for practice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from grader.authoring import Part
from grader.bank.questions import Question
from grader.pages.markdown import to_inline_html
from grader.portable.loader.answers import FREE_TEXT_MARK
from grader.portable.loader.loading import load_sheets
from grader.portable.loader.records import Limits
from grader.portable.selfcheck.examining import examine
from grader.portable.typed.sheets import VERBATIM
from grader.site.desk import Refused
from grader.stats.rounds import Policy

TYPED, PASTED, CODE = "typed.txt", "pasted.py", "(code)"
_LATER = {TYPED: "typed-latest.txt", PASTED: "pasted-latest.py"}
PAGE_FILES = {*_LATER, *_LATER.values()}
_LONGEST_ANSWER, _LONGEST_CODE, _READ_AS = 5000, 200_000, "Read as "


@dataclass(frozen=True)
class Answers:
    """`texts` are by part, with any pasted code under CODE."""

    questions: Sequence[Question]
    texts: Mapping[str, str]

    @classmethod
    def from_form(cls, questions: Sequence[Question], form: Mapping[str, str]) -> "Answers":
        names = [part.name for question in questions for part in question.parts if not part.is_code]
        texts = {name: form.get(f"answer-{name}", "").replace("\r\n", "\n") for name in (*names, CODE)}
        for name, text in texts.items():
            if len(text) > (_LONGEST_CODE if name == CODE else _LONGEST_ANSWER):
                raise Refused(413, f"What you wrote for {name} is too long. Go back, and hand it in as a file.")
        return cls(questions, texts)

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


def marked_as_later(written: Mapping[str, bytes], earlier: Mapping[str, bytes]) -> dict[str, bytes]:
    """What was changed in the page since the `earlier` attempt is named so that it outranks that attempt's files."""
    return {name if earlier.get(name) == data else _LATER[name]: data for name, data in written.items()}

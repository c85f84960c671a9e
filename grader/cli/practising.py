"""One round of `practice`: the dialogue for one variant."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import click

from grader.bank.questions import Question
from grader.files import write_atomically
from grader.handouts.guidance import hints
from grader.handouts.key import answer_markdown
from grader.handouts.outline import Item, Section, outline
from grader.handouts.workfiles import item_markdown, practice_script
from grader.judge.results import WITHOUT_STAFF, PartResult
from grader.judge.submission import mark_files
from grader.pages.text import to_text
from grader.portable.loader.records import Note
from grader.run import Runner
from grader.stats.rounds import Policy
from grader.terminal import plain, say, say_wrapped

_COLOURS = {"correct": "green", "partial": "yellow"}
_INDENT = "  "


@dataclass
class Round:
    """`scores` gets each attempted part's last score and its points. Stopping raises EOFError."""

    runner: Runner
    question: Question
    number: int
    folder: Path
    scores: list[tuple[float, float]]
    typed: dict[str, str] = field(default_factory=dict)

    def play(self) -> None:
        variant, section = self.question.variant, outline([self.question])[0]
        items = [replace(item, label=f"Part {item.label[1:]}") for item in section.items]
        _heading(f"{variant.title} ({variant.id}, variant {self.number})")
        _show(section.statement)
        say("\nAn empty line moves on, and q stops.")
        for hint in hints(self.question.parts):
            _show(hint)
        for item in items:
            say()
            _show(item_markdown(item))
            if item.is_code:
                self._ask_for_code(item, replace(section, heading=variant.title, items=items))
            else:
                self._ask_for_text(item)
        self._show_solution(items)
        _ask("\nPress Enter for a fresh variant, or q to stop: ")

    def _ask_for_text(self, item: Item) -> None:
        name, tries = item.part.name, 0
        while answer := _ask(f"{name} = "):
            if item.part.by_hand:
                return say(f"{_INDENT}Compare it with the model answer below.")
            self.typed[name] = answer
            if self._mark(item, {}, again=tries > 0):
                return None
            tries += 1
            say(f"{_INDENT}Try again, or press Enter to move on.")
        return None

    def _ask_for_code(self, item: Item, section: Section) -> None:
        path = self.folder / f"{self.question.variant.id}-{self.number}.py"
        if not path.exists():  # never over the work of an earlier sitting
            write_atomically(path, practice_script(section))
        say(f"Write {item.part.name} in {path}, and save it.")
        tries = 0
        while not _ask("Press Enter to mark it, or type s to skip: "):
            try:
                code = path.read_bytes()
            except OSError as error:
                say(f"{_INDENT}{path} cannot be read: {error.strerror}.")
                continue
            if self._mark(item, {path.name: code}, again=tries > 0):
                return
            tries += 1

    def _mark(self, item: Item, code: Mapping[str, bytes], *, again: bool) -> bool:
        """Earlier typed answers are marked along with it, for follow-through credit."""
        parts = tuple(p for p in self.question.parts if p.name in self.typed or p.name == item.part.name)
        sheets = {f"{name}.txt": f"{name} = {text}".encode(errors="replace") for name, text in self.typed.items()}
        question = replace(self.question, parts=parts)
        results, notes = mark_files(self.runner, {**sheets, **code}, [question], self.number, Policy(), WITHOUT_STAFF)
        result = next(result for result in results if result.name == item.part.name)
        _show_result(result, notes)
        if again:
            self.scores.pop()
        self.scores.append((result.score or 0.0, result.max_score))
        return result.status == "correct"

    def _show_solution(self, items: Sequence[Item]) -> None:
        variant = self.question.variant
        _heading("Worked solution")
        _show(variant.worked_solution)
        _heading("Answers")
        for item in items:
            if item.part.shows_expected:
                _show(f"`{item.part.name}`: {answer_markdown(item.part)}")
        if any(item.is_code for item in items) and "```" not in variant.worked_solution:
            say()
            _show(variant.listing())


def _ask(prompt: str) -> str:
    if sys.stdin.isatty():
        with suppress(ImportError):
            import readline  # noqa: F401  (gives `input` arrow keys and history)
    answer = input(prompt).strip()
    if not sys.stdin.isatty():
        say(answer)
    if answer.casefold() in ("q", "quit", "exit"):
        raise EOFError
    return answer


def _heading(text: str) -> None:
    click.secho(f"\n{plain(text)}\n", bold=True)


def _show(markdown: str) -> None:
    say(to_text(markdown, max(min(shutil.get_terminal_size().columns - 1, 100), 30)))


def _show_result(result: PartResult, notes: Sequence[Note]) -> None:
    status = click.style(result.status.capitalize(), fg=_COLOURS.get(result.status, "red"), bold=True)
    mistake = f"  [{plain(result.mistake)}]" if result.mistake else ""
    click.echo(f"{_INDENT}{status}  {result.score or 0:g}/{result.max_score:g}{mistake}")
    if result.read_as:
        say_wrapped(f"Read as: {result.read_as}", _INDENT)
    if result.feedback != "Right.":
        say_wrapped(str(result.evidence.get("fault", result.feedback)), _INDENT)
    for note in notes:
        say_wrapped(f"Note, {note.place}: {note.message}", _INDENT)

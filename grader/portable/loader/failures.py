"""Errors as a student should see them: their file, cell, line and message, and none of our frames."""

import re
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

__all__ = [
    "Explainer",
    "OutOfTime",
    "code_name",
    "is_student_frame",
    "place_of",
    "quote",
    "shorten",
    "syntax_message",
]

_PREFIX = "student:"
_ODD_CHARACTERS = {
    "“”„‘’´": "Curly quotes come from a word processor: retype them as \" or '.",
    "−–—": "Retype that dash as the minus sign -.",
    "\u00a0\u200b\ufeff": "The line holds an invisible character from copying and pasting: retype it.",
}


class OutOfTime(BaseException):
    """Not an `Exception`, so that `except Exception` lets it through."""


def code_name(label: str) -> str:
    """The file name under which a script or cell is compiled, by which its frames are known."""
    return _PREFIX + label


def is_student_frame(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(_PREFIX)


def place_of(label: str, line: int) -> str:
    return f"{label}, line {line}"


def shorten(text: str, length: int = 300) -> str:
    text = text if len(text) <= length else text[:length] + "..."
    return text.encode("utf-8", "replace").decode()  # a lone surrogate could not be saved


def syntax_message(error: SyntaxError, line: str) -> str:
    hints = [hint for odd, hint in _ODD_CHARACTERS.items() if any(c in line for c in odd)]
    # The parser counts lines from the start of a fragment, so its own line numbers would mislead.
    text = re.sub(r" \(detected at line \d+\)| on line \d+", "", str(error.msg))
    return quote(" ".join([f"{type(error).__name__}: {text}.", *hints]), line)


@dataclass(frozen=True)
class Explainer:
    folder: Path
    lines: Mapping[str, Sequence[str]]  # of each script and cell, by label
    lost: Mapping[str, str]  # names left undefined by a failed statement, with its place

    def explain(self, error: BaseException) -> tuple[str, str]:
        """The innermost place in the student's code ("" if there is none), and what happened there."""
        frames = [(frame, n) for frame, n in traceback.walk_tb(error.__traceback__) if is_student_frame(frame)]
        if not frames:
            return "", self._describe(error)
        stopped = isinstance(error, OutOfTime)
        frame, number = frames[0] if stopped else frames[-1]
        if stopped:  # the line that happened to be running differs on every regrade
            number = frame.f_code.co_firstlineno
        label, number = frame.f_code.co_filename.removeprefix(_PREFIX), number or frame.f_code.co_firstlineno
        line = "".join(self.lines.get(label, ())[number - 1 : number])
        return place_of(label, number), quote(self._describe(error), line)

    def _describe(self, error: BaseException) -> str:
        if isinstance(error, SystemExit):
            return "The code called exit()."
        if isinstance(error, MemoryError):
            return "MemoryError: the code asked for more memory than is allowed."
        text = self._without_paths(_text_of(error))
        kind = type(error).__name__
        message = shorten(text if isinstance(error, OutOfTime) else f"{kind}: {text}" if text else kind)
        if isinstance(error, NameError | AttributeError | ImportError):
            causes = [name for name in re.findall(r"'(\w+)'", text) if name in self.lost]
            if causes:
                message += f". The statement that defines {causes[-1]} failed ({self.lost[causes[-1]]})."
        return message

    def _without_paths(self, text: str) -> str:
        for form in (repr(str(self.folder))[1:-1], str(self.folder)):
            text = re.sub(re.escape(form) + r"([/\\]*)", lambda found: "" if found[1] else ".", text)
        text = re.sub(r" \([^()]*[/\\][^()]*\.(?:py|so|pyd)\)", "", text)  # where a library is installed
        return re.sub(r" at 0x[0-9a-fA-F]+", "", text)  # addresses differ on every regrade


def _text_of(error: BaseException) -> str:
    try:
        return str(error)[:2000]
    except BaseException:  # the student's own exception class may be broken too
        return ""


def quote(message: str, line: str) -> str:
    return f"{message}\n    {shorten(line.strip(), 160)}" if line.strip() else message

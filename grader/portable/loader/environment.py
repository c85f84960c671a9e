"""Failures that the marker's Python or packages may have caused. The same code may run on the student's machine."""

import re
import traceback
from types import ModuleType

__all__ = ["has_free_f_string", "is_array_for_number", "may_be_environment", "may_be_newer_syntax"]

# Since Python 3.12, the braces of an f-string may hold its own quote, a backslash or the end of a line.
_FREE_F_STRING = re.compile(
    r"""(?i)\b(?:r?f|fr)(["'])(?!\1)(?:(?!\1|\{).|\{\{|\{(?:(?!\1)[^{}\\])*\})*\{(?!\{)[^{}]*?(?:\1|\\|$)"""
)
# What else 3.12 to 3.14 added: t-strings, type statements and parameters, and several exceptions without brackets.
_NEWER_SYNTAX = re.compile(r"""\b(?:r?t|tr)["']|^\s*(?:type\s+\w+.*=|(?:def|class)\s+\w+\[|except\s+[\w.]+\s*,)""")
_LONGEST_LINE = 500  # that is searched
_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "sympy")
_CHANGED_INTERFACE = re.compile(r"unexpected keyword argument|(?i:\b(?:removed|deprecated|no longer)\b)")


def may_be_newer_syntax(error: SyntaxError, line: str) -> bool:
    return "f-string expression part" in str(error.msg) or has_free_f_string(line) or bool(_NEWER_SYNTAX.search(line))


def has_free_f_string(line: str) -> bool:
    return _FREE_F_STRING.search(line[:_LONGEST_LINE]) is not None


def is_array_for_number(error: BaseException | None) -> bool:
    return isinstance(error, TypeError | ValueError) and any(
        type(one) is TypeError and "only 0-dimensional arrays" in str(one) for one in (error, error.__cause__)
    )


def may_be_environment(error: BaseException) -> bool:
    if isinstance(error, ImportError):
        return True
    if type(error) is AttributeError:
        owner = getattr(error, "obj", None)
        is_library = isinstance(owner, ModuleType) or type(owner).__module__.startswith((*_LIBRARIES, "random"))
        return is_library or _is_raised_by_a_library(error) or _CHANGED_INTERFACE.search(str(error)) is not None
    if type(error) in (TypeError, ValueError):
        return _CHANGED_INTERFACE.search(str(error)) is not None
    return False


def _is_raised_by_a_library(error: BaseException) -> bool:
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return bool(frames) and str(frames[-1].f_globals.get("__name__")).startswith(_LIBRARIES)

"""Failures that the marker's Python or packages may have caused. The same code may run on the student's machine."""

import dis
import re
import sys
import traceback
from types import FrameType, ModuleType

from .failures import is_student_frame

__all__ = ["STAR_IMPORT", "has_free_f_string", "is_array_for_number", "may_be_environment", "may_be_newer_syntax"]

STAR_IMPORT = "__star_import__"  # among the built-ins of a file that has tried `from a_library import *`

# Since Python 3.12, the braces of an f-string may hold its own quote, a backslash or the end of a line.
_FREE_F_STRING = re.compile(
    r"""(?i)\b(?:r?f|fr)(["'])(?!\1)(?:(?!\1|\{).|\{\{|\{(?:(?!\1)[^{}\\])*\})*\{(?!\{)[^{}]*?(?:\1|\\|$)"""
)
# What else 3.12 to 3.14 added: t-strings, type statements and parameters, and several exceptions without brackets.
_NEWER_SYNTAX = re.compile(r"""\b(?:r?t|tr)["']|^\s*(?:type\s+\w+.*=|(?:def|class)\s+\w+\[|except\s+[\w.]+\s*,)""")
_LONGEST_LINE = 500  # that is searched
_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "sympy")
_CHANGED_INTERFACE = re.compile(
    r"unexpected keyword argument|(?i:\b(?:removed|deprecated|no longer)\b)|migration.guide"
    r"|\brv_\w+\.\w+\(\) missing"  # SciPy's laws take any keyword, so a renamed one shows as a missing argument
    r"|data type '\w+' not understood"  # NumPy has dropped names of types
    r"|inhomogeneous shape"  # it once made an array of objects from numbers mixed with arrays of one
    r"|Python integer \S+ out of bounds"  # it once widened a type to fit
    r"|'np\.\w+\("  # it now writes 3.0 as `np.float64(3.0)`
)


def may_be_newer_syntax(error: SyntaxError, line: str) -> bool:
    return "f-string expression part" in str(error.msg) or has_free_f_string(line) or bool(_NEWER_SYNTAX.search(line))


def has_free_f_string(line: str) -> bool:
    return _FREE_F_STRING.search(line[:_LONGEST_LINE]) is not None


def is_array_for_number(error: BaseException | None) -> bool:
    return isinstance(error, TypeError | ValueError) and any(
        type(one) is TypeError and "only 0-dimensional arrays" in str(one) for one in (error, error.__cause__)
    )


def may_be_environment(error: BaseException) -> bool:
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    raised_in = str(frames[-1].f_globals.get("__name__")) if frames else ""
    # Matplotlib often changes what it accepts, and says so in no one way.
    if isinstance(error, ImportError) or raised_in.startswith("matplotlib"):
        return True
    if type(error) is NameError:  # another version of the library may export the name
        return bool(frames) and STAR_IMPORT in frames[-1].f_builtins
    if type(error) not in (AttributeError, OverflowError, TypeError, UnboundLocalError, ValueError):
        return False
    if type(error) is AttributeError:
        owner = getattr(error, "obj", None)
        is_library = isinstance(owner, ModuleType) or type(owner).__module__.startswith((*_LIBRARIES, "random"))
        if is_library or raised_in.startswith(_LIBRARIES):
            return True
    lacks_a_value = type(error) is UnboundLocalError or "NoneType" in str(error)
    return bool(_CHANGED_INTERFACE.search(str(error))) or (lacks_a_value and any(map(_lacks_a_package, frames)))


def _lacks_a_package(frame: FrameType) -> bool:
    """Whether a student's function imports something that has not been loaded."""
    is_function = is_student_frame(frame) and frame.f_code.co_name != "<module>"
    steps = dis.get_instructions(frame.f_code) if is_function else ()
    return any(step.opname == "IMPORT_NAME" and step.argval not in sys.modules for step in steps)

"""The programs of a solution file: changing a step, running one, and writing it out as a student would."""

from grader.programs.changing import changed
from grader.programs.program import IMPORTS, Program, listing

__all__ = ["IMPORTS", "Program", "changed", "listing"]

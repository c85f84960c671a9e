"""Typed maths: formulas, numbers, lists, choices and answer sheets, read by our own grammar.

Nothing here is evaluated as Python, and only the standard library and NumPy are used, so the same
code reads a student's answer in the grader and in the student's self-check.
"""

from .authoring import formula, number_latex, number_text, without_dust
from .choices import parse_choice
from .errors import Unreadable
from .expression import Expression
from .formulas import formula_readings, parse_formula
from .lists import parse_list
from .numbers import number_readings, parse_number
from .sheets import SheetEntry, other_names, read_sheet

__all__ = [
    "Expression",
    "SheetEntry",
    "Unreadable",
    "formula",
    "formula_readings",
    "number_latex",
    "number_readings",
    "number_text",
    "other_names",
    "parse_choice",
    "parse_formula",
    "parse_list",
    "parse_number",
    "read_sheet",
    "without_dust",
]

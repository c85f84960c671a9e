"""Typed maths: formulas, numbers, lists, choices and answer sheets, read by our own grammar.

Nothing here is evaluated as Python, and only the standard library and NumPy are used, so the same
code reads a student's answer in the grader and in the student's self-check.
"""

from .authoring import formula, number_latex, number_text, without_dust
from .choices import choice_reading, parse_choice
from .doubts import Reading
from .errors import Unreadable
from .expression import Expression
from .formulas import formula_reading, formula_readings, parse_formula
from .lists import list_reading, parse_list
from .numbers import number_reading, number_readings, parse_number
from .sheets import SheetEntry, other_names, read_sheet

__all__ = [
    "Expression",
    "Reading",
    "SheetEntry",
    "Unreadable",
    "choice_reading",
    "formula",
    "formula_reading",
    "formula_readings",
    "list_reading",
    "number_latex",
    "number_reading",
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

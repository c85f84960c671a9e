"""What an exercise file and its solution file import. See docs/authors.md."""

from grader.authoring.exercise import Exercise, Values
from grader.authoring.picking import Pick
from grader.authoring.rejection import rejection_mistakes
from grader.authoring.solution import Mistake, Solution
from grader.authoring.text_programs import RejectionProgram, inversion_programs
from grader.kinds.choice import Choice
from grader.kinds.estimator.part import Estimator, Target
from grader.kinds.explanation import Explanation
from grader.kinds.following import Follows, inverted
from grader.kinds.formula import Formula
from grader.kinds.number import Number
from grader.kinds.number_list import Numbers
from grader.kinds.part import Part
from grader.kinds.sampler.part import Sampler
from grader.portable.typed import Expression, formula
from grader.programs import changed
from grader.stats.estimator_methods import Way

__all__ = [
    "Choice",
    "Estimator",
    "Exercise",
    "Explanation",
    "Expression",
    "Follows",
    "Formula",
    "Mistake",
    "Number",
    "Numbers",
    "Part",
    "Pick",
    "RejectionProgram",
    "Sampler",
    "Solution",
    "Target",
    "Values",
    "Way",
    "changed",
    "formula",
    "inversion_programs",
    "inverted",
    "rejection_mistakes",
]

"""What an exercise file and its solution file import. See docs/authors.md."""

from grader.authoring.exercise import Exercise, Values
from grader.authoring.picking import Pick
from grader.authoring.rejection import rejection_mistakes
from grader.authoring.solution import Mistake, Solution
from grader.authoring.text_programs import RejectionProgram, inversion_programs
from grader.kinds.arguments import with_arguments
from grader.kinds.choice import Choice
from grader.kinds.declared import noted
from grader.kinds.estimator.interval import Interval
from grader.kinds.estimator.part import Estimator, Target
from grader.kinds.explanation import Explanation
from grader.kinds.following import Follows, inverted
from grader.kinds.formula import Formula
from grader.kinds.hints import hint
from grader.kinds.joint_formula import JointFormula
from grader.kinds.number import Number
from grader.kinds.number_list import Numbers
from grader.kinds.part import Part
from grader.kinds.picture import Picture
from grader.kinds.plain import Function
from grader.kinds.sampler.part import Sampler
from grader.kinds.simulation.chain import Chain
from grader.kinds.simulation.laws.events import Arrivals, Events
from grader.kinds.simulation.laws.paths import Outcome, Step
from grader.kinds.simulation.part import Simulation
from grader.portable.loader.calls import Passed
from grader.portable.typed import Expression, formula
from grader.programs import changed
from grader.stats.estimator_methods import Way

__all__ = [
    "Arrivals",
    "Chain",
    "Choice",
    "Estimator",
    "Events",
    "Exercise",
    "Explanation",
    "Expression",
    "Follows",
    "Formula",
    "Function",
    "Interval",
    "JointFormula",
    "Mistake",
    "Number",
    "Numbers",
    "Outcome",
    "Part",
    "Passed",
    "Pick",
    "Picture",
    "RejectionProgram",
    "Sampler",
    "Simulation",
    "Solution",
    "Step",
    "Target",
    "Values",
    "Way",
    "changed",
    "formula",
    "hint",
    "inversion_programs",
    "inverted",
    "noted",
    "rejection_mistakes",
    "with_arguments",
]

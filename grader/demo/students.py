"""Simulated submissions: right in different ways, mistaken, crashing or absent."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from grader.authoring import Part
from grader.bank.questions import Question
from grader.programs import IMPORTS

_PLOT = """%matplotlib inline
import matplotlib.pyplot as plt
np.random.seed(42)
plt.hist(np.random.exponential(size=1000), bins=30)
plt.show()
"""


@dataclass(frozen=True)
class Habits:
    """How one simulated student works."""

    form: Literal["script", "notebook", "sheet", "absent"] = "script"
    style: int = 0  # which of the right answers they write
    mistakes: Sequence[str] = ()
    written: dict[str, str] = field(default_factory=dict)  # their own definitions, by part
    extra: str = ""


def _sampler(body: str) -> dict[str, str]:
    return {"sample_tree_price": f"def sample_tree_price(n):\n    {body}\n"}


CLASS = (
    Habits(),
    Habits("notebook", mistakes=["rate-as-scale", "h-for-root-h"]),
    Habits("notebook", style=1, extra=_PLOT),
    Habits(mistakes=["labour-left-out", "density-constant-forgotten"]),
    Habits(style=2),
    Habits("notebook", mistakes=["u-for-one-minus-u"]),
    Habits("absent"),
    Habits("notebook", extra="name = input('Your name? ')\n"),
    Habits(mistakes=["power-not-root", "drift-from-the-start"]),
    Habits("sheet"),
    Habits(written=_sampler("return np.random.rand(n) / total")),
    Habits("notebook", style=2, mistakes=["density-constant-forgotten"]),
    Habits(style=1, extra="import a_package_that_is_not_installed\n"),
    Habits("notebook", mistakes=["variance-of-mean", "exact-integral"]),
    Habits(written=_sampler("while True:\n        u = random.random()")),
    Habits("notebook"),
    Habits(mistakes=["rate-as-scale", "whole-integrand-averaged"]),
    Habits("notebook", written={"exp_inverse": 'exp_inverse = "-ln(1 - u/lambda"\n'}),
    Habits(style=1),
    Habits("notebook", mistakes=["no-simulation"]),
    Habits(mistakes=["log-base-10", "density-constant-forgotten"]),
    Habits("absent"),
    Habits("notebook", style=1),
    Habits(written={"sample_exponential": "def sample_exponental(n):\n    return -np.log(np.random.rand(n))\n"}),
    Habits("notebook", mistakes=["one-uniform-for-both"]),
    Habits(extra="np.random.seed(1)\nprint('done')\n"),
    Habits("notebook", written=_sampler("return np.log(1 - np.random.rand(n)")),
    Habits(mistakes=["rate-as-scale", "sd-for-variance"]),
    Habits("notebook", style=2),
    Habits(mistakes=["survival-for-cdf", "energy-constant"]),
)


def submission(habits: Habits, questions: Sequence[Question]) -> dict[str, str]:
    """The files that a student with these habits hands in, by name."""
    answers = [(part, _answer(habits, question, part)) for question in questions for part in question.parts]
    if habits.form == "absent":
        return {}
    if habits.form == "sheet":
        lines = [f"{p.name} = {p.typed(answer)}\n" for p, answer in answers if not p.is_code]
        return {"answers.txt": "".join(lines)}
    definitions = [habits.written.get(part.name) or part.definition(answer) for part, answer in answers]
    cells = [cell for cell in ("# A simulated submission.\n" + IMPORTS, habits.extra, *definitions) if cell]
    return {"answers.py": "\n\n".join(cells)} if habits.form == "script" else {"answers.ipynb": notebook(cells)}


def _answer(habits: Habits, question: Question, part: Part) -> Any:
    made = [mistake for mistake in question.variant.mistakes_in(part) if mistake.id in habits.mistakes]
    right = question.variant.right_answers[part.name]
    return made[0].answer if made else right[habits.style % len(right)]


def notebook(cells: Sequence[str]) -> str:
    empty: dict[str, Any] = {"cell_type": "code", "execution_count": None, "metadata": {}, "outputs": []}
    code = [{**empty, "source": cell} for cell in cells]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    return json.dumps({"cells": code, "metadata": metadata, "nbformat": 4, "nbformat_minor": 4}, indent=1)

"""Asking SymPy for closed forms, in a child process that is killed when its time is up."""

import pickle
import subprocess
import sys
from dataclasses import dataclass

from grader.authoring import Expression, formula
from grader.errors import GraderFault
from grader.scaffold.family import Family

_PATIENCE = 4  # the clock is only a backstop, so that a busy machine writes the same exercise


@dataclass(frozen=True)
class ClosedForms:
    """Formulas in x, u and the parameters. Each has been checked against mcref on all of the family's cases."""

    area: Expression | None = None
    antiderivative: Expression | None = None
    cdf: Expression | None = None
    inverse: Expression | None = None
    step_left: Expression | None = None  # an equation on the way from F(x) = u to the inverse
    step_right: Expression | None = None
    timed_out: bool = False


def closed_forms(family: Family, seconds: float, *, is_density: bool, takes_erfinv: bool = False) -> ClosedForms:
    """What SymPy finds within `seconds` of CPU time. The child prints results as they come, so none is lost with it."""
    command = [sys.executable, "-P", "-m", "grader.scaffold.symbolic"]
    job = pickle.dumps((family, seconds, is_density, takes_erfinv))
    try:
        child = subprocess.run(command, input=job, capture_output=True, timeout=_PATIENCE * (seconds + 2), check=False)
    except subprocess.TimeoutExpired as expired:
        return ClosedForms(**_results(expired.stdout or b""), timed_out=True)
    if child.returncode > 0:
        reason = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise GraderFault(f"SymPy could not be run: {reason or child.returncode}. Nothing was written.")
    return ClosedForms(**_results(child.stdout), timed_out=child.returncode < 0)


def _results(output: bytes) -> dict[str, Expression]:
    lines = output.decode().split("\n")[:-1]  # the last may have been cut short
    return {name: formula(text) for name, text in (line.split(" ", 1) for line in lines)}

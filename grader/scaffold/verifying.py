"""Checking SymPy's results against mcref's quadrature, on every case of a family."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

import mcref
from grader.authoring import Expression
from grader.portable.loader.calls import Floats
from grader.scaffold.family import Case, Family

_LEVELS = np.r_[0.001, (np.arange(40) + 2**-0.5) / 40.5, 0.999]


class Verifier:
    def __init__(self, family: Family) -> None:
        self.cases = family.cases

    @cached_property
    def _laws(self) -> list[mcref.Law]:
        return [mcref.from_density(case.curve, case.low, case.high) for case in self.cases]

    @cached_property
    def _areas(self) -> list[float]:
        return [mcref.integral(case.curve, case.low, case.high) for case in self.cases]

    def is_area(self, area: Expression) -> bool:
        return not {"x", "u"} & set(area.variables) and all(
            abs(float(case.filled(area)) - wanted) < 1e-6 * abs(wanted)
            for case, wanted in zip(self.cases, self._areas, strict=True)
        )

    def is_cdf(self, cdf: Expression) -> bool:
        return self._gives_levels(lambda case, law: case.filled(cdf)(law.inverse(_LEVELS)))

    def is_inverse(self, inverse: Expression) -> bool:
        return self._gives_levels(lambda case, law: law.cdf(case.filled(inverse)(_LEVELS)))

    def _gives_levels(self, round_trip: Callable[[Case, mcref.Law], Floats]) -> bool:
        pairs = zip(self.cases, self._laws, strict=True)
        return all(np.allclose(round_trip(case, law), _LEVELS, rtol=0, atol=1e-6) for case, law in pairs)

"""The child process that integrates and inverts with SymPy. It prints `name formula` for each verified result."""

import itertools
import math
import pickle
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp
from sympy.integrals.manualintegrate import manualintegrate

from grader.authoring import Expression, formula
from grader.portable.typed.tree import apply
from grader.scaffold.family import Family
from grader.scaffold.translating import from_sympy, to_sympy
from grader.scaffold.verifying import Verifier

_LONGEST = 130  # characters in one piece; beyond that a formula is no exam answer
_U, _REST = sp.symbols("u _rest", positive=True)  # _rest is 1 - u, which SymPy would write as -(u - 1)
_PAIRS = [
    (sp.exp, sp.log),
    (sp.sin, sp.asin),
    (sp.cos, sp.acos),
    (sp.tan, sp.atan),
    (sp.tanh, sp.atanh),
    (sp.erf, sp.erfinv),
]
_INVERSES = dict(_PAIRS) | {second: first for first, second in _PAIRS}


class _OutOfTime(BaseException):
    """Not an Exception, which SymPy would catch."""


@dataclass(frozen=True)
class _Piece:
    """A stretch on which the function has one formula."""

    low: Any
    high: Any
    inside: dict[Any, Any]  # values of x and the parameters, somewhere in it
    curve: Any


class _Solver:
    def __init__(self, family: Family, seconds: float, takes_erfinv: bool) -> None:
        self.family, self.seconds, self.verifier = family, seconds, Verifier(family)
        self.takes_erfinv, self.ran_out = takes_erfinv, False
        self.x = sp.Symbol("x", real=True, positive=all(case.low >= 0 for case in family.cases) or None)
        self.symbols = {"x": self.x} | {
            p.name: sp.Symbol(p.name, real=True, positive=float(formula(p.values[0])) > 0 or None)
            for p in family.parameters
        }
        self.examples = [
            {self.symbols[name]: to_sympy(formula(value).tree, {}) for name, value in case.numbers.items()}
            for case in family.cases[:3]
        ]

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """One try, which may fail in any way. It gets a share of the time, so that others get their turn."""

        def stop(*_: object) -> None:
            self.ran_out = True
            raise _OutOfTime

        with suppress(Exception, _OutOfTime):
            if hasattr(signal, "setitimer"):
                signal.signal(signal.SIGVTALRM, stop)
                signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds / 8)
            try:
                yield
            finally:
                if hasattr(signal, "setitimer"):
                    signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def solve(self, is_density: bool) -> None:
        pieces, has_area = [], False
        with self.attempt():
            pieces = self.pieces()
        methods = [manualintegrate, partial(sp.integrate, conds="none")]
        if any(piece.curve.has(sp.log(self.x)) for piece in pieces):
            methods.insert(0, _by_logarithm)
        for integrate in methods:
            cdfs = []
            with self.attempt():
                antiderivatives = [self.real(integrate(piece.curve, self.x), piece) for piece in pieces]
                area, integrals = self.accumulated(antiderivatives, pieces)
                antiderivative = _joined(
                    "x", [piece.high for piece in pieces], [_typed(term) for term in antiderivatives]
                )
                if _report("area", _forms(area), self.verifier.is_area):
                    has_area, cdfs = True, [integral / area for integral in integrals]
                    print("antiderivative", antiderivative, flush=True)
            if cdfs and (not is_density or self.distribution(cdfs, pieces)):
                return
        for meijerg in () if has_area else (True, None):
            with self.attempt():
                area = sum(
                    sp.integrate(p.curve, (self.x, p.low, p.high), conds="none", meijerg=meijerg) for p in pieces
                )
                if _report("area", _forms(area), self.verifier.is_area):
                    return

    def pieces(self) -> list[_Piece]:
        family, example = self.family, self.examples[0]
        curve, low, high = (to_sympy(part.tree, self.symbols) for part in (family.curve, family.lower, family.upper))
        tests = curve.atoms(sp.core.relational.Relational)
        roots = {root for test in tests for root in sp.solve(test.lhs - test.rhs, self.x)}
        breaks = [root for root in roots if low.subs(example) < root.subs(example) < high.subs(example)]
        pieces = []
        for start, end in itertools.pairwise([low, *sorted(breaks, key=lambda root: root.subs(example)), high]):
            inside = {**example, self.x: _between(float(start.subs(example)), float(end.subs(example)))}
            pieces.append(_Piece(start, end, inside, curve.xreplace({test: test.subs(inside) for test in tests})))
        return pieces

    def real(self, term: Any, piece: _Piece) -> Any:
        """The antiderivative's branch that holds on the piece, with logarithms of positive numbers."""
        term = term.xreplace({test: test.subs(piece.inside) for test in term.atoms(sp.core.relational.Relational)})
        term = term.replace(sp.log, lambda z: sp.log(-z if z.subs(piece.inside).is_negative else z))
        return min(_forms(term), key=_length)

    def accumulated(self, antiderivatives: Sequence[Any], pieces: Sequence[_Piece]) -> tuple[Any, list[Any]]:
        """The whole area, and on each piece the area up to x."""
        area, integrals = sp.S.Zero, []
        for term, piece in zip(antiderivatives, pieces, strict=True):
            start = self.limit(term, piece.low, "+")
            integrals.append(area + term - start)
            area = sp.simplify(area + self.limit(term, piece.high, "-") - start)
        return area, integrals

    def limit(self, term: Any, end: Any, side: str) -> Any:
        if end.is_finite and not (value := term.subs(self.x, end)).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return value.replace(lambda part: part.is_Pow and part.base == 0, lambda _: sp.S.Zero)
        # SymPy does not know the parameters' ranges, on which a limit such as that of x^(1 - a) depends.
        values = {sp.limit(term.subs(example), self.x, end.subs(example), side) for example in self.examples}
        return values.pop() if len(values) == 1 else sp.limit(term, self.x, end, side)

    def distribution(self, cdfs: list[Any], pieces: Sequence[_Piece]) -> bool:
        """Report the CDF and its inverse; false if there is no CDF."""
        found = False
        with self.attempt():
            cdfs = [min(_forms(cdf), key=_length) for cdf in cdfs]
            cdf = _joined("x", [piece.high for piece in pieces], [_typed(term) for term in cdfs])
            if found := self.verifier.is_cdf(cdf):
                print("cdf", cdf, flush=True)
        if found and self.inverse(cdfs, pieces) and len(cdfs) == 1:
            with self.attempt():
                offset, varying = cdfs[0].as_independent(self.x, as_Add=True)
                factor, left = varying.as_independent(self.x, as_Add=False)
                right = min(_forms((_U - offset) / factor), key=_length)
                if left not in (self.x, cdfs[0]):
                    print(f"step_left {_typed(left)}\nstep_right {_typed(right)}", flush=True)
        return found

    def inverse(self, cdfs: Sequence[Any], pieces: Sequence[_Piece]) -> bool:
        branches = [self.branches(cdf, piece) for cdf, piece in zip(cdfs, pieces, strict=True)]
        with self.attempt():
            levels = [sp.simplify(cdf.subs(self.x, piece.high)) for cdf, piece in zip(cdfs[:-1], pieces, strict=False)]
            for choice in itertools.islice(itertools.product(*branches), 30):
                if self.verifier.is_inverse(inverse := _joined("u", levels, choice)):
                    print("inverse", inverse, flush=True)
                    return True
        return False

    def branches(self, cdf: Any, piece: _Piece) -> list[Expression]:
        """The solutions of F(x) = u that lead back to a point of the piece, shortest first."""
        found: set[Expression] = set()
        case, x = self.family.cases[0], float(piece.inside[self.x])
        u = case.filled(_typed(cdf))(x)
        solve = partial(sp.solve, check=False, simplify=False, cubics=False, quartics=False)
        for solver in (_undone, solve):
            for level in (_U, 1 - _REST):
                with self.attempt():
                    for root in solver(cdf - level, self.x):
                        self._add(found, [root])
                        self._add(found, _forms(root))
            if fitting := [root for root in found if math.isclose(case.filled(root)(u), x, rel_tol=1e-5)]:
                break
        return sorted(fitting, key=lambda root: (len(root.text) + 20 * root.text.count("exp"), root.text))

    def _add(self, found: set[Expression], forms: Iterable[Any]) -> None:
        for form in forms:
            with suppress(ValueError):
                if self.takes_erfinv or not form.has(sp.erfinv):
                    found.add(_typed(form))


def _undone(equation: Any, x: Any) -> list[Any]:
    """Where x stands in one place, the operations round it are undone one by one, as by hand."""
    forms = (equation, sp.expand(equation), sp.powsimp(sp.expand(equation)))
    left, values = next((form for form in forms if form.count(x) == 1), None), [sp.S.Zero]
    while left is not None and left != x:
        if left.is_Add or left.is_Mul:
            rest, inner = left.as_independent(x, as_Add=left.is_Add)
            values = [value - rest if left.is_Add else value / rest for value in values]
        elif left.is_Pow and left.base.has(x):
            inner, values = left.base, [sign * value ** (1 / left.exp) for value in values for sign in (1, -1)]
        elif left.is_Pow:
            inner, values = left.exp, [sp.log(value) / sp.log(left.base) for value in values]
        else:
            inner, values = left.args[0], list(map(_INVERSES[left.func], values))
        left = inner
    return [] if left is None else values


def _by_logarithm(curve: Any, x: Any) -> Any:
    """Integrate in t = ln x, a substitution that SymPy misses for the log-normal law and its kin."""
    t = sp.Dummy(real=True)
    return sp.integrate(sp.simplify((curve * x).subs(x, sp.exp(t))), t, conds="none").subs(t, sp.log(x))


def _between(low: float, high: float) -> Any:
    if math.isinf(high):
        return sp.Float(0.37 if math.isinf(low) else low + 0.83)
    return sp.Float(high - 0.83 if math.isinf(low) else low + 0.37 * (high - low))


def _forms(term: Any) -> list[Any]:
    simple = sp.simplify(term).replace(sp.erfc, lambda z: 1 - sp.erf(z))
    simple = simple.replace(sp.beta, lambda *z: sp.beta(*z).rewrite(sp.gamma))
    forms = [term, simple, sp.expand(term), sp.factor(term), sp.expand_log(simple), 1 - sp.simplify(1 - term)]
    return [sp.powsimp(form, combine="exp") for form in forms]  # x^(k + 1), although x*x^k is shorter


def _typed(term: Any) -> Expression:
    typed = formula(Expression(from_sympy(term)), _rest="1 - u")
    if len(typed.text) > _LONGEST:
        raise ValueError("too long")
    return typed


def _length(term: Any) -> float:
    try:
        return len(_typed(term).text)
    except ValueError:
        return math.inf


def _joined(variable: str, ends: Sequence[Any], formulas: Sequence[Expression]) -> Expression:
    node = formulas[-1].tree
    for end, value in reversed(list(zip(ends, formulas[:-1], strict=False))):
        node = apply("if", apply("<", formula(variable).tree, _typed(end).tree), value.tree, node)
    return Expression(node)


def _report(name: str, forms: Iterable[Any], holds: Callable[[Expression], bool]) -> bool:
    if verified := holds(shortest := _typed(min(forms, key=_length))):
        print(name, shortest, flush=True)
    return verified


if __name__ == "__main__":
    family, seconds, is_density, takes_erfinv = pickle.load(sys.stdin.buffer)  # from our own parent
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGPROF, signal.SIG_DFL)  # which kills the process; our parent may have ignored it
        signal.setitimer(signal.ITIMER_PROF, seconds)
    solver = _Solver(family, seconds, takes_erfinv)
    solver.solve(is_density)
    if solver.ran_out:  # one try used up its share, so more time might find more
        signal.raise_signal(signal.SIGPROF)

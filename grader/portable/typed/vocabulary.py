"""The functions, constants and words that a formula may use, under all their usual spellings."""

from collections.abc import Callable
from functools import reduce

from .tree import INFINITY, ONE, PI, TEN, TWO, UNDEFINED, E, Node, apply, power

TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
# Functions of one argument that stay in the tree, with their names in NumPy.
NUMPY_NAMES = {
    **{name: name for name in (*TRIGONOMETRIC, "exp", "sqrt", "abs", "floor", "ceil", "sign")},
    **{f"arc{name}": f"arc{name}" for name in TRIGONOMETRIC},
    "ln": "log",
}
_THREE = Node("number", leaf="3")


def _plain(op: str) -> Callable[..., Node]:
    return lambda *args: apply(op, *args)


def _reciprocal(op: str) -> Callable[..., Node]:
    return lambda x: apply("/", ONE, apply(op, x))


def _root(x: Node, degree: Node) -> Node:
    return power(x, apply("/", ONE, degree))


def _log(x: Node, base: Node = E) -> Node:
    return apply("ln", x) if base == E else apply("log", x, base)


def _log1p(x: Node) -> Node:
    return _log(apply("-", ONE, x.args[0]) if x.op == "neg" else apply("+", ONE, x))


def _extreme(op: str) -> Callable[..., Node]:
    return lambda *args: reduce(_plain(op), args)


# name: (fewest arguments, most arguments, what builds the tree)
FUNCTIONS: dict[str, tuple[int, int, Callable[..., Node]]] = {
    **{name: (1, 1, _plain(name)) for name in (*NUMPY_NAMES, "erf", "erfinv", "gamma")},
    "log": (1, 2, _log),
    "log10": (1, 1, lambda x: _log(x, TEN)),
    "log2": (1, 1, lambda x: _log(x, TWO)),
    "log1p": (1, 1, _log1p),
    "expm1": (1, 1, lambda x: apply("-", apply("exp", x), ONE)),
    "erfc": (1, 1, lambda x: apply("-", ONE, apply("erf", x))),
    "cbrt": (1, 1, lambda x: _root(x, _THREE)),
    "square": (1, 1, lambda x: power(x, TWO)),
    "float": (1, 1, lambda x: x),
    "cot": (1, 1, _reciprocal("tan")),
    "sec": (1, 1, _reciprocal("cos")),
    "csc": (1, 1, _reciprocal("sin")),
    "coth": (1, 1, _reciprocal("tanh")),
    "sech": (1, 1, _reciprocal("cosh")),
    "root": (2, 2, _root),
    "pow": (2, 2, power),
    "rational": (2, 2, _plain("/")),
    "min": (2, 20, _extreme("min")),
    "max": (2, 20, _extreme("max")),
    "clip": (3, 3, lambda x, low, high: apply("min", apply("max", x, low), high)),
    "where": (3, 3, _plain("if")),
}
CONSTANTS = {"e": E, "pi": PI, "inf": INFINITY, "nan": UNDEFINED}
KEYWORDS = ("if", "then", "else", "and", "or", "not", "in", "true", "frac", "piecewise")
_SPELLINGS = {
    **{f"{prefix}{name}": f"arc{name}" for name in TRIGONOMETRIC for prefix in ("a", "ar")},
    **dict.fromkeys(("for", "when", "on", "with"), "if"),
    **dict.fromkeys(("otherwise", "elsewhere"), "else"),
    **dict.fromkeys(("oo", "infty", "infinity"), "inf"),
    **dict.fromkeys(("dfrac", "tfrac", "cfrac"), "frac"),
    **dict.fromkeys(("fabs", "absolute"), "abs"),
    **dict.fromkeys(("nthroot", "real_root"), "root"),
    "fraction": "rational",
    "float64": "float",
    "power": "pow",
    "ifelse": "where",
    "minimum": "min",
    "maximum": "max",
    "ceiling": "ceil",
    "sgn": "sign",
    "loge": "ln",
    "lg": "log10",
    "tg": "tan",
    "arctg": "arctan",
    "π": "pi",
    "γ": "gamma",
}
# Every known word in lower case, with the spelling that the grammar uses.
WORDS = {word: word for word in (*FUNCTIONS, *CONSTANTS, *KEYWORDS)} | _SPELLINGS
GREEK = dict(
    zip(
        "αβγδεζηθκλμνξρστφχψω",
        (
            *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda"),
            *("mu", "nu", "xi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
        ),
        strict=True,
    )
)

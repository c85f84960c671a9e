"""Which ready-made non-uniform samplers a student's function calls, and spoiling them on request."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

__all__ = [
    "MEDIAN",
    "NOT_SAMPLERS",
    "NUMPY_FAMILIES",
    "OWN_GENERATOR",
    "PICKERS",
    "STDLIB_FAMILIES",
    "WATCH",
    "watched",
    "watched_rvs",
]

NUMPY_FAMILIES = {
    name: name.removeprefix("standard_")
    for name in (
        *("beta", "binomial", "chisquare", "choice", "dirichlet", "exponential", "f", "gamma", "geometric"),
        *("gumbel", "hypergeometric", "laplace", "logistic", "lognormal", "logseries", "multinomial"),
        *("multivariate_hypergeometric", "multivariate_normal", "negative_binomial", "noncentral_chisquare"),
        *("noncentral_f", "normal", "pareto", "poisson", "power", "rayleigh", "standard_cauchy"),
        *("standard_exponential", "standard_gamma", "standard_normal", "standard_t", "triangular"),
        *("vonmises", "wald", "weibull", "zipf"),
    )
} | {"randn": "normal"}
STDLIB_FAMILIES = {
    "betavariate": "beta",
    "binomialvariate": "binomial",
    "choices": "choice",
    "expovariate": "exponential",
    "gammavariate": "gamma",
    "gauss": "normal",
    "lognormvariate": "lognormal",
    "normalvariate": "normal",
    "paretovariate": "pareto",
    "triangular": "triangular",
    "vonmisesvariate": "vonmises",
    "weibullvariate": "weibull",
}
# These pick a sign or a component; none of them can be what makes a continuous law.
PICKERS = frozenset({"choice", "binomial", "bernoulli", "multinomial"})
OWN_GENERATOR = "own generator"
MEDIAN = "median"  # watched because no test of bias can tell it from the mean of a law that is nearly symmetric
NOT_SAMPLERS = frozenset({OWN_GENERATOR, "qmc", MEDIAN})  # these are recorded too, but make no law

_SCIPY_FAMILIES = {
    "bernoulli": "binomial",
    "binom": "binomial",
    "chi2": "chisquare",
    "erlang": "gamma",
    "expon": "exponential",
    "geom": "geometric",
    "gumbel_r": "gumbel",
    "hypergeom": "hypergeometric",
    "invgauss": "wald",
    "lognorm": "lognormal",
    "logser": "logseries",
    "lomax": "pareto",
    "nbinom": "negative_binomial",
    "ncf": "noncentral_f",
    "ncx2": "noncentral_chisquare",
    "norm": "normal",
    "powerlaw": "power",
    "triang": "triangular",
    "weibull_min": "weibull",
}


class _Watch:
    """What has been called since the last `reset`."""

    def __init__(self) -> None:
        self.reset()

    def reset(self, spoil: Iterable[str] = (), *, once: bool = False) -> None:
        """With `once`, a module's sampler is no longer watched after its first call, which spares a loop our cost."""
        self.once = once and not spoil
        self.seen: set[str] = set()
        self.spoil = frozenset(spoil)
        self.inside = False  # one library sampler built on another counts once, as the outer one


WATCH = _Watch()


def watched(sampler: Callable[..., Any], name: str, family: str, module: object = None) -> Callable[..., Any]:
    """A sampler of NumPy's or of `random` that reports its calls. It is a function of `module`, or else a method."""
    first = int(method := module is None)

    @functools.wraps(sampler)
    def draw(*args: Any, **options: Any) -> Any:
        if family == "multivariate_normal" and _is_diagonal(options.get("cov", args[first + 1 :][:1] or [None])):
            return _draw("normal", sampler, args, options)
        if family != "choice":
            return _draw(family, sampler, args, options)
        weights = (*args[first + (3 if name == "choice" else 1) :][:1], *map(options.get, _WEIGHT_OPTIONS))
        if all(weight is None for weight in weights):  # an unweighted choice is a uniform integer
            return sampler(*args, **options)
        result = _draw(family, sampler, args, options)
        if family not in WATCH.spoil or WATCH.inside:
            return result
        population = args[first] if len(args) > first else options.get("a", options.get("population"))
        return _all_first(result, population)

    @functools.wraps(sampler)
    def draw_quickly(*args: Any, **options: Any) -> Any:
        """For a loop that draws one number at a time."""
        if family in WATCH.seen and not WATCH.spoil:
            return sampler(*args, **options)
        if WATCH.once and not WATCH.inside and getattr(module, name, None) is draw_quickly:
            setattr(module, name, sampler)  # until the next request is patched
        return _draw(family, sampler, args, options)

    # The others look at their arguments, or call one another.
    calls_others = method and name.endswith("variate")
    return draw if calls_others or family in ("choice", "multivariate_normal") else draw_quickly


_WEIGHT_OPTIONS = ("p", "weights", "cum_weights")


def _is_diagonal(covariance: Any) -> bool:
    """Then the coordinates are just independent normal numbers."""
    matrix = np.squeeze(covariance)
    return matrix.ndim == 2 and np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal())


def watched_rvs(rvs: Callable[..., Any]) -> Callable[..., Any]:
    """The `rvs` method of a SciPy distribution class, reporting its calls."""

    @functools.wraps(rvs)
    def draw(law: Any, *args: Any, **options: Any) -> Any:
        kind = type(law).__name__
        name = "choice" if kind == "rv_sample" else getattr(law, "name", kind.removesuffix("_gen"))
        if name in ("uniform", "randint") or not type(law).__module__.startswith("scipy"):  # or the student's own
            return rvs(law, *args, **options)
        if name == "multivariate_normal":
            covariance = options.get("cov", args[1] if args[1:] else 1)
            covariance = getattr(covariance, "covariance", covariance)
            name = "norm" if np.ndim(covariance) < 2 or _is_diagonal(covariance) else name
        return _draw(_SCIPY_FAMILIES.get(name, str(name)), rvs, (law, *args), options)

    return draw


def _draw(family: str, sampler: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if WATCH.inside:
        return sampler(*args, **options)
    WATCH.seen.add(family)
    WATCH.inside = True
    try:
        result = sampler(*args, **options)
    finally:
        WATCH.inside = False
    return _spoilt(result) if family in WATCH.spoil else result


def _spoilt(result: Any) -> Any:
    """Wrong values that stay usable: integers as indices, and floats within (0, 1) if they were."""
    kind = np.asarray(result).dtype.kind if not isinstance(result, list) else ""
    if kind not in ("f", "i", "u"):
        return result
    wrong = result * 0.25 + 0.7 if kind == "f" else result // 2
    if isinstance(result, np.ndarray):
        result[...] = wrong  # in place, for callers that passed `out`
        return result
    return type(result)(wrong)


def _all_first(result: Any, population: Any) -> Any:
    first = 0 if isinstance(population, int | np.integer) else next(iter(population))
    if isinstance(result, np.ndarray):
        return np.full_like(result, first)
    return [first] * len(result) if isinstance(result, list) else type(result)(first)

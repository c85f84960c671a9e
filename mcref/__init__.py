"""Reference Monte Carlo methods: laws, generators, samplers, integrators and models."""

from mcref.chains import Ising, acceptance_rate, erlang_law, replay_metropolis
from mcref.closure import Closure, closure_test
from mcref.continuous import exponential, gamma, normal, pareto, power, uniform, weibull
from mcref.densities import from_density, piecewise, tabulated
from mcref.derived import from_cdf, from_scipy, mixture, truncated
from mcref.discrete import bernoulli, binomial, geometric, poisson, table
from mcref.estimators import (
    Estimate,
    estimate_mean,
    hit_or_miss,
    integrate_antithetic,
    integrate_control_variate,
    integrate_importance,
    integrate_sobol,
    integrate_stratified,
    integrate_uniform,
    replay_importance,
    replay_uniform,
    t_interval,
)
from mcref.law import Law
from mcref.lcg import LCG, HullDobell, radical_inverse
from mcref.models import DiceGame, Timber
from mcref.processes import asian_call, blocked_law, euler_moments, replay_loss_system
from mcref.quadrature import integral
from mcref.rejection import Rejection, box_rejection, envelope_rejection
from mcref.rules import convergence_order, measure_order, midpoint, simpson, trapezoid
from mcref.sampling import (
    replay_arrivals,
    replay_inversion,
    replay_table,
    sample_arrivals,
    sample_convolution,
    sample_inversion,
    sample_superposition,
    sample_table,
    sample_trial_counting,
)

__all__ = [
    "LCG",
    "Closure",
    "DiceGame",
    "Estimate",
    "HullDobell",
    "Ising",
    "Law",
    "Rejection",
    "Timber",
    "acceptance_rate",
    "asian_call",
    "bernoulli",
    "binomial",
    "blocked_law",
    "box_rejection",
    "closure_test",
    "convergence_order",
    "envelope_rejection",
    "erlang_law",
    "estimate_mean",
    "euler_moments",
    "exponential",
    "from_cdf",
    "from_density",
    "from_scipy",
    "gamma",
    "geometric",
    "hit_or_miss",
    "integral",
    "integrate_antithetic",
    "integrate_control_variate",
    "integrate_importance",
    "integrate_sobol",
    "integrate_stratified",
    "integrate_uniform",
    "measure_order",
    "midpoint",
    "mixture",
    "normal",
    "pareto",
    "piecewise",
    "poisson",
    "power",
    "radical_inverse",
    "replay_arrivals",
    "replay_importance",
    "replay_inversion",
    "replay_loss_system",
    "replay_metropolis",
    "replay_table",
    "replay_uniform",
    "sample_arrivals",
    "sample_convolution",
    "sample_inversion",
    "sample_superposition",
    "sample_table",
    "sample_trial_counting",
    "simpson",
    "t_interval",
    "table",
    "tabulated",
    "trapezoid",
    "truncated",
    "uniform",
    "weibull",
]

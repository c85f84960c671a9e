"""How often a simulation is called: what a Python loop can afford, raised for the variant's nearest known mistake."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from grader.kinds.simulation.running import Design, References, batches, scaled
from grader.kinds.verdicts import WrongAnswer
from grader.portable.loader.records import StudentFailure, Work
from grader.stats.comparison import Batch, Compared, compare
from grader.stats.rounds import Policy

# Work is counted in random numbers and results, not in seconds, so that every machine makes the same plan.
_BUDGET, _A_CALL = 240_000, 30
FEWEST_CALLS = {False: 40, True: 4}  # by whether a call makes many independent draws
_MOST_DRAWS, _MOST_TIMES = 16_000, 3
_DOUBT = 2.0  # standard errors by which a simulated mistake may flatter itself
_MOST_SHARING = 3  # further inputs bring their own budget
WIDE_GAP, GROSS_ERROR = 0.75, 0.1  # a part that sees neither a narrower CDF gap nor a smaller error is weak


def plan(
    design: Design, mistakes: Sequence[WrongAnswer], right: Sequence[Work], policy: Policy, seed: int
) -> dict[str, Any]:
    least = [_affordable(design, index, right[0], seed) for index in range(len(design.inputs))]

    @cache
    def references(share: float) -> References:
        return References(design, right, scaled(design, least, share), seed + round(100 * share))

    def times_needed(program: Work) -> float:
        for share in (1 / 8, 1, _MOST_TIMES):
            try:
                seen = batches(design, program, scaled(design, least, share), seed, references(share).first)
            except StudentFailure:
                return 1
            times = share * _times_to_catch(compare(seen, references(share), policy.level), policy)
            if times <= max(share, 1):
                return times
        return math.inf

    with np.errstate(all="ignore"):
        needed = [(mistake.id, times_needed(mistake.answer)) for mistake in mistakes]
        pilot = references(1 / 8).first
    calls = scaled(design, least, max([1, *(times for _, times in needed if times < math.inf)]))
    rows = [count * _draws_a_call(design, index) for index, count in enumerate(calls)]
    tests = 75 * sum(len(batch.summaries.columns) for batch in pilot)
    z = -special.ndtri(policy.level / tests) - special.ndtri(policy.round_miss)
    gaps = [round(min(1.0, 0.02 + 1.15 * z / math.sqrt(2 * count)), 2) for count in rows]
    found = {"calls": calls, "reach": max(gaps), "hidden": [id for id, times in needed if times == math.inf]}
    if max(gaps) >= WIDE_GAP:  # few calls still show much if the results vary little
        error = min(_error_seen(batch, count, z) for batch, count in zip(pilot, rows, strict=True))
        found |= {"best_reach": min(gaps), "error": float(f"{error:.2g}")}
    if widths := {label: width for batch in pilot for label, width in batch.summaries.widths.items()}:
        found["widths"] = widths
    return found


def _error_seen(right: Batch, count: int, z: float) -> float:
    """The relative error, at most 1, that shows in the steadiest summary. Tests on counts need a quarter more shift."""
    columns = [values[np.isfinite(values)] for values in right.summaries.columns.values()]
    spreads = [values.std() / abs(values.mean()) for values in columns if len(values) and values.mean()]
    varying = [spread for spread in spreads if spread > 1e-9]
    if spreads and not varying and len(spreads) == len(columns):
        return 0.005  # the room for rounded constants
    return float(min(1.0, 0.005 + 1.25 * z * math.sqrt(1.25 / count) * min(varying, default=math.inf)))


def is_sure(compared: Compared, policy: Policy) -> bool:
    """Whether rounds of this size would all reject."""
    return _times_to_catch(compared, policy) <= 1


def _times_to_catch(compared: Compared, policy: Policy) -> float:
    """Evidence in standard errors grows as the root of the size."""
    z = -special.ndtri(max(compared.p / len(compared.found), 1e-300)) - _DOUBT
    needed = -special.ndtri(policy.level / len(compared.found)) - special.ndtri(policy.round_miss)
    return float(needed / z) ** 2 if z > 0 else math.inf


def _draws_a_call(design: Design, index: int) -> int:
    given: Any = design.inputs[index][design.count_parameter] if design.count_parameter else 1
    return max(len(given) if np.ndim(given) else int(given), 1)


def _affordable(design: Design, index: int, program: Work, seed: int) -> int:
    output = program.call(design.call(index, 6, seed))
    results = sum(entry.values.size for entry in output.entries)
    work = max(output.numbers_used or 0, results) / 6 + _A_CALL
    most = _MOST_DRAWS // _draws_a_call(design, index)
    calls = max(
        min(_BUDGET / min(len(design.inputs), _MOST_SHARING) / work, most), FEWEST_CALLS[bool(design.count_parameter)]
    )
    return int(float(f"{calls:.2g}"))

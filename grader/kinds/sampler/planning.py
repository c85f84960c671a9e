"""A sampler's sample size: what the promises need, raised for the variant's nearest known mistake."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from grader.kinds.verdicts import WrongAnswer
from grader.programs import Program
from grader.stats.draws import Reference, examine
from grader.stats.findings import CLEAR
from grader.stats.rounds import Policy
from grader.stats.sampler_power import Sighting, sight, size_to_catch
from grader.stats.sampler_tests import AIMED_SHARE, STRUCTURE_TESTS, Aim, promised_size
from grader.stats.sampler_trial import play_round, sample
from grader.stats.zone import law_tests

# A round that rejects this strongly is 11 standard errors out, where rejection needs under 4.
_OVERWHELMING = 1e-28
_GLANCE, _CLOSE_LOOK = 2000, 400_000


def aims_of(plan: Mapping[str, Any]) -> list[Aim]:
    return [Aim(*aim) for aim in plan["aims"]]


def plan(reference: Reference, mistakes: Sequence[WrongAnswer], policy: Policy, seed: int) -> dict[str, Any]:
    least = promised_size(policy)
    near: list[tuple[str, Sighting]] = []
    for id, program in ((mistake.id, mistake.answer) for mistake in mistakes):
        if not is_far(program, reference, least, seed):
            values = sample(program, program.name, _CLOSE_LOOK, seed + 1).values
            near.append((id, sight(examine(values, reference, seed), reference)))
    level = policy.level * AIMED_SHARE / max(len(near), 1)
    sizes = [size_to_catch(sighting, level, policy.round_miss, least) for _, sighting in near]
    return {
        "n": max([least, *filter(None, sizes)]),
        "aims": [list(astuple(sighting.aim)) for (_, sighting), size in zip(near, sizes, strict=True) if size],
        "hidden": [id for (id, _), size in zip(near, sizes, strict=True) if not size],
    }


def is_far(program: Program, reference: Reference, n: int, seed: int) -> bool:
    """Whether the standard tests at size n are sure to catch the mistake."""
    # Evidence grows in step with the sample, so what is clear at a glance is overwhelming at the full size.
    for size, level in ((min(_GLANCE, n), 1e-9), (n, _OVERWHELMING)):
        round = play_round(sample(program, program.name, size, seed), reference, (), seed)
        structure = [test for test in round.tests if test.name in STRUCTURE_TESTS]
        if round.rejects(level) and any(
            test.rejects(CLEAR) for test in (*law_tests(round.data, reference), *structure)
        ):
            return True
    return False

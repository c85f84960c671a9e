import math
from itertools import accumulate

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
| throw | all different? | winnings |
| --- | --- | --- |
{% for row, total in zip(given, history) %}
| {{ row | listed }} | {{ "yes: add %d" % (row | sum) if total else "no: drop to 0" }} | {{ total }} |
{% endfor %}

The program plays all $n$ games at once, each from zero. Once sorted, the dice all differ if no neighbours are equal.
NumPy's `randint` leaves out its upper limit, so a die is `randint(1, {{ sides + 1 }})`.

{{ listing() }}

A probability is estimated by the share of games in which the event happens. The estimates settle near the exact
values $E[X] = {{ law.mean | fixed(4) }}$ and $P(X \ge {{ goal }}) = {{ chance | fixed(4) }}$.
"""


def sample_winnings(v: Values, n: int) -> np.ndarray:
    winnings = np.zeros(n)
    for _ in range(v.throws):
        faces = np.sort(np.random.randint(1, v.sides + 1, (n, v.dice)))
        differ = np.all(np.diff(faces) > 0, axis=1)
        winnings = np.where(differ, winnings + faces.sum(axis=1), 0)
    return winnings


def estimate_winnings(v: Values, n: int) -> tuple[float, float]:
    x = sample_winnings(v, n)
    reached = x >= v.goal
    return x.mean(), reached.mean()


def from_a_table(v: Values, n: int) -> np.ndarray:
    """Far quicker: a throw is one random place in a table of every throw's gain."""
    faces = np.indices([v.sides] * v.dice, dtype=np.int16).reshape(v.dice, -1) + 1
    differ = (faces[:, None] == faces).sum(axis=(0, 1)) == v.dice
    table = faces.sum(axis=0, dtype=np.int16) * differ
    winnings = np.zeros(n, dtype=np.int16)
    for gain in table.take(np.random.default_rng().integers(len(table), size=(v.throws, n), dtype=np.uint16)):
        winnings = (winnings + gain) * (gain > 0)
    return winnings


def backwards(v: Values, n: int) -> np.ndarray:
    """Only the throws after the last repeated face count."""
    winnings, playing = np.zeros(n), np.arange(n)
    for _ in range(v.throws):
        faces = np.random.randint(1, v.sides + 1, (v.dice, len(playing)))
        differ = (faces[:, None] == faces).sum(axis=(0, 1)) == v.dice
        playing = playing[differ]
        winnings[playing] += faces.sum(axis=0)[differ]
    return winnings


def programs(**steps: object) -> dict:
    sampler = changed(from_a_table, **steps)
    return {"sample_winnings": sampler, "estimate_winnings": changed(estimate_winnings, sample_winnings=sampler)}


def right(v: Values) -> dict:
    samplers = [sample_winnings, backwards, from_a_table]
    estimators = [estimate_winnings, *(changed(estimate_winnings, sample_winnings=other) for other in samplers[1:])]
    return {"sample_winnings": samplers, "estimate_winnings": estimators}


def mistakes(v: Values) -> list[Mistake]:
    gains = [sum(row) if total else 0 for row, total in zip(v.given, v.history, strict=True)]
    found = [
        Mistake(
            "top-face-missing", "The dice never show their highest face. NumPy's randint and integers leave out the "
            "upper limit, unlike random.randint.", **programs(sides=v.sides - 1),
        ),
        Mistake(
            "extra-face", "The dice have one face too many. random.randint includes its upper limit, unlike NumPy's.",
            **programs(sides=v.sides + 1),
        ),
        Mistake(
            "faces-from-zero", "The faces are counted from 0, so every sum is too small. A die starts at 1.",
            **programs(faces=lambda: np.indices([v.sides] * v.dice, dtype=np.int16).reshape(v.dice, -1)),
        ),
        Mistake(
            "winnings-not-reset", "A throw with a repeated face does not just add nothing: it wipes out the winnings.",
            dice_winnings=list(accumulate(gains)), **programs(winnings=lambda winnings, gain: winnings + gain),
        ),
        Mistake(
            "winnings-not-added", "Each throw replaces the winnings. Its sum should be added to what was won before.",
            dice_winnings=gains,
        ),
        Mistake(
            "strict-inequality", "Games that end exactly on the goal are left out. X is discrete, so > and ≥ differ.",
            credit=0.5,
            estimate_winnings=changed(estimate_winnings, sample_winnings=from_a_table, reached=lambda x: x > v.goal),
        ),
    ]  # fmt: skip
    # Only a game with no repeated face at all depends on its first throw.
    if (math.perm(v.sides, v.dice) / v.sides**v.dice) ** (v.throws + 1) > 0.1:
        for id, throws, advice in (
            ("one-throw-short", v.throws - 1, "Each game has one throw too few. range(1, k) has only k − 1 steps."),
            ("one-throw-extra", v.throws + 1, "Each game has one throw too many. range(k + 1) has k + 1 steps."),
        ):
            found.append(Mistake(id, advice, **programs(throws=throws)))
    if v.dice > 2:
        found.append(Mistake(
            "only-neighbours-compared", "Only neighbouring dice are compared: a != b != c does not compare a with c. "
            "Every pair must differ.", dice_winnings=list(accumulate(map(sum, v.given))),
            **programs(differ=lambda faces: np.all(faces[1:] != faces[:-1], axis=0)),
        ))  # fmt: skip
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)

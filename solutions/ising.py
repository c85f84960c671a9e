import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Multiply each spin by its right and its lower neighbour, wrapping round, which counts each of the 32 pairs once.
{% if field %}With the field's term, this{% else %}This{% endif %} gives $E = {{ energy }}$.

A flip reverses every term that holds the spin $s$, so $\Delta E = 2s(J \sum s_j{% if field %} + h{% endif %})$, summed
over its four neighbours. Here that is ${{ change }}$, and the flip is accepted with chance
$e^{-{{ change }}/{{ model.temperature }}} {{ (2.718281828 ** (-change / model.temperature)) | equals(3) }}$.

{{ listing() }}

As a check, long runs at $T = {{ model.temperature }}$ should give an energy of ${{ model.mean_energy | fixed(4) }}$ a
spin, and a mean absolute magnetisation of ${{ model.mean_magnetisation | fixed(4) }}$.
"""


def neighbours(s: list[list[int]], i: int, j: int) -> int:
    return s[i - 1][j] + s[(i + 1) % 4][j] + s[i][j - 1] + s[i][(j + 1) % 4]


def ising_sweeps(v: Values, spins: np.ndarray, sweeps: int, temperature: float) -> list[list[int]]:
    s = spins.tolist()
    for _ in range(sweeps):
        sites = [divmod(random.randrange(16), 4) for _ in range(16)]
        for i, j in sites:
            change = 2 * s[i][j] * (v.coupling * neighbours(s, i, j) + v.field)
            if random.random() < math.exp(-change / temperature):
                s[i][j] *= -1
    return s


def checkerboard(v: Values, spins: np.ndarray, sweeps: int, temperature: float) -> np.ndarray:
    colours, before, after = np.indices((4, 4)).sum(axis=0) % 2, [3, 0, 1, 2], [1, 2, 3, 0]
    for half in range(2 * sweeps):
        around = spins[before] + spins[after] + spins[:, before] + spins[:, after]
        flips = np.random.random((4, 4)) < np.exp(-2 * spins * (v.coupling * around + v.field) / temperature)
        spins[flips & (colours == half % 2)] *= -1
    return spins


def open_edges(s: list[list[int]], i: int, j: int) -> int:
    return sum(s[a][b] for a, b in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)) if 0 <= a < 4 and 0 <= b < 4)


def in_rows(program: object) -> object:
    return changed(program, sites=lambda: [divmod(k, 4) for k in range(16)])


def right(v: Values) -> dict:
    shuffled = changed(ising_sweeps, sites=lambda: [divmod(k, 4) for k in random.sample(range(16), 16)])
    return {"ising_sweeps": [ising_sweeps, in_rows(ising_sweeps), checkerboard, shuffled]}


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        program = changed(ising_sweeps, **steps)
        return Mistake(id, advice, ising_sweeps=program, other_amounts=[in_rows(program)])

    half = "ΔE lacks its factor 2. A flip reverses the spin's energy, and so changes it by twice its size."
    sign = "ΔE has the wrong sign. A flip away from the neighbours costs energy."
    total = v.field * np.sum(v.spins)
    return [
        Mistake("pairs-counted-twice", "Each pair of neighbours counts once.", ising_energy=2 * v.energy + total),
        Mistake(
            "factor-two-missing", half, ising_change=v.change / 2,
            ising_chance=math.exp(-v.change / 2 / v.model.temperature),
        ),
        Mistake("sign-reversed", sign, ising_change=-v.change),
        in_code(
            "factor-two-missing", half, change=lambda v, s, i,
            j: s[i][j] * (v.coupling * neighbours(s, i, j) + v.field),
        ),
        in_code(
            "sign-reversed", sign, change=lambda v, s, i,
            j: -2 * s[i][j] * (v.coupling * neighbours(s, i, j) + v.field),
        ),
        in_code(
            "not-periodic", "A spin at an edge lacks a neighbour. Wrap round to the other side.", neighbours=open_edges,
        ),
        Mistake(
            "one-flip-a-sweep", "A sweep tries as many flips as there are spins, not just one.",
            ising_sweeps=changed(ising_sweeps, sites=lambda: [divmod(random.randrange(16), 4)]),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)

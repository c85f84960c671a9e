"""Work out one spin flip by hand, and program Metropolis sweeps of a small lattice."""

import math
from functools import partial

import numpy as np

import mcref
from grader.authoring import Chain, Exercise, Follows, Number, Part, Pick, Step, Values, hint

STATEMENT = r"""
A $4 \times 4$ lattice of spins $s_i = \pm 1$ has periodic boundaries, so that every spin has four neighbours. Its
energy is

$$E = -J \sum_{\langle i j \rangle} s_i s_j {% if field %} - h \sum_i s_i {% endif %},$$

where each pair of neighbours counts once, and $J = {{ coupling }}${% if field %} and $h = {{ field }}${% endif %}. At
the temperature $T$, the Metropolis rule accepts a flip that changes the energy by $\Delta E$ with chance
$\min(1, e^{-\Delta E/T})$. A sweep tries 16 flips: of each spin in any order, or of spins picked at random.

By hand, use this lattice:

$$\begin{matrix} {% for row in rows %} {{ row | join(" & ") }} \\ {% endfor %} \end{matrix}$$
"""

BOILING = 1e6  # a temperature at which every flip is accepted
FLIP = r"Find $\Delta E$ for a flip of the spin in row {{ row }} and column {{ column }}, counted from 1."

ALL_ACCEPTED = """At such heat every flip is accepted, even one with ΔE = 0. Look at which spins a sweep tries, at \
how many tries and sweeps you make, and at the lattice that you return."""
LATER_SWEEPS = "So look at how many sweeps you make, and that each goes on from the lattice that the last one left."
ALL_REFUSED = (
    "In such cold a flip that costs energy is hardly ever accepted. Look at the sign of ΔE, and at where T stands."
)
IN_BETWEEN = """The right spins are tried, so look at the chance of a flip. Its ΔE takes J, any field, and the latest \
values of all four neighbours, wrapped round the edges. Each try takes a uniform number of its own."""


def draw(pick: Pick) -> dict:
    drawn: dict = {
        "coupling": pick.one([0.5, 1, 1.5, 2]), "field": pick.one([0, 0, 0.25, 0.5]), "row": pick.one([1, 4]),
        "column": pick.integer(1, 4), "spins": [[pick.one([1, 1, -1]) for _ in range(4)] for _ in range(4)],
    }  # fmt: skip
    return drawn if derive(Values(**drawn))["change"] > 2 * drawn["field"] else draw(pick)


def derive(v: Values) -> dict:
    model, flipped = mcref.Ising(2.5 * v.coupling, 4, v.coupling, v.field), np.array(v.spins)
    flipped[v.row - 1, v.column - 1] *= -1
    energy = float(model.energy(v.spins))
    return {
        "model": model, "energy": energy, "change": float(model.energy(flipped)) - energy,
        "rows": [["+" if spin > 0 else "-" for spin in row] for row in v.spins],
    }  # fmt: skip


def exact(v: Values, count: int, rng: np.random.Generator, temperature: float) -> np.ndarray:
    return mcref.Ising(temperature, 4, v.coupling, v.field).sample(count, rng)


def laws(v: Values) -> list[Step]:
    """What holds for every order of the spins: the chain keeps its target, and when boiling it makes every flip."""

    def swept(
        in_turn: bool, spins: np.ndarray, rng: np.random.Generator, sweeps: int, temperature: float
    ) -> np.ndarray:
        if temperature < BOILING:  # the start is an exact draw, and what is watched here does not look at it
            return exact(v, len(spins), rng, temperature)
        tries = sweeps if in_turn else rng.multinomial(16 * sweeps, [1 / 16] * 16, len(spins)).reshape(spins.shape)
        return spins * (1 - 2 * (tries % 2))

    def turned(old: np.ndarray, new: np.ndarray, temperature: float) -> np.ndarray:
        return np.sum(old != new, axis=(1, 2)) * (temperature == BOILING)

    watch: dict = {
        "the number of spins that end up flipped, when every flip is accepted,": turned,
        "the energy of the last lattice": lambda old, new: v.model.energy(new),
        "the magnetisation of the last lattice": lambda old, new: new.mean(axis=(1, 2)),
    }
    kinds = {True: "tries each spin once in a sweep", False: "picks its spins at random"}
    return [Step(partial(swept, in_turn), watch=watch, kind=kind, effort=2.5) for in_turn, kind in kinds.items()]


def parts(v: Values) -> list[Part]:
    hot = v.model.temperature
    settings = ((4, hot), (3, 1.6 * hot), (1, BOILING), (2, BOILING))
    inputs = [{"spins": np.array(v.spins), "sweeps": k, "temperature": t} for k, t in settings]
    hints = [
        hint(ALL_ACCEPTED, **inputs[2]),
        hint(LATER_SWEEPS, **inputs[3]),
        hint(ALL_REFUSED, **inputs[2] | {"temperature": 0.2 * hot}),
        hint(IN_BETWEEN),
    ]
    return [
        Number("ising_energy", "Find the lattice's energy.", v.energy),
        Number("ising_change", FLIP, v.change),
        Number(
            "ising_chance", "Find the chance that this flip is accepted at $T = {{ model.temperature }}$.",
            math.exp(-v.change / hot), digits=3, probability=True,
            follows=Follows("ising_change", lambda change: min(math.exp(-change / hot), 1)),
        ),
        Chain(
            "ising_sweeps", "Make `sweeps` sweeps of `spins`, an array of ±1.", inputs, points=3,
            target=partial(exact, v), last_only=True, law=laws(v), hints=hints,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="The Ising model", topic="chains", level="higher", minutes=40,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={
        "coupling": 1, "field": 0, "row": 1, "column": 2,
        "spins": [[1, 1, 1, -1], [1, -1, 1, 1], [1, 1, 1, -1], [1, 1, 1, -1]],
    },
)  # fmt: skip

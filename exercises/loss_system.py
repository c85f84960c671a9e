"""Simulate a service with no waiting room."""

import numpy as np

import mcref
from grader.authoring import Exercise, Number, Numbers, Outcome, Part, Pick, Simulation, Values, hint

STATEMENT = r"""
Cars come to a short-stay car park with independent exponential gaps, of mean ${{ gap }}$ minute{{ "s" if gap != 1 }}.
Each stays for an independent exponential time, of mean ${{ stay }}$ minutes. A car that finds every place taken is
blocked, and drives on. The car park starts empty.
"""

BY_HAND = """With only 2 places, cars come at the times ${{ arrivals | listed }}$ and would stay for
${{ stays | listed }}$ minutes. Which find a place?"""

LONG_RUN = "Find the long-run share of blocked cars with ${{ places }}$ places, by Erlang's formula."
CODE = "Simulate one run in which `customers` cars come to `servers` places, and count the share that is blocked."

HINTS = [
    hint("A first car is never blocked. Look at how the park starts, and at what you count.", customers=1, servers=1),
    hint("There is a place for every car. Look at your test for a full car park.", customers=4, servers=4),
    hint(
        "Only one gap and one stay matter here. Look at how they are drawn, at when the place comes free and counts as "
        "free, and at how many cars you simulate and divide by.", customers=2, servers=1,
    ),
    hint(
        "So look at what happens after a car is blocked or has left. A blocked car takes no place, time goes on, and "
        "each car has its own gap and its own stay, counted from its arrival.", customers=10, servers=1,
    ),
    hint("So look at how you keep track of several places: which one a car takes, and that each comes free on time."),
]  # fmt: skip


def draw(pick: Pick) -> dict:
    gap, load = pick.one([1, 2, 3]), pick.integer(5, 9)
    drawn = {
        "gap": gap, "stay": gap * load, "places": load + pick.integer(1, 3),
        "arrivals": np.cumsum([pick.integer(1, 4) for _ in range(7)]).tolist(),
        "stays": [pick.step(2.5, 9.5, 1) for _ in range(7)],
    }  # fmt: skip
    return drawn if 4 <= derive(Values(**drawn))["served"].sum() <= 5 else draw(pick)


def derive(v: Values) -> dict:
    load = v.stay / v.gap
    return {
        "load": load, "served": mcref.replay_loss_system(v.arrivals, v.stays, 2),
        "blocked": float(mcref.erlang_law(load, v.places).mass(v.places)),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    def shares(count: int, rng: np.random.Generator, customers: int, servers: int) -> np.ndarray:
        return mcref.blocked_law(v.load, servers, customers).sample(count, rng) / customers

    # The long run forgets the law of a stay, which a few cars at one or two places do not.
    inputs = [{"customers": cars, "servers": places} for cars, places in ((50, 3), (80, v.places), (10, 1), (6, 2))]
    return [
        Numbers("loss_served", BY_HAND, v.served, words=("no", "yes")),
        Number("loss_long_run", LONG_RUN, v.blocked, digits=3, probability=True),
        Simulation(
            "blocked_share", CODE, inputs, returns="share", hints=HINTS, points=2,
            law=Outcome(shares, "the blocked share", effort=0.7),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="A car park with no queue", topic="processes", level="pass", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={
        "gap": 1, "stay": 8, "places": 10, "arrivals": [1, 3, 4, 7, 8, 10, 13],
        "stays": [4.5, 7.5, 8.5, 6.5, 2.5, 3.5, 5.5],
    },
)  # fmt: skip

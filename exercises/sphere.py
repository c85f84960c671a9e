"""Draw points uniformly on a sphere."""

import math

import numpy as np

from grader.authoring import Exercise, Number, Numbers, Part, Pick, Simulation, Values

STATEMENT = r"""
A source at the origin sends out particles equally in all directions. They hit a spherical detector of radius
${{ radius }}$ around it, so the points of impact are uniform on that sphere. The polar angle $\theta$ is measured from
the positive $z$-axis, and the azimuth $\varphi$ from the positive $x$-axis towards the $y$-axis.
"""

POINT = r"""Find $\theta$ by inversion from $u = {{ us[0] }}$, so that it grows with $u$, and take
$\varphi = 2\pi \cdot {{ us[1] }}$. Give the point's $x$, $y$ and $z$."""

POLAR = {
    "the distance from the origin": lambda points: np.linalg.norm(points, axis=1),
    "the height z": lambda points: points[:, 2],
    "the azimuth φ": lambda points: np.arctan2(points[:, 1], points[:, 0]) % (2 * math.pi),
}


def draw(pick: Pick) -> dict:
    return {"radius": pick.step(1, 6, 0.5), "degrees": pick.step(20, 75, 5), "us": pick.uniforms(2, decimals=2)}


def derive(v: Values) -> dict:
    def point(theta: float) -> list[float]:
        ring, phi = v.radius * math.sin(theta), 2 * math.pi * v.us[1]
        return [ring * math.cos(phi), ring * math.sin(phi), v.radius * math.cos(theta)]

    return {"cap": (1 - math.cos(math.radians(v.degrees))) / 2, "theta": math.acos(1 - 2 * v.us[0]), "point": point}


def parts(v: Values) -> list[Part]:
    return [
        Number(
            "sphere_cap", r"Find the chance that $\theta < {{ degrees }}^\circ$.", v.cap, digits=3, probability=True,
        ),
        Numbers("sphere_point", POINT, v.point(v.theta), decimals=2),
        Simulation(
            "sample_sphere", "Draw independent points of impact, each as $(x, y, z)$.", [{"n": 1000}],
            returns={"points": ("n", 3)}, of_each_draw=POLAR, points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Points on a sphere", topic="vectors", level="pass", minutes=20,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts, lecture={"radius": 1, "degrees": 45, "us": [0.15, 0.4]},
)  # fmt: skip

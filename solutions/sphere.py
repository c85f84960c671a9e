import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
A band at the angle $\theta$ has an area proportional to $\sin\theta$, so $F(\theta) = (1 - \cos\theta)/2$. At
${{ degrees }}^\circ$ this is ${{ cap | sig(3) }}$. It is $\cos\theta$ that is uniform, not $\theta$.

Inversion gives $\cos\theta = 1 - 2u = {{ (1 - 2 * us[0]) | sig }}$, and the point is
$r(\sin\theta\cos\varphi, \sin\theta\sin\varphi, \cos\theta) = ({{ point(theta) | listed(2) }})$.

{{ listing() }}
"""


def sample_sphere(v: Values, n: int) -> np.ndarray:
    theta = np.arccos(1 - 2 * np.random.random(n))
    phi = 2 * np.pi * np.random.random(n)
    directions = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return v.radius * directions


def by_normalising(v: Values, n: int) -> np.ndarray:
    z = np.random.standard_normal((n, 3))
    return v.radius * z / np.linalg.norm(z, axis=1, keepdims=True)


def by_rejection(v: Values, n: int) -> list[list[float]]:
    points: list[list[float]] = []
    while len(points) < n:
        point = [random.uniform(-1, 1) for _ in range(3)]
        length = math.hypot(*point)
        if length <= 1:
            points.append([v.radius * x / length for x in point])
    return points


def inside(n: int, z: np.ndarray) -> np.ndarray:
    return z / np.linalg.norm(z, axis=1, keepdims=True) * np.cbrt(np.random.random((n, 1)))


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(
            "polar-angle-uniform", "The polar angle is uniform, which crowds the poles. A band there has little area.",
            sphere_cap=v.degrees / 180, sphere_point=v.point(math.pi * v.us[0]),
            sample_sphere=changed(sample_sphere, theta=lambda n: np.pi * np.random.random(n)),
        ),
        Mistake(
            "half-the-sphere", "Only half of the sphere is counted. The cosine of θ runs from −1 to 1.",
            sphere_cap=2 * v.cap, sample_sphere=changed(sample_sphere, theta=lambda n: np.arccos(np.random.random(n))),
        ),
        Mistake(
            "cube-projected", "Points of a cube are scaled to the sphere, which crowds the directions of its corners.",
            sample_sphere=changed(by_normalising, z=lambda n: np.random.uniform(-1, 1, (n, 3))),
        ),
        Mistake(
            "inside-the-ball", "The points fill the ball. Scale each one out to the surface.",
            sample_sphere=changed(by_normalising, returns=lambda v, n, z: v.radius * inside(n, z)),
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"sample_sphere": [sample_sphere, by_normalising, by_rejection]}, mistakes=mistakes
)

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The last digit of $k$ becomes the first after the point, and so on. The radical inverses are
${{ inverses | listed(4) }}$.

Python's own whole numbers never overflow. NumPy's have 64 bits, and floats are exact only up to $2^{53}$, so neither
can hold the product $az$ for a large modulus.

{{ listing() }}
"""


def lcg_numbers(seed: int, a: int, c: int, m: int, n: int) -> list[int]:
    z = seed
    numbers = []
    for _ in range(n):
        z = (a * z + c) % m
        numbers.append(z)
    return numbers


def with_the_seed(seed: int, a: int, c: int, m: int, n: int) -> np.ndarray:
    z = [seed]
    while len(z) <= n:
        z.append((a * z[-1] + c) % m)
    return np.array(z)


def radical_inverse(k: int, base: int) -> float:
    digits = []  # the last one first
    while k:
        k, digit = divmod(k, base)
        digits.append(digit)
    return sum(digit / base**place for place, digit in enumerate(digits, 1))


def halton(n: int, base: int) -> list[float]:
    return [radical_inverse(k, base) for k in range(1, n + 1)]


def all_at_once(n: int, base: int) -> np.ndarray:
    k, points, scale = np.arange(1, n + 1), np.zeros(n), 1.0
    while k.any():
        scale /= base
        points += scale * (k % base)
        k //= base
    return points


def mistakes(v: Values) -> list[Mistake]:
    unmirrored = changed(
        radical_inverse, returns=lambda digits, base: sum(d / base**p for p, d in enumerate(digits[::-1], 1))
    )
    return [
        Mistake(
            "overflow", "The product overflows NumPy's 64 bits. Keep the state as a Python int.", credit=0.5,
            lcg_numbers=changed(lcg_numbers, z=lambda a, z, c, m: (a * np.int64(z) + c) % m),
        ),
        Mistake(
            "state-as-float", "A float loses the product's last digits. Use only Python ints, and % for the remainder.",
            credit=0.5, lcg_numbers=changed(lcg_numbers, z=lambda a, z, c, m: (a * float(z) + c) % m),
        ),
        Mistake(
            "divided-by-m", "These are the uniform numbers z/m. The whole numbers were asked for.", credit=0.5,
            lcg_numbers=changed(lcg_numbers, returns=lambda numbers, m: [z / m for z in numbers]),
        ),
        Mistake(
            "starts-one-early", "The list starts one place early, or stops one short, so it lacks its last number.",
            credit=0.5,
            lcg_numbers=changed(lcg_numbers, returns=lambda seed, numbers: [seed, *numbers[:-1]]),
            halton=changed(halton, returns=lambda n, base: [radical_inverse(k, base) for k in range(n)]),
        ),
        Mistake(
            "digits-not-reversed", "The digits keep their order. The last digit must come first after the point.",
            radical_inverses=[unmirrored(k, v.base) for k in v.indices],
            halton=changed(halton, radical_inverse=unmirrored),
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED,
    right=lambda v: {"lcg_numbers": [lcg_numbers, with_the_seed], "halton": [halton, all_at_once]},
    mistakes=mistakes,
)

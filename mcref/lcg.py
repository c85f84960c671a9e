"""Linear congruential generators."""

import math
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from mcref._checks import Array, require, whole

_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)


class HullDobell(NamedTuple):
    """The three conditions that together mean period m from every seed. True when all of them hold."""

    coprime: bool  # c and m have no common factor
    prime_factors: bool  # every prime that divides m divides a − 1
    four: bool  # if 4 divides m, it divides a − 1

    def __bool__(self) -> bool:
        return all(self)


@dataclass(frozen=True)
class LCG:
    """The generator Z ← (a·Z + c) mod m."""

    a: int
    c: int
    m: int

    def __post_init__(self) -> None:
        # Python's integers, unlike NumPy's, never overflow.
        for name, least in (("a", 1), ("c", 0), ("m", 2)):
            object.__setattr__(self, name, whole(name, getattr(self, name), least))

    def sequence(self, seed: int, n: int) -> Array:
        """Z₁, ..., Zₙ from Z₀ = seed. Jumping ahead from all the known terms at once doubles their number."""
        z = np.empty(whole("n", n), dtype=np.int64 if self.m <= 2**31 else object)
        z[:1], known = self.state(seed, 1), 1
        while known < len(z):
            a, c = self._jump(known)
            more = min(known, len(z) - known)
            z[known : known + more] = (a * z[:more] + c) % self.m
            known += more
        return z

    def uniforms(self, seed: int, n: int) -> Array:
        """Z₁/m, ..., Zₙ/m."""
        return np.asarray(self.sequence(seed, n) / self.m, dtype=float)

    def state(self, seed: int, step: int) -> int:
        """Z at the given step, without the steps between."""
        require(whole("seed", seed) < self.m, f"the seed must be below m = {self.m}, not {seed}")
        a, c = self._jump(whole("step", step))
        return (a * int(seed) + c) % self.m

    def period(self, seed: int) -> int:
        """The length of the cycle that the sequence from this seed ends up in.

        The cycle is reached within log₂(m) steps, and its length divides m·φ(m). So start from that
        multiple, and strike out prime factors for as long as the sequence still comes back.
        """
        start = self.state(seed, self.m.bit_length())
        primes = _prime_factors(self.m)
        period = self.m**2 * math.prod(p - 1 for p in primes)
        for p in primes.union(*(_prime_factors(p - 1) for p in primes)):
            while period % p == 0 and self.state(start, period // p) == start:
                period //= p
        return period

    def hull_dobell(self) -> HullDobell:
        return HullDobell(
            math.gcd(self.c, self.m) == 1,
            pow(self.a - 1, self.m.bit_length(), self.m) == 0,
            self.m % 4 != 0 or self.a % 4 == 1,
        )

    def _jump(self, steps: int) -> tuple[int, int]:
        """The multiplier aᵏ and increment c·(aᵏ − 1)/(a − 1) that make k steps in one."""
        a, c, m = self.a, self.c, self.m
        series = steps if a == 1 else (pow(a, steps, m * (a - 1)) - 1) // (a - 1)
        return pow(a, steps, m), c * series % m


def _prime_factors(n: int) -> set[int]:
    if n == 1:
        return set()
    if _is_prime(n):
        return {n}
    factor = next((p for p in _SMALL_PRIMES if n % p == 0), None) or _some_factor(n)
    return _prime_factors(factor) | _prime_factors(n // factor)


def _is_prime(n: int) -> bool:
    """Miller–Rabin, which with these bases makes no mistake below 2⁸⁰."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return n in _SMALL_PRIMES or all(
        pow(base, odd, n) == 1 or any(pow(base, odd << i, n) == n - 1 for i in range(twos)) for base in _SMALL_PRIMES
    )


def _some_factor(n: int) -> int:
    """Pollard's rho method."""
    shifts, factor = count(1), n
    while factor == n:
        shift, slow, fast, factor = next(shifts), 2, 2, 1
        while factor == 1:
            slow, fast = (slow**2 + shift) % n, ((fast**2 + shift) ** 2 + shift) % n
            factor = math.gcd(slow - fast, n)
    return factor


def radical_inverse(k: int, base: int) -> float:
    """The digits of k in that base, mirrored about the point. Over k = 1, 2, ... these are Halton's points."""
    k, base, mirrored, scale = whole("k", k), whole("base", base, 2), 0, 1
    while k:
        k, digit = divmod(k, base)
        mirrored, scale = mirrored * base + digit, scale * base
    return mirrored / scale

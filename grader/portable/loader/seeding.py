"""Students' own seeds: the same draws on every regrade, yet independent draws in every call.

A seed that the student gives is replaced by one made from the call's seed and from the order in which that
seed first appeared in the call. So equal seeds still give equal streams within a call, which keeps reseeding
in a loop the bug that it is, and even a seed taken from the clock gives the same result on a regrade.
Outside `seeded`, every stand-in here behaves as its original: a library may have kept a reference to it.
"""

import hashlib
import os
import random
import statistics
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .sources import MEDIAN, NUMPY_FAMILIES, STDLIB_FAMILIES, watched
from .streams import BIT_GENERATORS, Ledger, Words

__all__ = ["STAND_INS", "Seeder", "mix", "seeded"]

_GOLDEN = 0x9E3779B97F4A7C15  # odd, so the seeds of one call differ even in their low 32 bits
_LOW_32 = 2**32 - 1
_Generator, _RandomState, _Random = np.random.Generator, np.random.RandomState, random.Random
_default_rng, _numpy_seed, _stdlib_seed, _urandom = (
    np.random.default_rng,
    np.random.seed,
    random.seed,
    os.urandom,
)
_GLOBAL_NUMPY, _GLOBAL_STDLIB = vars(np.random.mtrand)["_rand"], vars(random)["_inst"]


def mix(*parts: object) -> int:
    """A 64-bit seed that depends on every part."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little")


class Seeder:
    """The random state of one submission."""

    def __init__(self) -> None:
        self._generators: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
        self._thread = threading.get_ident()
        self._request = 0
        self.has_own_generator = False  # whether the student's code has been seen to run one
        self.ledger = Ledger()
        self.begin_call(0)

    def begin_request(self, seed: int) -> None:
        """Restart the global streams, and those of the generators that the student's code has kept."""
        self._request, self._thread = int(seed), threading.get_ident()
        self.begin_call(-1)
        self.ledger = Ledger()
        _seed_global_numpy(None)
        _seed_global_stdlib(None)
        for identity, generator in list(self._generators.items()):
            generator._restart(mix(self._request, identity))

    def begin_call(self, number: int) -> None:
        """Streams simply run on from call to call, which is both independent and free."""
        self._call = number
        self._base: int | None = None
        self._order: dict[Hashable, int] = {}
        self._count = 0

    def replace(self, seed: Any) -> int:
        if self._base is None:
            self._base = mix(self._request, self._call)
        self._count += 1
        order = self._count if seed is None else self._order.setdefault(_key(seed), self._count)
        return (self._base + order * _GOLDEN) % 2**64

    @property
    def call(self) -> tuple[int, int]:
        return self._request, self._call

    @property
    def seeded_in_call(self) -> bool:
        return self._base is not None

    def keep(self, generator: Any) -> None:
        self._generators[self.replace(None)] = generator

    def urandom(self, size: int) -> bytes:
        if threading.get_ident() != self._thread:  # other threads may need real secrets
            return _urandom(size)
        self.ledger.entropy_calls += 1
        return hashlib.shake_128(self.replace(None).to_bytes(8, "little")).digest(size)


_active: Seeder | None = None


@contextmanager
def seeded(seeder: Seeder, seed: int) -> Iterator[None]:
    """Put `seeder` in charge of the stand-ins, and give the global random state back afterwards."""
    global _active
    outer, numpy_state, stdlib_state = _active, np.random.get_state(legacy=False), random.getstate()
    try:
        _active = seeder
        seeder.begin_request(seed)
        yield
    finally:
        _active = outer
        np.random.set_state(numpy_state)
        random.setstate(stdlib_state)


def _key(seed: Any) -> Hashable:
    if isinstance(seed, int | float | str | bytes | np.number):
        return seed
    if isinstance(seed, np.random.SeedSequence):
        return _key(seed.entropy), seed.spawn_key
    return tuple(map(_key, seed)) if np.iterable(seed) else repr(seed)


def _replaced(seed: Any) -> Any:
    return seed if _active is None else _active.replace(seed)


def _replaced_32(seed: Any) -> Any:
    return seed if _active is None else _active.replace(seed) & _LOW_32


def _noted(seed: Any, generator: str, owner: Any) -> Any:
    """The seed, once it is in the ledger. `owner` is about to be given it."""
    if _active is not None:
        _active.ledger.note(id(owner), generator, seed, lambda: _next_words(owner))
    return seed


def _next_words(owner: Any) -> Words:
    if isinstance(owner, _Random):
        return _Random.getrandbits(owner, 32), _Random.getrandbits(owner, 32)
    first, second = (owner._bit_generator if isinstance(owner, _RandomState) else owner).random_raw(2).tolist()
    return first, second


def _seed_global_numpy(seed: Any = None) -> None:
    _numpy_seed(_noted(_replaced_32(seed), "legacy", _GLOBAL_NUMPY))


def _seed_global_stdlib(a: Any = None, version: int = 2) -> None:
    _stdlib_seed(_noted(_replaced(a), "stdlib", _GLOBAL_STDLIB), version)


def _keep(generator: Any) -> None:
    if _active is not None:
        _active.keep(generator)


class _StandIn(type):
    """Makes an original's instances count as instances of its stand-in, as SciPy and pandas expect."""

    def __instancecheck__(cls, instance: Any) -> bool:
        return type.__instancecheck__(vars(cls).get("_original", cls), instance)

    def __subclasscheck__(cls, other: type) -> bool:
        return type.__subclasscheck__(vars(cls).get("_original", cls), other)


def _stand_in(original: type, families: dict[str, str], **methods: Callable[..., Any]) -> Any:
    """A subclass of the same name. Uniform draws are inherited, so they cost nothing extra."""
    samplers = {
        name: watched(getattr(original, name), name, family)
        for name, family in families.items()
        if hasattr(original, name)
    }
    home = "random" if original is _Random else "numpy.random"  # where pickle will find it
    return _StandIn(original.__name__, (original,), {"_original": original, "__module__": home} | samplers | methods)


def _bit_generator(original: Any) -> Any:
    def start(self: Any, seed: Any = None, *args: Any, **options: Any) -> None:
        if _active is not None:
            seed = options.pop("key", seed)  # Philox's other way to give a seed
        original.__init__(self, _noted(_replaced(seed), original.__name__, self), *args, **options)
        _keep(self)

    def restart(self: Any, seed: int) -> None:
        self.state = original(_noted(seed, original.__name__, self)).state

    return _stand_in(original, {}, __init__=start, _restart=restart)


def _start_random_state(self: Any, seed: Any = None) -> None:
    if isinstance(seed, np.random.BitGenerator):
        _RandomState.__init__(self, seed)
    else:
        _RandomState.__init__(self, _noted(_replaced_32(seed), "legacy", self))
        _keep(self)


def _start_random(self: Any, x: Any = None) -> None:
    _Random.__init__(self, x)  # which calls the stand-in's `seed`
    _keep(self)


def _new_generator(seed: Any = None) -> Any:
    if _active is None or isinstance(seed, _Generator):
        return _default_rng(seed)
    if isinstance(seed, _RandomState):
        seed = seed._bit_generator
    return _GENERATOR(seed if isinstance(seed, np.random.BitGenerator) else _BIT_GENERATORS["PCG64"](seed))


_BIT_GENERATORS = {name: _bit_generator(original) for name, original in BIT_GENERATORS.items()}
_GENERATOR = _stand_in(_Generator, NUMPY_FAMILIES)
_RANDOM_STATE = _stand_in(
    _RandomState,
    NUMPY_FAMILIES,
    __init__=_start_random_state,
    seed=lambda self, seed=None: _RandomState.seed(self, _noted(_replaced_32(seed), "legacy", self)),
    _restart=lambda self, seed: _RandomState.seed(self, _noted(seed & _LOW_32, "legacy", self)),
)
_RANDOM = _stand_in(
    _Random,
    STDLIB_FAMILIES,
    __init__=_start_random,
    seed=lambda self, a=None, version=2: _Random.seed(self, _noted(_replaced(a), "stdlib", self), version),
    _restart=lambda self, seed: _Random.seed(self, _noted(seed, "stdlib", self)),
)


def _system_bytes(size: int) -> bytes:
    return _urandom(size) if _active is None else _active.urandom(size)


# Each stand-in, after the module and the name whose place it takes.
STAND_INS: list[tuple[object, str, object]] = [
    (np.random, "seed", _seed_global_numpy),
    (np.random, "default_rng", _new_generator),
    (np.random, "Generator", _GENERATOR),
    (np.random, "RandomState", _RANDOM_STATE),
    *((np.random, name, stand_in) for name, stand_in in _BIT_GENERATORS.items()),
    (random, "seed", _seed_global_stdlib),
    (random, "Random", _RANDOM),
    (random, "_urandom", _system_bytes),  # behind SystemRandom and secrets
    (os, "urandom", _system_bytes),
    *((module, "median", watched(module.median, "median", MEDIAN, module)) for module in (np, statistics)),
    *(
        (module, name, watched(getattr(module, name), name, family, module))
        for module, families in ((np.random, NUMPY_FAMILIES), (random, STDLIB_FAMILIES))
        for name, family in families.items()
        if hasattr(module, name)
    ),
]

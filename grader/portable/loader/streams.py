"""The random numbers that a function used: noted as it runs, and counted or replayed only on demand.

Counting each draw would slow every loop. Instead we note each generator's seed, and the two words that it would
have given next. Running the generator again until those words come up says how far it had got.
"""

import random
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

_Generator, _RandomState, _Random = np.random.Generator, np.random.RandomState, random.Random
BIT_GENERATORS = {name: getattr(np.random, name) for name in ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")}
GENERATORS = ("legacy", "stdlib", *BIT_GENERATORS)
MOST_STREAMS = 200
_MOST_WORDS = 1 << 26  # searched for all the streams together: about a third of a second

Words = tuple[int, int]


@cache
def _spare_twister(thread: int) -> np.random.RandomState:
    """For all of a thread's replays, since making one takes far longer than seeding it."""
    return _RandomState(0)


@dataclass(frozen=True)
class Stream:
    generator: str  # one of GENERATORS: "legacy" is NumPy's global state or a RandomState
    seed: int
    next_words: Words

    def _replayed(self) -> np.random.BitGenerator:
        """The generator as it was when it had just been seeded. It lasts until the next replay."""
        if self.generator in BIT_GENERATORS:
            return BIT_GENERATORS[self.generator](self.seed)
        legacy = _spare_twister(threading.get_ident())
        if self.generator == "legacy":
            legacy.seed(self.seed % 2**32)
            return legacy._bit_generator
        *key, position = _Random(self.seed).getstate()[1]
        twister = legacy._bit_generator
        twister.state = {"bit_generator": "MT19937", "state": {"key": np.array(key, np.uint32), "pos": position}}
        return twister

    def uniforms(self, count: int) -> np.ndarray:
        return _Generator(self._replayed()).random(count)

    def normals(self, count: int) -> np.ndarray:
        if self.generator == "stdlib":
            gauss = _Random(self.seed).gauss
            return np.array([gauss() for _ in range(count)])
        return (_RandomState if self.generator == "legacy" else _Generator)(self._replayed()).standard_normal(count)

    @property
    def words_a_number(self) -> int:
        return 2 if self.generator in ("legacy", "stdlib", "MT19937") else 1

    def words_used(self, most: int) -> int | None:
        generator, (first, second) = self._replayed(), map(np.uint64, self.next_words)
        words, passed = generator.random_raw(1), 0
        while passed < most:
            words = np.concatenate([words[-1:], generator.random_raw(min(64 + 2 * passed, 1 << 18))])
            for place in np.flatnonzero(words[:-1] == first):
                if words[place + 1] == second:
                    return passed + int(place)
            passed += len(words) - 1
        return None


def numbers_used(streams: Sequence[Stream], most_words: int = _MOST_WORDS) -> int | None:
    """In uniform numbers of double precision. None if a generator was moved by hand, or ran too far to follow."""
    numbers, budget = 0.0, most_words
    for stream in streams:
        if (words := stream.words_used(budget)) is None:
            return None
        numbers, budget = numbers + words / stream.words_a_number, budget - words
    return round(numbers)


class Ledger:
    """The streams of one request, in the order in which they began."""

    def __init__(self) -> None:
        self._open: dict[Hashable, tuple[int, str, int, Callable[[], Words]]] = {}
        self._closed: dict[int, Stream] = {}
        self._opened = 0
        self.entropy_calls = 0

    def note(self, owner: Hashable, generator: str, seed: int, next_words: Callable[[], Words]) -> None:
        """Call this just before `owner` is given `seed`."""
        self._opened += 1
        if self._opened <= MOST_STREAMS:
            self._close(owner)
            self._open[owner] = self._opened, generator, seed, next_words

    def settled(self) -> list[Stream] | None:
        # Making a RandomState takes entropy once. Any more is a source that we cannot replay.
        if self._opened > MOST_STREAMS or self.entropy_calls > self._opened:
            return None
        for owner in list(self._open):
            self._close(owner)
        return [self._closed[number] for number in sorted(self._closed)]

    def _close(self, owner: Hashable) -> None:
        if owner in self._open:
            number, generator, seed, next_words = self._open.pop(owner)
            self._closed[number] = Stream(generator, seed, next_words())

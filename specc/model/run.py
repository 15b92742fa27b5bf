"""A request for one object, and the state of the draw that answers it."""

from __future__ import annotations

import gc
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from operator import mod
from random import Random
from typing import Any, NamedTuple, Protocol

Value = Any  # nested tuples of strings, ints and None
Drawn = tuple[int, Value]  # a size and a value

FREE_SIZE_LIMIT = 10**8  # A free sampler gives up on an object larger than this.


class Request(NamedTuple):
    """An object of a size in lo..hi, which holds `size` and is not known to be empty."""

    size: int
    lo: int
    hi: int
    slack: tuple[float, float] | None = None  # (e, a) allows e * m**a around a target m


class Run:
    """What one draw may change. Samplers keep nothing else but caches."""

    def __init__(self, rng: Random, memory: dict[Any, Any] | None = None) -> None:
        self.rng = rng
        self.memory = {} if memory is None else memory  # shared along one `samples`
        self.labels: Iterator[int] = iter(())
        self.fillings: dict[Any, Iterator[Value]] = {}  # the values of blanks
        self.work = 0  # in steps of about a microsecond, counted so that seeds replay

    def deal_labels(self, size: int) -> None:
        """A shuffle of 1..size, built up one label at a time (Fisher and Yates)."""
        labels = array("i", bytes(4 * size))
        places = map(mod, map(self.rng.getrandbits, repeat(64)), range(1, size + 1))
        for last, place in enumerate(places):
            labels[last] = labels[place]
            labels[place] = last + 1
        self.labels = iter(labels)


class Method(Protocol):
    """A way to draw an object of a requested size."""

    def draw(self, run: Run, request: Request) -> Drawn: ...


class FreeMethod(Protocol):
    """A way to draw an object under the Boltzmann law."""

    def boltzmann(self, run: Run, x: float) -> Drawn: ...


class NoObjectError(ValueError):
    """No object meets the request, or none was found within the budget."""

    @classmethod
    def of_size(cls, lo: int, hi: int, nearest: list[int]) -> NoObjectError:
        asked = f"size {lo}" if lo == hi else f"a size from {lo} to {hi}"
        if not nearest:
            return cls(f"no object has {asked}")
        sizes = " and ".join(map(str, nearest))
        offer = f"sizes are {sizes}" if nearest[1:] else f"size is {sizes}"
        return cls(f"no object has {asked}; the nearest {offer}")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Values hold no cycles, and looking for some would triple the time to build one."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def remember(cache: dict[Any, Any], key: Any, entry: Any, room: int = 16) -> Any:
    """Store an entry in a cache with room for so many, and return it."""
    if len(cache) >= room:
        cache.clear()
    cache[key] = entry
    return entry

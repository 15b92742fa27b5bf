"""Seeds, and streams of objects: over a range of sizes, or without repeats."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice
from operator import index
from random import Random, SystemRandom
from typing import Any, Union

from specc.runtime.requests import NoObjectError, Request, Sizes, no_object, size_below

Seed = Union[int, str, bytes, None]


def generator(seed: Any, item: int) -> Random:
    """The generator for one item of a seed's stream. Strings are hashed with SHA-512."""
    if isinstance(seed, (str, bytes)):
        return Random(f"{item} {seed!r}")
    if not hasattr(seed, "__index__"):
        raise ValueError(f"seed must be an int, str or bytes, not {seed!r}")
    return Random(f"{item} {index(seed):x}")


def generator_for(seed: Seed, rng: Random | None) -> Random:
    if rng is None:
        return Random() if seed is None else generator(seed, 0)
    if seed is not None or not hasattr(rng, "getrandbits"):
        raise ValueError("give either a seed, or a random.Random as rng, not both")
    return rng


def generators(seed: Seed, start: int, count: int) -> Iterator[Random]:
    if not all(hasattr(n, "__index__") and index(n) >= 0 for n in (count, start)):
        raise ValueError("count and start must be whole numbers, not negative")
    seed = SystemRandom().getrandbits(128) if seed is None else seed
    first, items = generator(seed, index(start)), range(
        start, index(start) + index(count)
    )
    return (first if item == items[0] else generator(seed, item) for item in items)


def sizes_between(sizes: Sizes, lo: int, hi: int) -> Sequence[int]:
    bits, start, period = sizes
    hi = size_below(sizes, hi) or 0
    flags = f"{bits:0{start + period}b}"[::-1]
    flags = (flags + flags[start:] * (hi // period))[lo : hi + 1]
    every = range(lo, hi + 1)
    return list(compress(every, map(int, flags))) if "0" in flags else every


def draw_in_range(
    rng: Random,
    request: Request,
    sizes: Sequence[int],
    sums: list[float] | None,
    gaps: set[int],
    draw: Callable[[Random, Request], tuple[int, str]],
) -> tuple[int, str]:
    """Draw a size, then an object of exactly that. Some gaps only show on drawing."""
    while len(gaps) < len(sizes):
        (n,) = rng.choices(sizes, cum_weights=sums)
        if n not in gaps:
            with suppress(*[] if sums else [NoObjectError]):
                return draw(rng, Request(n, n, n, request.slack, request.memory))
            gaps.add(n)
    raise no_object(request.lo, request.hi, [])


def without_repeats(
    rng: Random,
    draw: Callable[[Random], Any],
    evenly: Callable[[Random], Any],
    spent: set[int],
    count: Callable[[int, int, int], int],
) -> Iterator[Any]:
    """The draws that are new. Once few are, `evenly` tries the sizes not yet `spent`."""
    seen, tally, misses = set(), Counter[int](), 0
    # If objects are equally likely, a new one stays away for so long with chance e^-64.
    while misses < 10**6 + 64 * len(seen):
        item = draw(rng)
        n, misses = item.size, misses + 1
        if item not in seen:
            seen.add(item)
            tally[n], misses = tally[n] + 1, 0
            yield item
        elif misses % 32 == 0:
            draw = evenly
            spent.update([n] * (count(n, n, tally[n] + 1) == tally[n]))
    raise ValueError(f"after {len(seen)} objects, {misses} draws found no new one")


def first_of(
    stream: Iterator[Any], start: int, count: int, total: int
) -> Iterator[Any]:
    if total < start + count:
        raise ValueError(f"{start + count} different objects are needed, of {total}")
    return islice(stream, start, start + count)

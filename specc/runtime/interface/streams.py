"""Seeds, and streams of objects: over a range of sizes, or without repeats."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress
from operator import index
from random import Random
from typing import Any

from specc.runtime.interface.requests import Sizes, size_below


def generator(seed: Any, item: int = 0, rng: Random | None = None) -> Random:
    """The generator for one item of a seed's stream. Strings are hashed with SHA-512."""
    if seed is None and (rng is None or hasattr(rng, "getrandbits")):
        return Random() if rng is None else rng
    if rng is not None:
        raise ValueError("give either a seed, or a random.Random as rng, not both")
    if isinstance(seed, (str, bytes)):
        return Random(f"{item} {seed!r}")
    if not hasattr(seed, "__index__"):
        raise ValueError(f"seed must be an int, str or bytes, not {seed!r}")
    return Random(f"{item} {index(seed):x}")


def sizes_between(sizes: Sizes, lo: int, hi: int) -> Sequence[int]:
    bits, start, period = sizes
    hi = size_below(sizes, hi) or 0
    flags = f"{bits:0{start + period}b}"[::-1]
    flags = (flags + flags[start:] * (hi // period))[lo : hi + 1]
    every = range(lo, hi + 1)
    return list(compress(every, map(int, flags))) if "0" in flags else every


def without_repeats(rng: Random, draws: Any, spent: Any, count: Any, sure: bool) -> Any:
    """The objects that are new. Once few are, the second draw skips the `spent` sizes."""
    seen, tally, misses, draw = set[Any](), dict[int, int](), 0, draws[0]
    # If objects are equally likely, a new one stays away for so long with chance e^-64.
    # Weights can make one rare, which is worth a long wait if it is `sure` to exist.
    while (misses := misses + 1) < (10**6 if sure else 10**4) + 64 * len(seen):
        n = (item := draw(rng)).size
        if item not in seen:
            seen.add(item)
            tally[n], misses = tally.get(n, 0) + 1, 0
            yield item
        elif misses % 32 == 0:
            draw = draws[1]
            spent.update([n] * (count(n, n, tally[n] + 1) == tally[n]))
    raise ValueError(f"after {len(seen)} objects, {misses} draws found no new one")


def derivations(rows: Any, least: int, lo: int, hi: int) -> Iterator[tuple[int, str]]:
    """The size and the choices of every object in lo..hi, by leftmost derivation."""
    todo: list[tuple[int, str, tuple[int, ...]]] = [(least, "", (0,))]
    while todo:
        size, choices, waiting = todo.pop()
        if not waiting and size >= lo:
            yield size, choices
        for codes, growth, parts in rows[waiting[0]] if waiting else ():
            for code in codes if size + growth <= hi else ():
                todo.append((size + growth, choices + code, parts + waiting[1:]))

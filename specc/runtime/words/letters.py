"""Letters from a class of characters."""

from __future__ import annotations

from functools import lru_cache
from random import Random

Ranges = tuple[tuple[int, int], ...]  # of code points, both ends included


@lru_cache(maxsize=256)
def alphabet_of(ranges: Ranges) -> str:
    return "".join(["".join(map(chr, range(lo, hi + 1))) for lo, hi in ranges])


def random_letters(rng: Random, ranges: Ranges, count: int) -> str:
    """So many independent letters, each uniform among those of the ranges."""
    alphabet = alphabet_of(ranges)
    copies = 256 // len(alphabet)
    if count < 16 or not copies:  # For so few, translating bytes does not pay.
        return "".join(rng.choices(alphabet, k=count))
    # A byte stands for a letter. Those past the last whole copy are dropped.
    spare, drawn = bytes(range(copies * len(alphabet), 256)), b""
    while len(drawn) < count:
        drawn += rng.randbytes(2 * (count - len(drawn))).translate(None, spare)
    return drawn[:count].decode("latin-1").translate(alphabet * copies)

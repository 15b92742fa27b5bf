"""The counts that @frequency asks for, and how far `slack` lets them stray."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from math import ceil, floor, prod

Window = dict[str, tuple[int, int]]  # the least and the most of each key of `counts`


class Targets:
    """Each frequency as a numerator and a denominator.

    If known, every object's size and counts are `base` plus a whole combination of
    `steps`, which are triangular.
    """

    def __init__(
        self,
        frequencies: Mapping[str, tuple[int, int]],
        base: Sequence[int] = (),
        steps: Sequence[Sequence[int]] = (),
    ) -> None:
        self.frequencies, self.base, self.steps = frequencies, base, steps

    def window(self, size: int, slack: tuple[float, float]) -> Window | None:
        """The counts allowed in an object of this size; None if one has no whole value."""
        window = {}
        for key, (numerator, denominator) in self.frequencies.items():
            target = size * numerator / denominator
            # A frequency given as a float, such as 1 / 7, still meets its target.
            room = min(slack[0] * target ** slack[1], 1e18) + 1e-13 * target
            lo, hi = max(ceil(target - room), 0), floor(target + room)
            if lo > hi:
                return None
            window[key] = lo, hi
        return window

    def admits(self, size: int, window: Window) -> bool:
        """False if divisibility shows that no object of this size has such counts."""
        ranges = [range(lo, min(hi, lo + 1000) + 1) for lo, hi in window.values()]
        if not self.base or prod(map(len, ranges)) > 1000:
            return True
        return any(self.reaches([size, *counts]) for counts in product(*ranges))

    def reaches(self, vector: Sequence[int]) -> bool:
        rest = [a - b for a, b in zip(vector, self.base)]
        for step in self.steps:
            times = next(a // b for a, b in zip(rest, step) if b)
            rest = [a - times * b for a, b in zip(rest, step)]
        return not any(rest)

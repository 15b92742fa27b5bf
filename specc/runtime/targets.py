"""The counts that @frequency asks for, and how far `slack` lets them stray."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil, floor

Window = dict[str, tuple[int, int]]  # the least and the most of each key of `counts`


class Targets:
    """Each frequency as a numerator and a denominator."""

    def __init__(self, frequencies: Mapping[str, tuple[int, int]]) -> None:
        self.frequencies = frequencies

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

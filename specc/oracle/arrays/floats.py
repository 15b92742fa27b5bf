"""`oracle.portable` on arrays. The order of `np.sum` varies with NumPy's version."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specc.oracle import portable

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

SHORT = 4096  # Under so many entries, one running sum beats the overhead of halving.


def exps(x: Floats) -> Floats:
    x = np.clip(x, -portable.LARGEST_EXPONENT, portable.LARGEST_EXPONENT)
    twos = np.floor(x / portable.LN2 + 0.5)
    found: Floats = np.ldexp(portable.exp_over(x, twos), twos.astype(np.int32))
    return found


def logs_of(x: Floats) -> Floats:
    twos = np.frexp(x * portable.ROOT_HALF)[1]
    found: Floats = portable.log_times(np.ldexp(x, -twos), twos)
    return found


def total(amounts: Floats) -> Any:
    """The sum along the first axis, which must not be empty."""
    while amounts.size > SHORT and (half := len(amounts) // 2):
        folded = amounts[:half] + amounts[-half:]
        if len(amounts) % 2:
            folded[0] += amounts[half]
        amounts = folded
    return amounts.cumsum(0)[-1] if len(amounts) > 1 else amounts[0]


def totals(places: Indices, amounts: Floats, length: int) -> Floats:
    """The sum of the amounts at each place, taken in order."""
    return np.bincount(places, amounts, length).astype(np.float64, copy=False)


def indices(numbers: Iterable[int]) -> Indices:
    return np.fromiter(numbers, np.int64)


def pairs(
    places: Indices, sorted_places: Indices, count: int
) -> tuple[Indices, Indices]:
    """All the i and j for which `places[i] == sorted_places[j]`, both under `count`."""
    degrees = np.bincount(sorted_places, minlength=count)
    starts, lengths = (np.cumsum(degrees) - degrees)[places], degrees[places]
    offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return np.repeat(np.arange(len(places)), lengths), offsets + np.arange(len(offsets))

"""How much a check may draw. Costs are counted, not timed, so that seeds replay."""

from __future__ import annotations

import sys
from collections.abc import Callable
from random import Random
from typing import NamedTuple

WORK = 1_000_000  # microseconds for one check at effort 1, roughly
PILOT = 4  # draws that measure the cost of the rest


class Effort(NamedTuple):
    """One check's generator, and the factor on its number of draws."""

    rng: Random
    factor: float

    def draws(self, cost: float, fewest: float, most: int) -> int:
        """At `cost` microseconds each. No effort is so low as to go under `fewest`."""
        usual = max(min(WORK / cost, most), fewest)
        return int(max(self.factor * usual, fewest))


def cost_of(draw: Callable[[], object], warm_up: int) -> float:
    """Roughly the microseconds of a draw, once the first few have filled the caches."""
    calls, outer = 0, sys.getprofile()

    def count(frame: object, event: str, argument: object) -> None:
        nonlocal calls
        calls += 1

    for _ in range(warm_up):
        draw()
    sys.setprofile(count)
    try:
        for _ in range(PILOT):
            draw()
    finally:
        sys.setprofile(outer if callable(outer) else None)
    return 20 + 0.15 * calls / PILOT

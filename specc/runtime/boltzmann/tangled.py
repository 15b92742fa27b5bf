"""Quicker coins, for a process of so many types that few nodes come in crowds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from math import exp, expm1, inf
from operator import itemgetter, sub
from typing import Any

from specc.runtime.boltzmann.branching import Choice, Process
from specc.runtime.boltzmann.lengths import SEQUENCE, Repeat

# A coin has up to so many sides, and all the coins of a process so many together, which
# takes a few hundredths of a second to prepare.
MOST_SIDES, ALL_SIDES = 48, 30_000


class TangledProcess(Process):
    """A process that is mostly run by coins. So each toss settles several choices."""

    @cached_property
    def coins(self) -> dict[int, list[Any]]:
        laws = {kind: as_loop(kind, law) for kind, law in self.laws.items()}
        coins = Process(laws).coins
        sides = min(ALL_SIDES // (len(coins) + 1), MOST_SIDES)
        for coin, steps in [(c, likely_runs(c, sides)) for c in coins.values()]:
            *sums, total = accumulate([p for p, _ in steps])
            coin[:2] = [s / total for s in sums], [step for _, step in steps]
        return coins


def likely_runs(coin: list[Any], sides: int) -> list[tuple[float, Any]]:
    """A coin's steps, rarest first. The likeliest go on through the coins that follow."""

    def odds(edges: list[float]) -> Iterator[float]:
        return map(sub, [*edges, 1.0], [0.0, *edges])

    growing = sorted(zip(odds(coin[0]), coin[1]), key=itemgetter(0))
    done: list[tuple[float, Any]] = []
    for _ in range(0 if coin[2] else sides):
        if not growing:
            break
        p, (code, atoms, rest) = step = growing.pop()
        if not rest or rest[-1][2] or len(growing + done + rest[-1][1]) > sides:
            done.append(step)
            continue
        for q, (more, added, later) in zip(odds(rest[-1][0]), rest[-1][1]):
            growing.append((p * q, (code + more, atoms + added, [*rest[:-1], *later])))
        growing.sort(key=itemgetter(0))
    return sorted(growing + done, key=itemgetter(0))


def as_loop(kind: int, law: Choice) -> Choice:
    """A sequence with no bounds as a coin that is tossed again after each component."""
    if not isinstance(law, Repeat):
        return law
    length = law.length
    if (length.shape, length.lo, length.hi) != (SEQUENCE, 0, inf):
        return law
    again = exp(length.log_a), 0, (*law.children, kind)
    return Choice([(-expm1(length.log_a), 0, ()), again])

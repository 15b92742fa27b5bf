"""The parts of an automaton that no path of a given size can visit.

They may well outweigh the others, and would then draw a Markov chain astray.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from math import gcd, inf
from operator import add, or_
from typing import NamedTuple

from specc.model.automata import FINAL, INITIAL, Automaton

Arcs = list[list[tuple[int, int]]]  # from each state: a neighbour, and the size between


def flooded(
    arcs: Arcs,
    origin: int,
    first: int,
    follow: Callable[[int, int], int],
    join: Callable[[int, int], int],
) -> dict[int, int]:
    """A mark for each state, which is the `join` of those that `follow` brings to it."""
    marks, todo, queued = {origin: first}, deque([origin]), {origin}
    while todo:
        state = todo.popleft()
        queued.remove(state)
        for other, size in arcs[state]:
            mark = follow(marks[state], size)
            mark = join(marks.get(other, mark), mark)
            if marks.get(other) != mark:
                marks[other] = mark
                if other not in queued:
                    queued.add(other)
                    todo.append(other)
    return marks


def period_of(part: list[int], arcs: Arcs) -> int:
    """The greatest common divisor of the sizes of a component's cycles; 0 if none."""
    inside, levels, todo, period = set(part), {part[0]: 0}, [part[0]], 0
    for state in todo:  # which grows meanwhile
        for other, size in arcs[state]:
            if other in levels:
                period = gcd(period, levels[state] + size - levels[other])
            elif other in inside:
                levels[other] = levels[state] + size
                todo.append(other)
    return period


def longest(arcs: Arcs, parts: list[list[int]]) -> list[float]:
    """The size of the longest path from each state. Arcs lead to earlier parts."""
    most = [inf] * len(arcs)
    for state, *others in parts:
        if not others:
            most[state] = max(
                [size + most[other] for other, size in arcs[state]], default=0
            )
    return most


class Exclusion(NamedTuple):
    """Ruled out: the moves of some `cycles`, and the first `short` of the short moves."""

    cycles: tuple[int, ...] = ()
    short: int = 0


class Detours:
    """Rules out a cycle by its distance or its period, and a move by its longest path."""

    def __init__(self, automaton: Automaton) -> None:
        self.ahead: Arcs = [[move[:2] for move in moves] for moves in automaton.moves]
        self.behind: Arcs = [[] for _ in self.ahead]
        for state, arcs in enumerate(self.ahead):
            for other, size in arcs:
                self.behind[other].append((state, size))
        parts = automaton.parts
        periods = [(part, period_of(part, self.ahead)) for part in parts]
        self.cyclic = [(part, period) for part, period in periods if period]
        self.residues: dict[int, tuple[dict[int, int], dict[int, int]]] = {}
        near, far = self.both_ways(0, add, min)
        self.shortest = [min(near[q] + far[q] for q in part) for part, _ in self.cyclic]
        to, back = longest(self.behind, parts[::-1]), longest(self.ahead, parts)
        self.short = sorted(
            (to[state] + size + back[other], state, i)
            for state, arcs in enumerate(self.ahead)
            for i, (other, size) in enumerate(arcs)
            if to[state] + back[other] < inf
        )

    def both_ways(
        self,
        first: int,
        follow: Callable[[int, int], int],
        join: Callable[[int, int], int],
    ) -> tuple[dict[int, int], dict[int, int]]:
        return (
            flooded(self.ahead, INITIAL, first, follow, join),
            flooded(self.behind, FINAL, first, follow, join),
        )

    def fits(self, state: int, period: int, size: int) -> bool:
        """Whether some path through the state has this size, modulo the period."""

        def turned(bits: int, by: int) -> int:
            bits <<= by % period
            return (bits | bits >> period) & (1 << period) - 1

        if period not in self.residues:
            self.residues[period] = self.both_ways(1, turned, or_)
        to, back = (marks[state] for marks in self.residues[period])
        return any(
            to >> r & back >> (size - r) % period & 1 for r in range(to.bit_length())
        )

    def exclusion(self, size: int) -> Exclusion:
        cycles = [
            i
            for i, (part, period) in enumerate(self.cyclic)
            if self.shortest[i] > size
            or not (period == 1 or self.fits(part[0], period, size))
        ]
        return Exclusion(tuple(cycles), bisect_left(self.short, (size,)))

    def without(
        self, exclusion: Exclusion, log_weights: list[list[float]]
    ) -> list[list[float]]:
        """The logarithms of the moves' weights, with no weight for those ruled out."""
        kept = [list(row) for row in log_weights]
        for _, state, i in self.short[: exclusion.short]:
            kept[state][i] = -inf
        for cycle in exclusion.cycles:
            for state in self.cyclic[cycle][0]:
                kept[state] = [-inf] * len(kept[state])
        return kept

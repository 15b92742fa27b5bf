"""A large automaton's paths of exactly one size: their number and mean counts."""

from __future__ import annotations

from collections import defaultdict, deque
from math import frexp, inf, ldexp
from typing import NamedTuple

import numpy as np

from specc.model.automata import FINAL, INITIAL, Automaton
from specc.model.terms import NoTermError
from specc.oracle.arrays import exps, indices
from specc.oracle.equations import Equations
from specc.oracle.fitting import Vector
from specc.oracle.sparse import Floats, Indices, totals
from specc.oracle.steady import log
from specc.progress import tick

MOST_CELLS = 2 * 10**7  # of the table


def path_counts(automaton: Automaton, top: int) -> list[int]:
    """How many paths there are of each size up to `top`."""
    moves, counts = automaton.moves, []
    longest = min(max(move.size for row in moves for move in row), top)
    rows = deque[list[int]](maxlen=longest + 1)  # `rows[k]` is for k atoms fewer.
    for size in range(top + 1):
        tick()
        rows.appendleft([0] * len(moves))
        recent = list(rows)
        for state in automaton.order:
            fitting = (move for move in moves[state] if move.size <= size)
            ways = [m.ways * recent[m.size][m.target] for m in fitting]
            recent[0][state] = sum(ways) + (state == FINAL and not size)
        counts.append(recent[0][INITIAL])
    return counts


class Group(NamedTuple):
    """Moves of one size that can be taken at once, with their places among all."""

    size: int
    places: Indices
    states: Indices
    targets: Indices


class PathMeans:
    """A table of the ways to end, by size, and then one pass back from the start.

    The moves are the monomials of `equations`, in `groups`: those of each positive size,
    then those of size 0 by their distance from the former.
    """

    precision = 1e-11

    def __init__(
        self,
        automaton: Automaton,
        equations: Equations,
        fixed: dict[str, float],
        keys: list[str],
        size: int,
    ) -> None:
        self.equations, self.keys, self.size = equations, keys, size
        self.fixed = {key: log(weight) for key, weight in fixed.items()}
        depths, starts = [0] * equations.count, equations.starts.tolist()
        groups = defaultdict(list)
        for state in automaton.order:
            for i, move in enumerate(automaton.moves[state], starts[state]):
                depth = 0 if move.size else depths[move.target] + 1
                depths[state] = max(depths[state], depth)
                groups[depth, move.size].append((i, state, move.target))
        self.groups = [
            Group(key[1], *map(indices, zip(*groups[key]))) for key in sorted(groups)
        ]

    def cost(self) -> float:
        """Roughly the microseconds that one call takes."""
        if self.size * self.equations.count > MOST_CELLS:
            return inf
        passes = len(self.groups) * (20 + self.equations.count / 1000)
        return self.size * (passes + len(self.equations.owners) / 100)

    def __call__(self, logs: Vector) -> Vector:
        equations = self.equations
        weights = exps(equations.log_weights(self.fixed | dict(zip(self.keys, logs))))
        with np.errstate(all="ignore"):
            table = Ways(self.groups, weights, self.size, equations.count)
            uses = table.uses()
        if not (table.rows[-1, INITIAL] > 1e-250 and np.isfinite(uses).all()):
            raise NoTermError("floats cannot hold this table")
        return equations.counts(uses, self.keys)


class Ways:
    """From the state q, the ways to end in r atoms weigh `rows[r, q]` * 2^`twos[r]`."""

    def __init__(
        self, groups: list[Group], weights: Floats, top: int, count: int
    ) -> None:
        self.groups = [(group, weights[group.places]) for group in groups]
        self.rows, self.twos = np.zeros((top + 1, count)), [0] * (top + 1)
        self.rows[0, FINAL] = 1.0
        for left, row in enumerate(self.rows):
            self.twos[left] = self.twos[left - 1]
            for (size, _, states, targets), own in self.groups:
                if size <= left:
                    ways = totals(states, own * self.rows[left - size][targets], count)
                    row += ways * self.scale(left, size)
            shift = max(frexp(row.max())[1], -900)
            row *= ldexp(1.0, -shift)
            self.twos[left] += shift

    def scale(self, left: int, size: int) -> float:
        return ldexp(1.0, min(self.twos[left - size] - self.twos[left], 900))

    def uses(self) -> Floats:
        """How often, in the mean, a path of the top size takes each move."""
        top, count = len(self.rows) - 1, self.rows.shape[1]
        ahead = defaultdict[int, Floats](lambda: np.zeros(count))
        ahead[top][INITIAL] = 1.0 / self.rows[top, INITIAL]
        flows = [np.zeros(len(own)) for _, own in self.groups]
        backwards = list(zip(self.groups, flows))[::-1]
        for left in reversed(range(top + 1)):
            for ((size, _, states, targets), own), flow in backwards:
                if size <= left:
                    arriving = ahead[left][states] * own * self.scale(left, size)
                    flow += arriving * self.rows[left - size][targets]
                    ahead[left - size] += totals(targets, arriving, count)
            ahead.pop(left, None)
        places = np.concatenate([group.places for group, _ in self.groups])
        return totals(places, np.concatenate(flows), len(places))

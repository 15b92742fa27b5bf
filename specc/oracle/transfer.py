"""A large automaton's paths of exactly one size: their number and mean counts."""

from __future__ import annotations

from collections import defaultdict, deque
from math import frexp, ldexp

import numpy as np

from specc.oracle.arrays import exps, indices
from specc.oracle.equations import Equations
from specc.oracle.fitting import Vector
from specc.oracle.sparse import totals
from specc.oracle.steady import log
from specc.progress import tick
from specc.runtime.automata import FINAL, INITIAL, Automaton
from specc.runtime.terms import NoTermError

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
            ways = [recent[m.size][m.target] for m in moves[state] if m.size <= size]
            recent[0][state] = sum(ways) + (state == FINAL and not size)
        counts.append(recent[0][INITIAL])
    return counts


class PathMeans:
    """A table of the ways to end, by size, and then one pass back from the start.

    The moves are the monomials of `equations`, in `groups` that can be taken at once:
    those of each positive size, then those of size 0 by their distance from the former.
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
            (key[1], *map(indices, zip(*groups[key]))) for key in sorted(groups)
        ]

    def cost(self) -> float:
        """Roughly the microseconds that one call takes."""
        if self.size * self.equations.count > MOST_CELLS:
            return float("inf")
        passes = len(self.groups) * (20 + self.equations.count / 1000)
        return self.size * (passes + len(self.equations.owners) / 100)

    def __call__(self, logs: Vector) -> Vector:
        equations, count = self.equations, self.equations.count
        weights = exps(equations.log_weights(self.fixed | dict(zip(self.keys, logs))))
        groups = [(*group, weights[group[1]]) for group in self.groups]
        rows, twos = np.zeros((self.size + 1, count)), [0] * (self.size + 1)
        rows[0, FINAL] = 1.0

        def scale(left: int, size: int) -> float:
            return ldexp(1.0, min(twos[left - size] - twos[left], 900))

        with np.errstate(all="ignore"):
            for left, row in enumerate(rows):  # True entries are 2^twos times these.
                twos[left] = twos[left - 1]
                for size, _, states, targets, own in groups:
                    if size <= left:
                        ways = totals(states, own * rows[left - size][targets], count)
                        row += ways * scale(left, size)
                shift = frexp(row.max())[1]
                row *= ldexp(1.0, -max(shift, -900))
                twos[left] += max(shift, -900)
            if not rows[-1, INITIAL] > 1e-250:
                raise NoTermError("floats cannot hold this table")

            ahead = defaultdict[int, np.ndarray](lambda: np.zeros(count))
            ahead[self.size][INITIAL] = 1.0 / rows[-1, INITIAL]
            flows = [np.zeros(len(group[1])) for group in groups]
            for left in reversed(range(self.size + 1)):
                for (size, _, states, targets, own), flow in zip(
                    groups[::-1], flows[::-1]
                ):
                    if size <= left:
                        arriving = ahead[left][states] * own * scale(left, size)
                        flow += arriving * rows[left - size][targets]
                        ahead[left - size] += totals(targets, arriving, count)
                ahead.pop(left, None)
        uses = np.zeros(len(weights))
        for group, flow in zip(groups, flows):
            uses[group[1]] = flow
        if not np.isfinite(uses).all():
            raise NoTermError("floats cannot hold this table")
        return equations.counts(uses, self.keys)

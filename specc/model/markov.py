"""The Boltzmann sampler of an automaton, as a Markov chain that can end on time."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import cached_property
from itertools import accumulate
from math import exp, inf, log
from operator import truediv
from typing import Any

from specc.model.automata import FINAL, INITIAL, Automaton, Move
from specc.model.potentials import potentials
from specc.model.run import Run, collector_paused

MOST_ENDINGS = 300_000  # choices near the end that are kept, once worked out


def conditioned(
    moves: list[list[Move]], weights: list[list[Any]], values: Sequence[Any]
) -> list[list[float]]:
    """The probability of each move, given a value for each state (Doob's transform)."""
    return [
        [float(own and weight * values[m.target] / own) for m, weight in zip(out, row)]
        for own, out, row in zip(values, moves, weights)
    ]


def wander(
    run: Run, moves: list[list[Move]], odds: list[list[float]], length: int
) -> tuple[list[Move], int, int]:
    """Walk until the size reaches `length`: the path, its size and its last state.

    That state is INITIAL if the chain gave up.
    """
    random, path = run.rng.random, list[Move]()
    state, size = INITIAL, 0
    try:
        while size < length:
            move = moves[state][bisect(odds[state], random())]
            path.append(move)
            state = move[0]
            size += move[1]
    except IndexError:  # No move was chosen.
        state = FINAL if state == FINAL else INITIAL
    run.work += len(path) // 3 + 2
    return path, size, state


class MarkovChain:
    """A path of size n and weight w has the probability w x^n / e^`log_total`.

    These may sum to less than 1. `rows[r][q]` is the probability of ending from the
    state q with exactly r atoms more. Raises `Divergent` if x is too large.
    """

    def __init__(
        self, automaton: Automaton, log_weights: list[list[float]], log_x: float
    ) -> None:
        self.automaton, self.moves = automaton, automaton.moves
        self.rows: list[array[float]] = []
        self.landings: dict[int, Landing] = {}  # by depth
        self.endings: dict[int, tuple[list[float], list[Move]]] = {}
        logs = [
            [own + move.size * log_x for move, own in zip(moves, owns)]
            for moves, owns in zip(self.moves, log_weights)
        ]
        distinct = {a for row in logs for a in row}
        try:
            if any(300.0 < abs(a) < inf for a in distinct):
                raise ArithmeticError
            self.solve(logs, {a: exp(a) for a in distinct}, 1.0)
        except ArithmeticError:
            with localcontext(Context(19, Emax=MAX_EMAX, Emin=MIN_EMIN)):
                self.solve(logs, {a: Decimal(a).exp() for a in distinct}, Decimal(1))

    def solve(
        self, logs: list[list[float]], powers: dict[float, Any], one: Any
    ) -> None:
        with collector_paused():
            weights = [[powers[a] for a in row] for row in logs]
            values = potentials(self.automaton, weights, one)
            self.chances = conditioned(self.moves, weights, values)
        total = values[INITIAL]
        if total.__class__ is Decimal:
            self.log_total = float(total.ln())
        else:
            self.log_total = log(total) if total else -inf

    @cached_property
    def odds(self) -> list[list[float]]:
        return [list(accumulate(chances)) for chances in self.chances]

    @cached_property
    def edges(self) -> list[tuple[int, list[tuple[int, int, float]]]]:
        """(state, target, probability) by size of move, largest first."""
        groups: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
        for state in self.automaton.order:
            for move, chance in zip(self.moves[state], self.chances[state]):
                group, ends = groups[move.size], (state, move.target)
                group[ends] = group.get(ends, 0.0) + chance
        return [
            (size, [(*ends, chance) for ends, chance in groups[size].items() if chance])
            for size in sorted(groups, reverse=True)
        ]

    def next_row(self, rows: list[array[float]], final: float, beyond: float) -> None:
        """Add a row, given its value at the final state and that of negative rows."""
        row, left = [0.0] * len(self.moves), len(rows)
        row[FINAL] = final
        for size, edges in self.edges:
            if size <= left or beyond:
                later: Sequence[float] = row
                if size:
                    later = rows[left - size] if size <= left else [beyond] * len(row)
                for state, target, chance in edges:
                    row[state] += chance * later[target]
        rows.append(array("d", row))

    def fill(self, depth: int) -> None:
        while len(self.rows) <= depth:
            self.next_row(self.rows, float(not self.rows), 0.0)

    def survival(self, length: int) -> Sequence[float]:
        """For each state, the probability of going on for at least this many atoms."""
        rows = [array("d", [1.0]) * len(self.moves)]
        while len(rows) <= length:
            self.next_row(rows, 0.0, 1.0)
        return rows[-1]

    def ending(self, state: int, left: int) -> tuple[list[float], list[Move]]:
        options = [
            (chance * self.rows[left - move.size][move.target], move)
            for move, chance in zip(self.moves[state], self.chances[state])
            if move.size <= left
        ]
        sums = list(accumulate([odds for odds, _ in options if odds]))
        found = [s / sums[-1] for s in sums[:-1]], [m for odds, m in options if odds]
        if len(self.endings) < MOST_ENDINGS:
            self.endings[left * len(self.moves) + state] = found
        return found

    def finish(self, run: Run, path: list[Move], state: int, left: int) -> list[Move]:
        """Lead the path to its end in exactly so many atoms more, by the table."""
        random, known, count = run.rng.random, self.endings.get, len(self.moves)
        run.work += left // 3
        while state != FINAL:
            odds, moves = known(left * count + state) or self.ending(state, left)
            move = moves[bisect(odds, random())]
            path.append(move)
            state = move[0]
            left -= move[1]
        return path


class Landing:
    """Paths of an exact size, from a table that is only `depth` rows long.

    The chain runs freely until it is that near the end, where it is kept in proportion to
    its chance of ending on time. The table then makes it do so. If `guided`, the free part
    leans towards the states that last, and the chance of being kept makes up for it.
    """

    def __init__(self, chain: MarkovChain, depth: int, guided: bool) -> None:
        self.chain, self.depth, self.odds = chain, depth, chain.odds
        chain.fill(depth)
        first = max(depth - max(chain.edges[0][0], 1) + 1, 0)  # A move may overshoot.
        self.lean = [1.0] * len(chain.moves)
        if guided:
            lasting = chain.survival(first)
            self.lean = [chance + lasting[INITIAL] / 4 + 1e-290 for chance in lasting]
            chances = conditioned(chain.moves, chain.chances, self.lean)
            self.odds = [list(accumulate(row)) for row in chances]
        rows = chain.rows[first : depth + 1]
        self.bound = max(max(map(truediv, row, self.lean)) for row in rows)

    def attempt(self, run: Run, size: int) -> list[Move] | None:
        chain = self.chain
        path, done, state = wander(run, chain.moves, self.odds, size - self.depth)
        if state == INITIAL or not 0 <= size - done <= self.depth:
            return None
        chance = chain.rows[size - done][state] / self.lean[state]
        kept = run.rng.random() * self.bound < chance
        return chain.finish(run, path, state, size - done) if kept else None

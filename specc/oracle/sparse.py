"""Solving y = J y + r for a large sparse J >= 0, with the same digits on every machine.

Unknowns with few neighbours are eliminated, many at a time, which disposes of chains,
rings and bands. What is left is well connected, so GMRES converges quickly on it.
Neither SuperLU nor BLAS is used: one fills in on such graphs, and both vary by machine.
"""

from __future__ import annotations

from math import fsum, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

MOST_ROUNDS = 400
RESTART, MOST_RESTARTS = 120, 40


def totals(places: Indices, amounts: Floats, length: int) -> Floats:
    """The sum of the amounts at each place, taken in order."""
    return np.bincount(places, amounts, length).astype(np.float64, copy=False)


def total(amounts: Floats) -> float:
    """Their sum, taken in order. The order of `np.sum` varies with NumPy's version."""
    return float(np.cumsum(amounts)[-1]) if len(amounts) else 0.0


def spans(starts: Indices, lengths: Indices) -> Indices:
    """The ranges that have these starts and lengths, end to end."""
    offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    found: Indices = offsets + np.arange(len(offsets))
    return found


class Entries(NamedTuple):
    """Some entries of a matrix: where they are among all, their rows and columns."""

    places: Indices
    rows: Indices
    columns: Indices


class Round(NamedTuple):
    """The elimination of some unknowns, none of which is in another's equation.

    Each entry of the next matrix is a sum, by `merged`, of entries that are `kept` and of
    products of an entry into an unknown (`left`) with one out of it (`right`).
    """

    loops: Entries
    ins: Entries
    outs: Entries
    chosen: Indices
    kept: Indices
    left: Indices
    right: Indices
    merged: Indices


class Elimination:
    """A plan for the matrices that have entries at these places, which may repeat."""

    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self.count, self.rounds = count, list[Round]()
        self.merged = self.set_entries(rows, columns)
        self.alive = np.ones(count, bool)
        room, allowance = len(self.rows) * 3 // 2 + 30_000, 0
        while len(self.rounds) < MOST_ROUNDS and len(self.rows) < room:
            chosen, left = self.cheap(allowance), int(self.alive.sum())
            if chosen.sum() * 50 > left or (chosen.any() and allowance > 1000):
                self.eliminate(chosen)
            elif allowance > 1000:
                break
            else:
                allowance = 2 * allowance + 1
        self.core = np.flatnonzero(self.alive)

    def set_entries(self, rows: Indices, columns: Indices) -> Indices:
        codes, merged = np.unique(rows * self.count + columns, return_inverse=True)
        self.rows, self.columns = np.divmod(codes, self.count)
        return merged

    def cheap(self, allowance: int) -> NDArray[np.bool_]:
        """Unknowns that add at most so many entries, and fewer than their neighbours."""
        apart = self.rows != self.columns
        rows, columns = self.rows[apart], self.columns[apart]
        outs, ins = (np.bincount(a, minlength=self.count) for a in (rows, columns))
        growth = ins * outs - ins - outs
        chosen: NDArray[np.bool_] = self.alive & (growth <= allowance)
        shuffled = np.arange(self.count) * 2654435761 % 2**32  # all different
        rank = np.clip(growth, -1, allowance) * 2**32 + shuffled
        rivals = chosen[rows] & chosen[columns]
        chosen[np.where(rank[rows] > rank[columns], rows, columns)[rivals]] = False
        return chosen

    def eliminate(self, chosen: NDArray[np.bool_]) -> None:
        rows, columns = self.rows, self.columns
        out, into = chosen[rows], chosen[columns]
        loops, ins, outs, kept = (
            Entries(np.flatnonzero(mask), rows[mask], columns[mask])
            for mask in (out & into, into & ~out, out & ~into, ~out & ~into)
        )
        degrees = np.bincount(outs.rows, minlength=self.count)
        starts = np.cumsum(degrees) - degrees
        left = np.repeat(np.arange(len(ins.rows)), degrees[ins.columns])
        right = spans(starts[ins.columns], degrees[ins.columns])
        merged = self.set_entries(
            np.concatenate([kept.rows, ins.rows[left]]),
            np.concatenate([kept.columns, outs.columns[right]]),
        )
        gone = np.flatnonzero(chosen)
        self.rounds.append(
            Round(loops, ins, outs, gone, kept.places, left, right, merged)
        )
        self.alive &= ~chosen

    def solve(self, entries: Floats, right: Floats, tolerance: float) -> Floats | None:
        """None if the spectral radius is seen to be 1 or more."""
        entries, y, uses = totals(self.merged, entries, 0), right.copy(), []
        for step in self.rounds:
            loops, ins, outs = step[:3]
            pivots = 1.0 - entries[loops.places]
            if len(pivots) and not pivots.min() > 0.0:
                return None
            y[loops.rows] /= pivots
            onward, inward = entries[outs.places], entries[ins.places]
            if len(pivots):
                divisors = np.ones(self.count)
                divisors[loops.rows] = pivots
                onward /= divisors[outs.rows]
            np.add.at(y, ins.rows, inward * y[ins.columns])
            products = inward[step.left] * onward[step.right]
            uses.append((outs, onward))
            entries = totals(step.merged, np.append(entries[step.kept], products), 0)
        if len(self.core):
            rank = np.cumsum(self.alive) - 1
            matrix = Matrix(rank[self.rows], rank[self.columns], entries)
            solution = gmres(matrix, y[self.core], tolerance)
            if solution is None:
                return None
            y[self.core] = solution
        for outs, onward in reversed(uses):
            np.add.at(y, outs.rows, onward * y[outs.columns])
        return y


class Matrix(NamedTuple):
    rows: Indices
    columns: Indices
    entries: Floats

    def residue(self, y: Floats) -> Floats:
        """y - J y"""
        return y - totals(self.rows, self.entries * y[self.columns], len(y))


def norm(vector: Floats) -> float:
    return sqrt(total(vector * vector))


def gmres(matrix: Matrix, right: Floats, tolerance: float) -> Floats | None:
    """Saad and Schultz (1986), restarted. None if it gets nowhere."""
    y, goal = np.zeros(len(right)), tolerance * norm(right)
    for _ in range(MOST_RESTARTS):
        residual = right - matrix.residue(y)
        if norm(residual) <= max(goal, 1e-14 * norm(y)):
            return y
        y += krylov_step(matrix, residual, goal)
    return y if norm(right - matrix.residue(y)) < 0.01 * norm(right) else None


def krylov_step(matrix: Matrix, residual: Floats, goal: float) -> Floats:
    misses = [norm(residual)]
    basis = [residual / misses[0]]
    triangle: list[list[float]] = []
    rotations: list[tuple[float, float]] = []
    while True:
        vector, column = matrix.residue(basis[-1]), []
        for other in basis:
            column.append(total(vector * other))
            vector -= column[-1] * other
        for i, (cos, sin) in enumerate(rotations):
            a, b = column[i : i + 2]
            column[i : i + 2] = cos * a + sin * b, cos * b - sin * a
        rest = norm(vector)
        pivot = sqrt(column[-1] * column[-1] + rest * rest) or 1e-300
        cos, sin = column[-1] / pivot, rest / pivot
        rotations.append((cos, sin))
        triangle.append([*column[:-1], pivot])
        misses[-1:] = cos * misses[-1], -sin * misses[-1]
        stalled = abs(misses[-1]) < 1e-15 * abs(misses[0]) / min(pivot, 1.0)
        if abs(misses[-1]) <= goal or stalled or len(basis) == RESTART:
            break
        basis.append(vector / rest)
    step, shares = np.zeros(len(residual)), [0.0] * len(basis)
    for i in reversed(range(len(basis))):
        later = [triangle[j][i] * shares[j] for j in range(i + 1, len(basis))]
        shares[i] = (misses[i] - fsum(later)) / triangle[i][i]
        step += shares[i] * basis[i]
    return step

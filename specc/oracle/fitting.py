"""Finding the weights under which some counts have given means.

With the logarithms of the weights as unknowns, the means are the gradient of a convex
function, and their covariance is its Hessian (Bendkowski, Bodini and Dovgal 2018). So
Newton's method with a line search converges from anywhere. It takes no step along a
direction in which the counts cannot vary: that is how dependent targets are met.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from math import copysign, fsum, inf, sqrt
from typing import NamedTuple

from specc.oracle.steady import dot
from specc.progress import tick

Vector = list[float]
Matrix = list[Vector]
Means = Callable[[Vector], Vector]  # from the logarithms of the weights

FLAT = 1e-6  # a variance, as a share of the mean, that counts as none
LARGEST_LOG = 230.0  # Weights stay between 1e-100 and 1e100.


class Fit(NamedTuple):
    logs: Vector
    means: Vector


def is_met(mean: float, target: float, rounding: float = 1.0) -> bool:
    """Counts are whole and shares have few decimals, so a target may be a little off."""
    return abs(mean - target) <= rounding + 0.002 * target


def moved(point: Sequence[float], direction: Sequence[float], step: float) -> Vector:
    return [a + step * b for a, b in zip(point, direction)]


def covariance(means: Means, at: Fit, guess: Matrix | None = None) -> Matrix:
    """By differences, over steps that are small beside 1 / the standard deviation."""
    columns = []
    for i, mean in enumerate(at.means):
        step = 1e-3 / sqrt(100.0 + max(mean, guess[i][i] if guess else 0.0))
        there = means([a + step * (i == j) for j, a in enumerate(at.logs)])
        columns.append([change / step for change in moved(there, at.means, -1.0)])
    pairs = zip(columns, zip(*columns))
    return [[(a + b) / 2 for a, b in zip(*pair)] for pair in pairs]


def principal_axes(matrix: Matrix) -> list[tuple[float, Vector]]:
    """The eigenvalues and eigenvectors of a symmetric matrix, by Jacobi's rotations."""
    n, rows = len(matrix), [list(row) for row in matrix]
    axes = [[float(i == j) for j in range(n)] for i in range(n)]
    negligible = 1e-14 * fsum([abs(rows[i][i]) for i in range(n)]) + 1e-30
    for _ in range(12):
        for p, q in combinations(range(n), 2):
            if abs(rows[p][q]) <= negligible:
                continue
            cot = (rows[q][q] - rows[p][p]) / (2 * rows[p][q])
            tan = copysign(1.0, cot) / (abs(cot) + sqrt(cot * cot + 1.0))
            cos = 1.0 / sqrt(tan * tan + 1.0)
            sin = tan * cos
            for table in rows, axes:
                pairs = list(zip(table[p], table[q]))
                table[p] = [cos * a - sin * b for a, b in pairs]
                table[q] = [sin * a + cos * b for a, b in pairs]
            for row in rows:
                a, b = row[p], row[q]
                row[p], row[q] = cos * a - sin * b, sin * a + cos * b
    return [(rows[i][i], axes[i]) for i in range(n)]


def updated(hessian: Matrix, before: Fit, after: Fit) -> Matrix:
    """The Hessian, corrected by what one step has shown (BFGS)."""
    step = moved(after.logs, before.logs, -1.0)
    seen = moved(after.means, before.means, -1.0)
    foreseen = [dot(row, step) for row in hessian]
    gain, loss = dot(seen, step), dot(foreseen, step)
    if min(gain, loss) <= 0.0:
        return hessian
    return [
        moved(moved(row, seen, a / gain), foreseen, -b / loss)
        for row, a, b in zip(hessian, seen, foreseen)
    ]


class Fitter:
    """`precision` is the relative error of `means`, at which the iteration ends."""

    def __init__(self, means: Means, targets: Vector, precision: float) -> None:
        self.means, self.targets, self.precision = means, targets, precision

    def at(self, logs: Vector) -> Fit:
        tick()
        logs = [max(-LARGEST_LOG, min(a, LARGEST_LOG)) for a in logs]
        return Fit(logs, self.means(logs))

    def slope(self, fit: Fit, direction: Vector) -> float:
        """Positive for as long as going in this direction helps."""
        return dot(direction, moved(self.targets, fit.means, -1.0))

    def newton(self, fit: Fit, hessian: Matrix) -> tuple[Vector, float, Vector]:
        """Newton's step, the error that it may mend, and the way to mend the rest."""
        scales = [sqrt(max(pair)) for pair in zip(self.targets, fit.means)]
        scaled = [
            [entry / (a * b) for entry, b in zip(row, scales)]
            for row, a in zip(hessian, scales)
        ]
        misses = [(t - m) / s for t, m, s in zip(self.targets, fit.means, scales)]
        longest = 2.0 + max(map(abs, fit.logs)) / 4
        step = error = rest = [0.0] * len(scales)
        for variance, axis in principal_axes(scaled):
            miss, direction = dot(axis, misses), [a / s for a, s in zip(axis, scales)]
            if variance < FLAT:
                rest = moved(rest, direction, miss)
                continue
            length = min(abs(miss) / variance, longest / max(map(abs, direction)))
            step = moved(step, direction, copysign(length, miss))
            error = moved(error, direction, miss)
        return step, max(map(abs, error)), rest

    def advance(self, start: Fit, direction: Vector) -> Fit:
        """The whole step, or if that goes too far, the part of it that helps."""
        first = self.slope(start, direction)
        lo, hi, above, below, length = 0.0, 1.0, first, 0.0, 1.0
        for _ in range(50):
            fit = self.at(moved(start.logs, direction, length))
            slope = self.slope(fit, direction)
            if slope >= -0.1 * first and (length == 1.0 or slope <= 0.3 * first):
                break
            if slope > 0.0:
                lo, above = length, slope
            else:
                hi, below = length, slope
            length = lo + (hi - lo) * max(0.25, min(above / (above - below), 0.75))
        return fit

    def explore(self, start: Fit, direction: Vector) -> Fit | None:
        """Cross a plateau, where what is wanted is too rare to vary. None if endless."""
        first, norm = self.slope(start, direction), max(map(abs, direction))
        for length in (1.0, 4.0, 16.0, 64.0) if first > 0.0 else ():
            step = [length * a / norm for a in direction]
            far = self.at(moved(start.logs, step, 1.0))
            if self.slope(far, direction) < 0.5 * first:
                return self.advance(start, step)
        return None

    def fit(self, logs: Vector) -> Fit:
        """Weights whose means are the targets, or as near to them as can be found."""
        fit, last, explorations = self.at(logs), inf, 2 * len(logs) + 2
        hessian, fresh = covariance(self.means, fit), True
        for _ in range(150):
            step, error, rest = self.newton(fit, hessian)
            stuck = error > last / 2
            settled = error < self.precision * (100 if stuck else 1)
            pairs = zip(fit.means, self.targets)
            met = all(is_met(m, t, min(t / 2, 1.0)) for m, t in pairs)
            if settled and met and (fresh or max(map(abs, rest)) < 1e-6):
                break
            if (stuck or settled) and not fresh:
                hessian, fresh = covariance(self.means, fit, hessian), True
                continue
            explorations -= settled
            after = self.explore(fit, rest) if settled else self.advance(fit, step)
            if after is None or after.logs == fit.logs or explorations < 0:
                break
            hessian, fresh = updated(hessian, fit, after), False
            fit, last = after, 0.0 if settled else error
        return fit

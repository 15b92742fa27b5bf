"""Mean counts under the Boltzmann law, at the x that gives a mean size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf
from typing import NamedTuple

from specc.model.terms import NoTermError
from specc.oracle.fitting import Vector, moved
from specc.oracle.steady import dot, exp, log

# From the logarithms of the weights and of x to the mean size, then each mean count.
Moments = Callable[[Vector, float], Vector | None]  # None where the series diverges

# Some such power of the mean size is nearly linear in log x. The first goes with a
# square-root singularity, the second with a pole, and 0 stands for the logarithm.
POWERS = (-2.0, -1.0, -0.5, 0.0, 1.0)


class Point(NamedTuple):
    log_x: float
    excess: float  # of the mean size over the least size
    counts: Vector


def extrapolated(a: Point, b: Point, excess: float, power: float) -> float:
    """The log x for this excess, if its power is linear in log x."""

    def height(value: float) -> float:
        ratio = log(value / a.excess)
        return exp(power * ratio) - 1.0 if power else ratio

    rise = height(b.excess)
    return a.log_x + (b.log_x - a.log_x) * height(excess) / rise if rise else inf


def fitting_power(a: Point, b: Point, c: Point) -> float:
    return min(POWERS, key=lambda p: abs(extrapolated(a, b, c.excess, p) - c.log_x))


class Approach:
    """The search for one mean size, which ends early if the singularity is in the way.

    `points` are those found, the nearest first.
    """

    def __init__(
        self,
        moments: Callable[[float], Vector | None],
        least: float,
        excess: float,
        tolerance: float = 1e-8,
    ) -> None:
        self.tolerance = tolerance
        self.moments, self.least, self.excess = moments, least, excess
        self.points: list[Point] = []
        self.lo, self.hi, self.power = -inf, inf, POWERS[0]
        self.setbacks = 0

    def miss(self, point: Point) -> float:
        return abs(log(point.excess / self.excess))

    def visit(self, log_x: float) -> None:
        try:
            found = self.moments(log_x)
        except NoTermError:  # This x may be further on than there is any need to go.
            found, self.setbacks = None, self.setbacks + 1
            if self.setbacks > 3:
                raise
        if found is not None:
            point = Point(log_x, max(found[0] - self.least, 1e-12), found[1:])
            self.points = sorted([point, *self.points], key=self.miss)
        if found is None or point.excess > self.excess:
            self.hi = log_x
        else:
            self.lo = log_x

    def guess(self) -> float:
        """Where to look next. It stops a little short of what is far, and may diverge."""
        best, second, *others = self.points
        if others:
            self.power = fitting_power(best, second, others[0])
        wild = not 1e-4 < best.excess / second.excess < 1e4  # too far apart to tell
        step = extrapolated(best, second, self.excess, 0.0 if wild else self.power)
        step -= best.log_x
        return best.log_x + step * (0.98 if self.excess > 8 * best.excess else 1.0)

    def run(self, log_x: float, stride: float) -> Approach:
        """Search from `log_x`, which may be about `stride` too small or too large."""
        self.visit(log_x)
        for _ in range(200):
            guess = self.guess() if self.points[1:] else inf
            if self.points[1:] and self.lo > -inf:
                peaked = self.power == POWERS[0] and self.points[0].excess < 1e7
                close = 1e-9 if peaked else 1e-14
                near = min(abs(guess - self.points[0].log_x), self.hi - self.lo)
                if self.miss(self.points[0]) < self.tolerance or near < close:
                    return self
            elif self.points[1:] and self.miss(self.points[0]) < self.tolerance:
                return self
            stride *= 4
            if self.lo == -inf:
                guess = max(guess, self.hi - stride) if guess < self.hi else -inf
                self.visit(guess if guess > -inf else self.hi - stride)
            elif self.hi == inf:
                self.visit(min(guess if guess > self.lo else inf, self.lo + stride))
            else:
                inside = self.lo < guess < self.hi
                self.visit(guess if inside else (self.lo + self.hi) / 2)
            if max(self.lo, -self.hi) > 1e4:
                break
        raise NoTermError("no value of x gives this mean size")

    def slopes(self) -> Vector:
        """What each further atom adds to the counts."""
        best, *others = self.points
        apart = (p for p in others if abs(p.excess / best.excess - 1.0) > 1e-6)
        other = next(apart, others[-1])
        rise = other.excess - best.excess or inf
        return [(b - a) / rise for a, b in zip(best.counts, other.counts)]


class BoltzmannMeans:
    """The mean counts when the mean size is `size`, as a function of the weights.

    Close to the singularity, counts are linear in the size. So a size that floats cannot
    reach, or that no x gives, is extrapolated to.
    """

    precision = 1e-7

    def __init__(self, moments: Moments, size: float, least: int, most: float) -> None:
        self.moments, self.size, self.least, self.most = moments, size, least, most
        self.last: tuple[Vector, Approach] | None = None

    def approach(self, logs: Vector) -> Approach:
        """Each search starts where the last one suggests."""
        excess = max(min(self.size, self.most - 0.1) - self.least, 0.1)
        search = Approach(partial(self.moments, logs), self.least, excess)
        log_x, stride = -1.0 - max([0.0, *logs]), 0.1
        if self.last:
            before, last = self.last
            change, best = moved(logs, before, -1.0), last.points[0]
            shares = [count / (best.excess + self.least) for count in best.counts]
            doubt = dot(change, change) + dot(map(abs, change), shares) / excess
            stride = min(doubt + 1e-8, 1.0) / 8
            log_x = best.log_x - dot(change, shares) - 8 * stride
            search.power = last.power
        self.last = logs, search.run(log_x, stride)
        return search

    def __call__(self, logs: Vector) -> Vector:
        if self.least == self.most:
            return (self.moments(logs, 0.0) or [])[1:]
        search = self.approach(logs)
        best = search.points[0]
        missing = self.size - self.least - best.excess
        return [max(m, 0.0) for m in moved(best.counts, search.slopes(), missing)]

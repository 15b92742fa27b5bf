"""Classes known by their coefficients: the sums that the oracle takes of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from math import exp, fsum, inf, log
from typing import Any

from specc.model.terms import NoTermError

FURTHEST = 1e34  # Past this n, even a tail like n^-3/2 has nothing left to add.


class Profile:
    """Coefficients c(n) whose series has the radius r.

    From `head` on, c(n) r^n is like n^exponent, and smooth along each residue of the
    period. Without an exponent, nothing is known from there on. `lib` is `math`, or its
    like in another precision.
    """

    head: int
    period = 1
    exponent: float | None = None

    def log_radius(self, lib: Any = math) -> Any:
        raise NotImplementedError

    def scaled(self, n: Any, residue: int, lib: Any = math) -> Any:
        """log(c(n) r^n). From `head` on, n need not be whole."""
        raise NotImplementedError

    def quadrature(self, lib: Any = math) -> list[tuple[Any, Any]]:
        """Pairs (n, w) such that the sum of e^w g(n) is that of c(n) r^n g(n), for any
        g like a power of n or a falling exponential.

        By Poisson's formula, a smooth sum equals an integral, and so the trapezoidal rule
        after any smooth change of variable. This one starts out as the identity and ends
        in strides that grow exponentially. The error is about e^-40.
        """
        pairs = [(n, self.scaled(n, n % self.period, lib)) for n in range(self.head)]
        firsts = range(self.head, self.head + self.period)
        for first in () if self.exponent is None else firsts:
            for step in range(500):
                ahead = lib.exp((step - 160) / 4)
                n = first + self.period * (step + ahead)
                stride = lib.log(1 + ahead / 4)
                weight = self.scaled(n, first % self.period, lib) + stride
                pairs.append((n, weight))
        return sorted(pair for pair in pairs if pair[1] > -inf)

    @cached_property
    def pairs(self) -> list[tuple[float, float]]:
        return self.quadrature()

    def tilt(self, log_x: float) -> float:
        """log(x / r), and exactly 0 where the two differ only by rounding."""
        log_radius = self.log_radius()
        tilt: float = log_x - log_radius
        return 0.0 if abs(tilt) < 4e-16 * (4.0 + abs(log_radius)) else tilt

    def converges(self, tilt: float, order: int) -> bool:
        if self.exponent is None:
            return True  # for all that is known: see `SizeLaw.log_total`
        return tilt < 0.0 or (tilt == 0.0 and self.exponent + order < -1.0)


class Fitted(Profile):
    """`values` are the first of log(c(n) r^n). The others are exponent * log n, plus for
    each residue a polynomial in (head / n)^step, whose highest term comes first."""

    def __init__(
        self,
        radius: float,
        values: Sequence[float],
        exponent: float | None = None,
        step: float = 1.0,
        tails: Sequence[Sequence[float]] = ((),),
    ) -> None:
        self.radius, self.values, self.head = radius, values, len(values)
        self.exponent, self.step = exponent, step
        self.tails, self.period = tails, len(tails)

    def log_radius(self, lib: Any = math) -> Any:
        return lib.log(self.radius)

    def scaled(self, n: Any, residue: int, lib: Any = math) -> Any:
        if n < self.head:
            return self.values[n]
        if not self.tails[residue]:
            return -inf
        log_n, total = lib.log(n), 0.0
        small = lib.exp((lib.log(self.head) - log_n) * self.step)
        for coefficient in self.tails[residue]:
            total = total * small + coefficient
        return total + self.exponent * log_n


class SizeLaw:
    """n in lo..hi with weight n^order c(n) x^n. The bounds lie within the head, or inf."""

    def __init__(
        self,
        profile: Profile,
        tilt: float,
        order: int = 0,
        lo: int = 0,
        hi: float = inf,
    ) -> None:
        self.profile, self.tilt, self.order = profile, tilt, order
        self.lo, self.hi = max(lo, order > 0), hi

    @cached_property
    def log_total(self) -> float:
        profile, tilt, order = self.profile, self.tilt, self.order
        endless = self.hi == inf
        if endless and not profile.converges(tilt, order):
            return inf
        top = self.hi if tilt > -1e-30 else min(self.hi, profile.head - 300.0 / tilt)
        pairs = [(n, w) for n, w in profile.pairs if self.lo <= n <= top]
        logs = [w + (n and n * tilt + order * log(n)) for n, w in pairs]
        most = max(logs, default=-inf)
        if endless and profile.exponent is None:
            last = [w for (n, _), w in zip(pairs, logs) if n > 0.8 * profile.head]
            if max(last, default=-inf) > most - 45.0:
                raise NoTermError(
                    "the coefficients are not known far enough for this x"
                )
        return most + log(fsum([exp(w - most) for w in logs])) if logs else -inf

    def mean(self) -> float:
        above = SizeLaw(self.profile, self.tilt, self.order + 1, self.lo, self.hi)
        return exp(above.log_total - self.log_total)

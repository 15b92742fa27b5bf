"""Classes known by their coefficients: their sums, and their Boltzmann law of sizes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import exp, fsum, inf, log
from random import Random
from typing import Any

from specc.model.terms import NoTermError
from specc.model.variates import Urn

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

    def log_weight(self, n: int) -> float:
        profile = self.profile
        if not self.lo <= n <= self.hi:
            return -inf
        scaled: float = profile.scaled(n, n % profile.period)
        return scaled + (n and n * self.tilt + self.order * log(n))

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

    def probability(self, n: int) -> float:
        return exp(self.log_weight(n) - self.log_total)

    def stretches(self) -> Iterator[tuple[int, int, float]]:
        """(first, count, the most that any of them weighs), for runs along the period."""
        profile = self.profile
        for n in range(profile.head):
            yield n, 1, self.log_weight(n)
        if profile.exponent is None or self.hi < inf:
            return
        bulge = max(profile.exponent + self.order, 0.0) / 100 + 0.01
        start, step = profile.head, profile.period
        while start < FURTHEST and start * self.tilt > -700.0:
            count = start // (4 * step) + 1
            for first in range(start, start + step):
                ends = map(self.log_weight, (first, first + (count - 1) * step))
                yield first, count, max(ends) + bulge
            start += count * step

    @cached_property
    def envelope(self) -> tuple[list[tuple[int, int, float]], Urn]:
        runs = list(self.stretches())
        masses = [count * exp(most - self.log_total) for _, count, most in runs]
        return runs, Urn(range(len(runs)), masses)

    def peak(self, lo: int) -> float:
        """A bound on the probability of any n from `lo` on."""
        step = self.profile.period
        tops = [
            most for n, count, most in self.envelope[0] if n + (count - 1) * step >= lo
        ]
        return exp(max(tops, default=-inf) - self.log_total)

    def draw(self, rng: Random) -> int:
        runs, urn = self.envelope
        while True:
            n, count, most = runs[urn.draw(rng)]
            if n < self.profile.head:
                return n
            n += rng.randrange(count) * self.profile.period
            if rng.random() < exp(self.log_weight(n) - most):
                return n

    def tally(self, rng: Random, draws: int) -> dict[int, int]:
        return Counter([self.draw(rng) for _ in range(draws)])

"""The law of the number of components in a sequence, a set or a cycle."""

from __future__ import annotations

from functools import cached_property
from math import exp, expm1, fsum, inf, lgamma, log, log1p
from random import Random

from specc.model.variates import Urn, exponential

CYCLE, SEQUENCE, SET = 0, 1, None


def log1mexp(t: float) -> float:
    """log(1 - e^t) for t < 0, to full precision."""
    return log(-expm1(t)) if t > -0.7 else log1p(-exp(t))


class Length:
    """k in lo..hi with weight A^k g(k), given log A.

    g(k) is 1/k! for the shape SET, and else (k + shape - 1)!/k!: so 1/k for CYCLE, 1
    for SEQUENCE, and the derivative in A of each shape is the next one.
    """

    def __init__(self, log_a: float, shape: int | None, lo: int, hi: float) -> None:
        self.log_a, self.shape, self.lo, self.hi = log_a, shape, lo, hi

    def derivative(self) -> Length:
        shape = None if self.shape is None else self.shape + 1
        return Length(self.log_a, shape, max(self.lo - 1, 0), self.hi - 1)

    def log_weight(self, k: int) -> float:
        power = k * self.log_a if k else 0.0
        if self.shape is None:
            return power - lgamma(k + 1)
        if self.shape == CYCLE:
            return power - log(k)
        return power + fsum([log(k + i) for i in range(1, self.shape)])

    def probability(self, k: int) -> float:
        inside = self.lo <= k <= self.hi
        return exp(self.log_weight(k) - self.log_total) if inside else 0.0

    def mode(self, least: int = 0) -> int:
        """The likeliest length from `least` on."""
        lo, a = max(self.lo, least), exp(min(self.log_a, 700.0))
        if self.shape is None:
            peak = a
        elif a < 1.0:
            peak = a * (self.shape - 1) / (1.0 - a)
        else:
            peak = self.hi if self.log_weight(int(self.hi)) > self.log_weight(lo) else 0
        return int(max(lo, min(peak, self.hi)))

    def support(self, longest: float = inf) -> range | None:
        """The lengths that are not negligible, unless there are over `longest`."""
        mode = self.mode()
        floor = self.log_weight(mode) - 50.0
        if self.shape == CYCLE and self.log_a >= 0.0:  # convex: no single peak
            return range(self.lo, int(self.hi) + 1)
        below = above = 1
        while mode - below > self.lo and self.log_weight(mode - below) > floor:
            below *= 2
        while mode + above < self.hi and self.log_weight(mode + above) > floor:
            above *= 2
        found = range(max(mode - below, self.lo), int(min(mode + above, self.hi)) + 1)
        return found if found.stop - found.start <= longest else None

    @cached_property
    def log_unbounded(self) -> float:
        """The logarithm of the total weight, were there no bounds."""
        if self.shape is None:
            return exp(self.log_a) if self.log_a < 700.0 else inf
        if self.log_a >= 0.0:
            return inf
        if self.shape != CYCLE:
            return lgamma(self.shape) - self.shape * log1mexp(self.log_a)
        return log(-log1mexp(self.log_a)) if self.log_a > -40.0 else self.log_a

    @cached_property
    def log_total(self) -> float:
        log_a, lo, hi = self.log_a, self.lo, self.hi
        if lo > hi:
            return -inf
        if lo == hi or log_a == -inf:
            return self.log_weight(lo)
        if log_a == inf or (hi == inf and self.log_unbounded == inf):
            return inf
        if self.shape == SEQUENCE and log_a:
            rate = -abs(log_a)
            top = (lo if log_a < 0.0 else hi) * log_a
            return top + log1mexp((hi - lo + 1) * rate) - log1mexp(rate)
        if hi == inf:
            whole, first = self.log_unbounded, int(self.shape == CYCLE)
            head = fsum([exp(self.log_weight(k) - whole) for k in range(first, lo)])
            if head < 0.9:
                return whole + log1p(-head)
        top = self.log_weight(self.mode())
        lengths = self.support() or ()
        return top + log(fsum([exp(self.log_weight(k) - top) for k in lengths]))

    def mean(self) -> float:
        if self.lo == self.hi:
            return self.lo
        return exp(self.log_a + self.derivative().log_total - self.log_total)

    @cached_property
    def urn(self) -> Urn | None:
        """A table of the law, unless it is wide and easy to draw without one."""
        if self.shape is None:
            easy = False
        else:
            easy = self.shape == SEQUENCE or self.log_total > self.log_unbounded - 5.0
        lengths = self.support(512 if easy else inf)
        return Urn(lengths, [self.probability(k) for k in lengths]) if lengths else None

    def draw(self, rng: Random) -> int:
        if self.urn:
            return self.urn.draw(rng)
        if self.shape == SEQUENCE:
            return self.geometric(rng)
        while True:
            if self.shape:
                rates = [-self.log_a] * self.shape
                k = sum([int(exponential(rng) / rate) for rate in rates])
            else:  # The logarithmic law is a mixture of geometric ones (Kemp 1981).
                log_rest = (1.0 - rng.random()) * log1mexp(self.log_a)
                k = 1 + int(exponential(rng) / -log1mexp(log_rest))
            if self.lo <= k <= self.hi:
                return k

    def geometric(self, rng: Random) -> int:
        span = self.hi - self.lo
        if not self.log_a:
            return self.lo + rng.randrange(int(span) + 1)
        rate = -abs(self.log_a)
        k = int(min(log1p(rng.random() * expm1((span + 1) * rate)) / rate, span))
        return self.lo + k if self.log_a < 0.0 else int(self.hi) - k

    def tally(self, rng: Random, draws: int) -> dict[int, int]:
        """How often each length comes up in so many draws."""
        if self.urn:
            return self.urn.tally(rng, draws)
        counts: dict[int, int] = {}
        for _ in range(draws):
            k = self.draw(rng)
            counts[k] = counts.get(k, 0) + 1
        return counts

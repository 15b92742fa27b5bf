"""Sums of k^-s over large integers or primes, and numbers drawn with these weights.

At order 1 each term is multiplied by log2 k, the number's length in bits.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import exp, fsum, inf, log, log1p, log2
from random import Random

from specc.model.lengths import SEQUENCE, Length

LN2 = log(2.0)
GIANT_BITS = 128  # From here on, primes follow their density to within rounding.
CELL_BITS = 24  # A giant's leading bits are drawn first, and the others if it is kept.

# B(2j) / (2j)!, for the Euler-Maclaurin formula.
BERNOULLI = (
    1 / 12,
    -1 / 720,
    1 / 30240,
    -1 / 1209600,
    1 / 47900160,
    -691 / 1307674368000,
)


def zeta_tail(s: float, start: int, order: int) -> float:
    """The sum over the integers from `start` on, which is 16 or more."""
    if s * log(start) > 600.0:
        return 0.0
    z, n = complex(s, 1e-30), float(start)  # The imaginary part carries the derivative.
    total, term = n / (z - 1.0) + 0.5, z / n
    for j, coefficient in enumerate(BERNOULLI):
        total += coefficient * term
        term *= (z + 2 * j + 1) * (z + 2 * j + 2) / (n * n)
    slope = total.imag * 1e30
    first: float = n**-s
    return first * (total.real * log2(n) - slope / LN2 if order else total.real)


def power_sum(numbers: range | list[int], s: float, order: int) -> float:
    return fsum([exp(-s * log(k)) * log2(k) ** order for k in numbers])


@cache
def moebius(n: int) -> int:
    return 1 if n == 1 else -sum([moebius(d) for d in range(1, n) if n % d == 0])


def prime_zeta(s: float, order: int) -> float:
    """The sum over all primes, by Moebius inversion of Euler's product."""

    def past_one(s: float, order: int) -> float:
        return power_sum(range(2, 16), s, order) + zeta_tail(s, 16, order)

    def term(m: int) -> float:
        rest = past_one(m * s, 0)
        return past_one(m * s, 1) / (1.0 + rest) if order else log1p(rest) / m

    return fsum([moebius(m) * term(m) for m in range(1, int(60 / s) + 3) if moebius(m)])


def giant_primes(s: float, order: int) -> float:
    """The sum over the giant primes: an integral against their density, 1 / ln x."""
    z = (s - 1.0) * GIANT_BITS * LN2
    if order:
        return exp(-z) / (s - 1.0) / LN2
    # The exponential integral E1(z). In these terms the trapezoid rule is all but exact.
    points = [exp(i / 4) for i in range(-160, int(4 * log(50.0 / z)) + 1)]
    return fsum([exp(-z * (1.0 + t)) * t / (1.0 + t) for t in points]) / 4


class ZetaLaw:
    """Numbers from 2^start on, with weight k^-s (log2 k)^order, right to the last bit.

    Each draw proposes an octave as if all its numbers were its heaviest, and a uniform
    number in it, which is then accepted with its own share of that weight.
    """

    def __init__(
        self, s: float, order: int, start: int, holds: Callable[[int], bool], odd: bool
    ) -> None:
        self.s, self.order, self.holds, self.odd = s, order, holds, odd
        self.giant_order = order - odd  # Only primes are all odd, and they thin out.
        ratio = (1.0 - s) * LN2
        self.octaves = Length(ratio, SEQUENCE + order, start, GIANT_BITS - 1)
        shape = SEQUENCE + max(self.giant_order, 0)
        self.giant_octaves = Length(ratio, shape, GIANT_BITS, inf)

    def ordinary(self, rng: Random) -> int:
        """A number that is not a giant."""
        while True:
            octave = self.octaves.draw(rng)
            k = 1 << octave | rng.getrandbits(octave) | self.odd
            share = (k / (1 << octave)) ** -self.s
            if self.order:
                share *= log2(k) / (octave + 1)
            if rng.random() < share and self.holds(k):
                return k

    def cell(self, rng: Random) -> tuple[int, int]:
        """A giant's leading bits, and how many more it has."""
        while True:
            octave = self.giant_octaves.draw(rng)
            lead = 1 << 64 | rng.getrandbits(64)
            share, bits = (lead / 2**64) ** -self.s, octave + log2(lead) - 64
            if self.giant_order:
                share *= bits / (octave + 1) if self.order else GIANT_BITS / bits
            if rng.random() < share:
                return lead >> 64 - CELL_BITS, octave - CELL_BITS

    def giant(self, rng: Random, lead: int, shift: int) -> int:
        """A number of this cell, in which the weight falls a little."""
        first = lead << shift
        while True:
            k = first | rng.getrandbits(shift) | self.odd
            share = (k / first) ** -self.s * (log2(k) / log2(first)) ** self.order
            if rng.random() < share and self.holds(k):
                return k

"""Sums of k^-s over integers or primes, and numbers drawn with these weights.

At order 1 each term is multiplied by log2 k, the number's length in bits.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterable
from functools import cache, cached_property, partial
from itertools import count, takewhile
from math import exp, expm1, fsum, inf, log, log1p, log2
from random import Random
from typing import NamedTuple

from specc.runtime.multiplicative.primes import (
    PRIME_BITS,
    TRIAL_BOUND,
    OutOfReachError,
    is_prime,
    primes_below,
)
from specc.runtime.multiplicative.totals import (
    NATS_PER_BIT,
    OVERFLOW_NATS,
    UNSEEN,
    DivergentError,
    Total,
    odds_of,
)
from specc.runtime.multiplicative.trials import DirichletTrial, LargeNumber
from specc.runtime.variates import exponential

TABLED_INTEGERS = 256  # Numbers under this are drawn from a table.
TABLED_PRIMES = TRIAL_BOUND
ZETA_START = 16  # From here on, the Euler-Maclaurin terms below give every digit.
GIANT_BITS = 128  # From here on, primes follow their density to within rounding.
CELL_BITS = 24  # A giant's leading bits are drawn first, and the others if it is kept.

# B(2j) / (2j)!, for the Euler-Maclaurin formula.
EULER_MACLAURIN = (
    1 / 12,
    -1 / 720,
    1 / 30240,
    -1 / 1209600,
    1 / 47900160,
    -691 / 1307674368000,
)


def zeta_tail(s: float, start: int, order: int) -> float:
    """The sum over the integers from `start` on, which is `ZETA_START` or more."""
    if s * log(start) > OVERFLOW_NATS:
        return 0.0
    z, n = complex(s, 1e-30), float(start)  # The imaginary part carries the derivative.
    total, term = n / (z - 1.0) + 0.5, z / n
    for j, coefficient in enumerate(EULER_MACLAURIN):
        total += coefficient * term
        term *= (z + 2 * j + 1) * (z + 2 * j + 2) / (n * n)
    slope = total.imag / z.imag / NATS_PER_BIT
    first: float = n**-s
    return first * (total.real * log2(n) - slope if order else total.real)


def zeta_terms(numbers: Iterable[int], s: float, order: int) -> float:
    return fsum([exp(-s * log(k)) * log2(k) ** order for k in numbers])


@cache
def moebius_mu(n: int) -> int:
    return 1 if n == 1 else -sum([moebius_mu(d) for d in range(1, n) if n % d == 0])


def prime_zeta(s: float, order: int) -> float:
    """The sum over all primes, by Moebius inversion of Euler's product."""

    def past_one(s: float, order: int) -> float:
        return zeta_terms(range(2, ZETA_START), s, order) + zeta_tail(
            s, ZETA_START, order
        )

    def term(m: int) -> float:
        rest = past_one(m * s, 0)
        return past_one(m * s, 1) / (1.0 + rest) if order else log1p(rest) / m

    terms = range(1, int(UNSEEN / NATS_PER_BIT / s) + 3)
    return fsum([moebius_mu(m) * term(m) for m in terms if moebius_mu(m)])


def giant_primes(s: float, order: int) -> float:
    """The sum over the giant primes: an integral against their density, 1 / ln x."""
    z = (s - 1.0) * GIANT_BITS * NATS_PER_BIT
    if order:
        return exp(-z) / (s - 1.0) / NATS_PER_BIT
    # The exponential integral E1(z). In log t, the trapezoid rule is all but exact.
    points = [exp(i / 4) for i in range(int(-4 * UNSEEN), int(4 * log(UNSEEN / z)) + 2)]
    return fsum([exp(-z * (1.0 + t)) * t / (1.0 + t) for t in points]) / 4


class NumberSet(NamedTuple):
    """`head` is drawn from a table. If the set is endless, the rest start at 2^octave.

    `beyond(s, order)` is then the weight of the ordinary ones, and that of the giants.
    """

    head: list[int]
    beyond: Callable[[float, int], tuple[float, float]] | None = None
    octave: int = 0
    without: frozenset[int] = frozenset()
    primes: bool = False


@cache
def integers_without(*without: int) -> NumberSet:
    left_out = frozenset(without)
    first = next(k for k in count(1) if k not in left_out)
    octave = (max(TABLED_INTEGERS, ZETA_START * first) - 1).bit_length()

    def beyond(s: float, order: int) -> tuple[float, float]:
        giants = zeta_tail(s, 1 << GIANT_BITS, order)
        missing = zeta_terms([k for k in without if k >> octave], s, order)
        return max(zeta_tail(s, 1 << octave, order) - giants - missing, 0.0), giants

    head = [k for k in range(1, 1 << octave) if k not in left_out]
    return NumberSet(head, beyond, octave, left_out)


@cache
def primes_without(*without: int) -> NumberSet:
    left_out = frozenset(without)
    first = next(k for k in count(2) if k not in left_out and is_prime(k))
    octave = (max(TABLED_PRIMES, ZETA_START * first) - 1).bit_length()
    head = [p for p in primes_below(1 << octave) if p not in left_out]

    def beyond(s: float, order: int) -> tuple[float, float]:
        ceiling = zeta_tail(s, 1 << octave, order)
        if ceiling <= exp(-UNSEEN) * first**-s:
            return 0.0, 0.0
        known, giants = zeta_terms([*head, *without], s, order), giant_primes(s, order)
        return min(max(prime_zeta(s, order) - known - giants, 0.0), ceiling), giants

    return NumberSet(head, beyond, octave, left_out, primes=True)


class ZetaLaw:
    """`power` copies of a number k, with weight k^-s for each; at order 1, times log2 k.

    Past the table, a draw proposes an octave as if all its numbers were its heaviest,
    and a uniform number in it, which is accepted with its own share of that weight. So
    the last bit is as random as the first, unlike that of a rounded float.
    """

    def __init__(
        self, numbers: NumberSet, s: float, power: int, order: int = 0
    ) -> None:
        self.numbers, self.s, self.power, self.order = numbers, s * power, power, order
        floor = -self.s * log(numbers.head[0]) - UNSEEN
        self.logs = [*takewhile(floor.__le__, (-self.s * log(k) for k in numbers.head))]
        self.head = numbers.head[: len(self.logs)]
        if order:
            lengths = zip(self.logs, map(log2, self.head))
            self.logs = [t + log(bits) if bits else -inf for t, bits in lengths]
        if numbers.beyond:
            if self.s <= 1.0:
                raise DivergentError
            self.logs += [log(w) if w else -inf for w in numbers.beyond(self.s, order)]
        top = max(self.logs)
        share = fsum([exp(t - top) for t in self.logs]) if top > -inf else 1.0
        self.total = Total(top + log(share * power**order))

    @cached_property
    def odds(self) -> list[float]:
        return odds_of(map(Total, self.logs))

    def draw(self, trial: DirichletTrial) -> None:
        place, head = bisect(self.odds, trial.random()), self.head
        if place < len(head):
            trial.record.append(k := head[place])
            trial.bits += log2(k) * self.power
            return
        if place == len(head):
            bounds = self.numbers.octave, GIANT_BITS
            number = LargeNumber(*bounds, self.power, self.ordinary)
        else:
            lead, shift = self.cell(trial.rng)
            cell = log2(lead) + shift, log2(lead + 1) + shift
            number = LargeNumber(*cell, self.power, partial(self.giant, lead, shift))
        trial.record.append(number)
        trial.pending.append(number)
        trial.bits += number.bits
        trial.slack += number.slack

    def holds(self, k: int) -> bool:
        return k not in self.numbers.without and (
            not self.numbers.primes or is_prime(k)
        )

    @cached_property
    def octave_odds(self) -> list[float]:
        rate = (1.0 - self.s) * NATS_PER_BIT
        octaves = range(self.numbers.octave, GIANT_BITS)
        return odds_of([Total(k * rate + self.order * log(k + 1)) for k in octaves])

    def ordinary(self, rng: Random) -> int:
        """A number between the table and the giants."""
        first, odd, odds = self.numbers.octave, self.numbers.primes, self.octave_odds
        while True:
            octave = first + bisect(odds, rng.random())
            k = 1 << octave | rng.getrandbits(octave) | odd
            share = (k / (1 << octave)) ** -self.s
            if self.order:
                share *= log2(k) / (octave + 1)
            if rng.random() < share and self.holds(k):
                return k

    def cell(self, rng: Random) -> tuple[int, int]:
        """A giant's leading bits, and how many more it has."""
        rate, order = (self.s - 1.0) * NATS_PER_BIT, self.order - self.numbers.primes
        while True:
            octave = GIANT_BITS + int(exponential(rng) / rate)
            # The law (k + 1) r^k is a mixture of one geometric variate and a sum of two.
            if order > 0 and rng.random() * (1.0 - GIANT_BITS * expm1(-rate)) < 1.0:
                octave += int(exponential(rng) / rate)
            lead = 1 << 64 | rng.getrandbits(64)
            bits = octave + log2(lead) - 64
            length = (bits / (octave + 1 if order > 0 else GIANT_BITS)) ** order
            if rng.random() < (lead / 2**64) ** -self.s * length:
                return lead >> 64 - CELL_BITS, octave - CELL_BITS

    def giant(self, lead: int, shift: int, rng: Random) -> int:
        """A number of this cell, in which the weight falls a little."""
        if self.numbers.primes and shift > PRIME_BITS:
            raise OutOfReachError(
                f"this object needs a prime of over {PRIME_BITS} bits, which is the limit"
            )
        first = lead << shift
        while True:
            k = first | rng.getrandbits(shift) | self.numbers.primes
            share = (k / first) ** -self.s * (log2(k) / log2(first)) ** self.order
            if rng.random() < share and self.holds(k):
                return k


def with_derivative(plain: ZetaLaw, marked: ZetaLaw) -> Total:
    return Total(plain.total.log, exp(marked.total.log - plain.total.log))

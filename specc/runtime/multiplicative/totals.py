"""Values of Dirichlet series, the equations between them, and the s that suits a size."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from math import ceil, exp, expm1, fsum, inf, log, log2, sinh, sqrt

from specc.runtime.multiplicative.primes import OutOfReachError
from specc.runtime.multiplicative.trials import BITS_ROUNDING

NATS_PER_BIT = 0.6931471805599453  # ln 2
UNSEEN = 42.0  # A share under e^-42 is below the last digit of a double.
OVERFLOW_NATS = 700.0  # e^710 overflows.
LAST_DIGITS = 1e-14  # An equation that misses by this much is solved, but for rounding.
NEWTON_ROUNDS = 200  # Even at a singularity, each one halves the error.


class DivergentError(OutOfReachError):
    """A series has no value at this s."""


class Total:
    """The sum of weight * size^-s over a class: its logarithm, and the mean of log2 size.

    That mean is a logarithmic derivative in s, so these are dual numbers.
    """

    __slots__ = ("log", "bits")

    def __init__(self, log: float, bits: float = 0.0) -> None:
        self.log, self.bits = log, bits

    def __add__(self, other: Total) -> Total:
        return sum_of_totals([self, other])

    def __mul__(self, other: Total) -> Total:
        return Total(self.log + other.log, self.bits + other.bits)


NOTHING = Total(-inf)  # the class with no object
NEUTRAL = Total(0.0)  # one object of size 1


def sum_of_totals(totals: Sequence[Total]) -> Total:
    top = max([total.log for total in totals], default=-inf)
    if top == -inf:
        return NOTHING
    shares = [exp(total.log - top) for total in totals]
    bits = fsum([share * total.bits for share, total in zip(shares, totals)])
    return Total(top + log(fsum(shares)), bits / fsum(shares))


def scaled_total(total: Total, factor: float) -> Total:
    return Total(total.log + log(factor), total.bits) if factor > 0 else NOTHING


def derived(total: Total) -> Total:
    """The derivative: the same objects, each weighted by log2 of its size."""
    return scaled_total(Total(total.log), total.bits)


def atom_total(atom: tuple[int, int, int], s: float, power: int) -> Total:
    """Of some copies of one object: (size, numerator and denominator of its weight)."""
    size, numerator, denominator = atom
    weight = log(numerator) - log(denominator) - s * log(size)
    return Total(power * weight, power * log2(size))


def sequence_total(item: Total) -> Total:
    """1 / (1 - A)."""
    if item.log >= 0.0:
        raise DivergentError
    gap = -expm1(item.log)
    return Total(-log(gap), item.bits * exp(item.log) / gap)


def quadratic_total(a: Total, b: Total, c: Total) -> Total:
    """The least T = a + bT + cT^2, which is 2a / (1 - b + sqrt((1 - b)^2 - 4ac))."""
    path = sequence_total(b)
    t = a * c * path * path
    if t.log + log(4.0) > LAST_DIGITS:
        raise DivergentError
    root = sqrt(max(-expm1(t.log + log(4.0)), LAST_DIGITS**2))
    return a * path * Total(log(2 / (1 + root)), t.bits * (1 / root - 1) / 2)


def odds_of(totals: Iterable[Total]) -> list[float]:
    """Running shares, for `bisect` to choose one by its total."""
    logs = [total.log for total in totals]
    top = max(logs)
    sums = list(accumulate([exp(t - top) for t in logs]))
    return [part / sums[-1] for part in sums]


def solve_totals(equations: Callable[..., list[Total]], unknowns: int) -> None:
    """Leave `equations` last called at the least solution of y = equations(*y).

    This is Newton's iteration (Pivoteau, Salvy and Soria 2012) on logarithms, where the
    system is still increasing and convex. Dual numbers give its Jacobian.
    """
    logs = [-inf] * unknowns
    for _ in range(unknowns):  # Leave minus infinity, where there is no tangent.
        logs = [total.log for total in equations(*map(Total, logs))]
    places, ceiling = range(unknowns), max(logs) + OVERFLOW_NATS
    for _ in range(NEWTON_ROUNDS):
        images = equations(*map(Total, logs))
        columns = [
            equations(*[Total(logs[i], float(i == j)) for i in places]) for j in places
        ]
        jacobian = [
            [(column[i].bits - y.bits) * (y.log > -inf) for column in columns]
            for i, y in enumerate(images)
        ]
        gaps = [y.log - t if t > -inf else 0.0 for y, t in zip(images, logs)]
        if all(gap <= LAST_DIGITS * (1 + abs(t)) for gap, t in zip(gaps, logs)):
            slopes = neumann_sum(jacobian, [y.bits for y in images])
            equations(*map(Total, logs, slopes))
            return
        logs = [t + step for t, step in zip(logs, neumann_sum(jacobian, gaps))]
        if max(logs) > ceiling:  # A chain that diverges has a tangent at every height.
            break
    raise DivergentError


def neumann_sum(matrix: list[list[float]], vector: list[float]) -> list[float]:
    """v + Jv + J^2 v + ..., which converges when every pivot of I - J is positive."""
    rows = [[*row, entry] for row, entry in zip(matrix, vector)]
    for i, row in enumerate(rows):
        pivot, row[i] = 1.0 - row[i], 0.0
        if pivot <= 0.0:
            raise DivergentError
        row[:] = [entry / pivot for entry in row]
        for other in rows:
            factor, other[i] = other[i], 0.0
            if factor:
                other[:] = [a + factor * b for a, b in zip(other, row)]
    return [row[-1] for row in rows]


def copies_needed(
    whole: Callable[[], Total], item: Callable[[int], Total], enough: float, limit: int
) -> int:
    """The j past which j copies of one component, `item(j)`, are unseen in the whole."""
    floor, copies = -UNSEEN, 2
    with suppress(DivergentError):
        floor += min(whole().log, 0.0)
    while copies < min(enough, limit):
        reached = 0.0
        with suppress(DivergentError):
            reached = item(copies).log
        if reached <= floor:
            return copies
        # The logarithm falls about linearly. Until it does, take strides of four.
        copies = ceil(copies * max(floor / min(reached, floor / 4), 1.1))
    if enough > limit:
        raise OutOfReachError("this needs too many copies of one component")
    return max(int(min(copies, enough)), 1)


TUNING_STEP = 0.001  # of the scale on which s matters, for a difference quotient
TUNING_ERROR = 0.1  # of a standard deviation, taking the variance to be the mean
TUNING_MARGIN = 0.3  # bits. A mean cannot be the least size, nor the greatest.
TUNING_ROUNDS = 60  # enough to halve any bracket down to rounding


def tuned_s(
    fall: Callable[[float, float], float],
    bits: float,
    sizes: tuple[float, float],
    abscissa: float,
    nearest: float = 0.0,
) -> float:
    """An s, over `abscissa + nearest`, at which the mean size has about so many bits.

    `fall(s, t)` is log F(s) - log F(t), and `sizes` has the least and the most bits.
    Near a singularity of exponent a > 0, the result is `abscissa + a / ln n`.
    """
    least, most = sizes
    margin = min(TUNING_MARGIN, (most - least) / 4)
    if margin < BITS_ROUNDING:  # There is only one size.
        return max(abscissa + 1.0, 0.0)
    target = max(min(bits, most - margin), least + margin)

    def s_at(u: float) -> float:
        """u runs over the whole line, and the log of the mean is nearly linear in it."""
        if abscissa == -inf:
            return 0.5 - sinh(u) / min(most - least, 10.0)
        return abscissa + exp(-u)

    def error(u: float) -> float:
        s = s_at(u)
        step = TUNING_STEP * min(1.0 / target, s - abscissa)
        try:
            above = fall(s, s + step) / (step * NATS_PER_BIT) - least
        except OutOfReachError:
            return inf
        # Rounded, so that every interpreter takes the same steps.
        return round(log(max(above / (target - least), LAST_DIGITS)), 4)

    u = 0.0 if abscissa == -inf or nearest else log(target + 1.0) / 2
    limit = -log(nearest or TUNING_STEP / (target + 1.0))
    close = TUNING_ERROR * min(1.0, 4 * margin) / sqrt(target + 1.0)
    # A pole has slope 1, and exp(pole) 2.
    lo, hi, slope, last = -inf, inf, 1.5, (u, inf)
    for _ in range(TUNING_ROUNDS):  # Secants of bounded length, inside a bracket.
        value = error(u)
        if abs(value) <= close * slope or (u >= limit and value < 0.0):
            return s_at(u)
        lo, hi = (u, hi) if value < 0.0 else (lo, u)
        if value != last[1] and max(value, last[1]) < inf:
            slope = max((value - last[1]) / (u - last[0]), 0.01)
        last = u, value
        u = min(u - max(min(value / slope, 3.0), -3.0), limit)
        u = u if lo < u < hi else (lo + hi) / 2
        if hi - lo < TUNING_STEP**3:
            break
    return s_at(lo if lo > -inf else u)

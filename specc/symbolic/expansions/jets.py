"""A term's value and its first two derivatives along a line, at complex arguments."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from itertools import count
from math import factorial, inf, lgamma
from typing import NamedTuple

from specc.model.constructors.powersets import Thinned
from specc.model.terms import Product, Repeat, Sum, Term
from specc.runtime.boltzmann.lengths import CYCLE, SET

NEGLIGIBLE = 1e-18  # A term that is this share of a sum changes no float.
SLOW = 0.99  # From this ratio on, a closed form saves thousands of terms,
CANCELLED = 1e-4  # unless removing the first terms from that loses over four digits.


class UnknownError(ArithmeticError):
    """The rules of singularity analysis that are known here do not cover this class."""


class Jet(NamedTuple):
    value: complex
    slope: complex
    bend: complex


def jet_of(term: Term, values: Sequence[complex], rates: Sequence[complex]) -> Jet:
    """The term along the line where each child is its value + t times its rate."""
    match term:
        case Sum():
            odds = [float(odd) for odd in term.odds]
            return Jet(dot(odds, values), dot(odds, rates), 0)
        case Product():
            total, slope, bend = 1 + 0j, 0j, 0j
            for value, rate in zip(values, rates):
                bend = bend * value + 2 * slope * rate
                slope = slope * value + total * rate
                total *= value
            return Jet(total, slope, bend)
        case Thinned():
            # Recursions pass through the first child alone, so no other bends.
            sums = [v if j % 2 else -v for j, v in enumerate(values, 1)]
            lo, hi = term.lo, term.hi
            slopes = (
                rate / (j if j % 2 else -j) * distinct(sums, lo - j, hi - j)
                for j, rate in enumerate(rates, 1)
                if rate
            )
            bend = distinct(sums, lo - 2, hi - 2) * rates[0] ** 2
            return Jet(distinct(sums, lo, hi), sum(slopes), bend)
        case Repeat():
            value, slope, bend = (repeated(term, values[0], k) for k in range(3))
            return Jet(value, slope * rates[0], bend * rates[0] ** 2)
    raise UnknownError


def dot(left: Sequence[complex], right: Sequence[complex]) -> complex:
    return sum([a * b for a, b in zip(left, right)])


def lengths(a: complex, shape: int | None, lo: int, hi: float) -> complex:
    """The sum of a `Length` law's weights from lo to hi, term by term."""
    ways = 0.0 if shape is None or lo > hi else lgamma(lo + shape)
    total, weight = 0j, a**lo * cmath.exp(ways - lgamma(lo + 1))
    for k in count(lo):
        if k > hi or not abs(weight) > NEGLIGIBLE * abs(total):
            break
        total += weight
        weight *= a * (1 if shape is None else k + shape) / (k + 1)
    return total


def repeated(term: Repeat, a: complex, order: int) -> complex:
    """A derivative of a repetition with respect to its child, whose value is a."""
    shape = None if term.shape is None else term.shape + order
    lo, hi = max(term.lo - order, 0), term.hi - order
    if hi < inf or shape is SET or abs(a) < SLOW:
        return lengths(a, shape, lo, hi)
    whole = factorial(shape - 1) / (1 - a) ** shape if shape else -cmath.log(1 - a)
    rest = whole - lengths(a, shape, int(shape == CYCLE), lo - 1)
    return rest if abs(rest) > CANCELLED * abs(whole) else lengths(a, shape, lo, hi)


def distinct(sums: Sequence[complex], lo: int, hi: float) -> complex:
    """The sets of lo..hi different components, by Newton's identities."""
    sets = [1 + 0j]
    for k in range(1, (lo if hi == inf else int(hi)) + 1):
        sets.append(dot(sums, sets[::-1]) / k)
    if hi < inf:
        return sum(sets[max(lo, 0) :]) if hi >= 0 else 0
    whole = cmath.exp(sum([value / j for j, value in enumerate(sums, 1)]))
    return whole - sum(sets[: max(lo, 0)])

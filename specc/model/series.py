"""Power series, filled one coefficient at a time.

This is the standard form of Flajolet, Zimmermann and Van Cutsem (1994): sums, products of
two factors, and marking.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING, Any

from specc.model.terms import Pick

if TYPE_CHECKING:
    from specc.model.tables import Tables

Number = Any  # Decimal, int or Fraction, the same throughout one table

VISIT = 7  # products that take as long as finding a coefficient without any


class Series:
    """A series, whose coefficients `c` are filled in one degree at a time."""

    least: Any  # the extreme degrees, once measured: ints or inf
    most: Any

    def __init__(self, *children: Series) -> None:
        self.children = list(children)
        self.c: list[Number] = []

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return sizes[0]

    def cost(self, top: int) -> float:
        """The time for its coefficients up to this degree, in products of two."""
        return VISIT * top

    def needs(self) -> Sequence[Series]:
        """The children whose coefficient of degree n counts towards that of degree n."""
        return self.children

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.children[0].c[n]


class Monomial(Series):
    """Objects of one size, with this total weight."""

    def __init__(self, size: int = 0, weight: Number = 1) -> None:
        super().__init__()
        self.size, self.weight = size, weight

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return self.size

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.weight * tables.unit(n)


class Plus(Series):
    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(sizes, default=inf if pick is min else 0)

    def coefficient(self, n: int, tables: Tables) -> Number:
        return sum([child.c[n] for child in self.children])


class Times(Series):
    """The product of two series."""

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return sizes[0] + sizes[1]

    def needs(self) -> Sequence[Series]:
        left, right = self.children
        return [left] * (right.least == 0) + [right] * (left.least == 0)

    def cost(self, top: int) -> float:
        terms: float = min(top, *[c.most - c.least for c in self.children])
        return top * (VISIT + terms / 2)

    def splits(self, n: int) -> tuple[int, int]:
        """The least and the greatest size of the left factor."""
        left, right = self.children
        return max(left.least, n - right.most), min(left.most, n - right.least)

    def coefficient(self, n: int, tables: Tables) -> Number:
        left, right = self.children
        return tables.convolve(left.c, right.c, n, *self.splits(n))


class Theta(Series):
    """x d/dx: the child, with each object weighted by its size."""

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return max(sizes[0], 1)

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.children[0].c[n] * n


class Untheta(Series):
    """The inverse of `Theta`, for a child without a constant term."""

    def coefficient(self, n: int, tables: Tables) -> Number:
        return tables.divide(self.children[0].c[n], n)


def times(factors: Sequence[Series]) -> Series:
    """The product of any number of series, as a balanced tree."""
    if len(factors) < 2:
        return factors[0] if factors else Monomial()
    half = len(factors) // 2
    return Times(times(factors[:half]), times(factors[half:]))


def repeated(item: Series, lo: int, hi: float) -> Series:
    """From lo to hi of `item` in a row, in a logarithmic number of products."""
    if lo > hi:
        return Plus()
    if lo:
        rest = [repeated(item, 0, hi - lo)] if hi > lo else []
        pairs = [repeated(Times(item, item), lo // 2, lo // 2)] if lo > 1 else []
        return times([item] * (lo % 2) + pairs + rest)
    if hi == inf:
        star = Plus(Monomial())
        star.children.append(Times(item, star))
        return star
    if hi < 2:
        return Plus(Monomial(), item) if hi else Monomial()
    if hi % 2:
        return Times(repeated(item, 0, 1), repeated(Times(item, item), 0, hi // 2))
    return Plus(Monomial(), Times(item, repeated(item, 0, hi - 1)))

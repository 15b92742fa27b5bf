"""Power series with the choices behind each coefficient.

This is the standard form of the recursive method (Flajolet, Zimmermann and Van Cutsem
1994). A series stands for a class of fragments: runs of values that sit side by side in
some tuple. A product puts two fragments together, and `Wrap` closes one into a value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING, Any

from specc.model.run import Value
from specc.model.terms import Pick, Source

if TYPE_CHECKING:
    from specc.model.tables import Tables

Number = Any  # float, Decimal, int or Fraction, the same throughout one table
Edit = Callable[[list[Value]], Sequence[Value]]


class Series:
    """A series, whose coefficients `c` are filled in one degree at a time."""

    least: Any  # the extreme degrees, once measured: ints or inf
    most: Any

    def __init__(self, *children: Series) -> None:
        self.children = list(children)
        self.c: list[Number] = []

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return sizes[0]

    def effort(self, size: int) -> float:
        """Microseconds for its coefficients up to this size, beyond any convolution."""
        return 0.7 * size

    def needs(self) -> Sequence[Series]:
        """The children whose coefficient of degree n counts towards that of degree n."""
        return self.children

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.children[0].c[n]

    def choices(self, n: int, tables: Tables) -> Iterator[tuple[Number, Any]]:
        """(weight, key) for each way to size n. Their weights sum to `total`."""
        yield self.c[n], None

    def total(self, n: int) -> Number:
        return self.c[n]

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        """What to do after a choice: see `recursive.perform`."""
        return [Goal(self.children[0], n, tables)]


class Goal:
    """The step that draws a fragment of one series and one size."""

    __slots__ = ("series", "size", "tables")

    def __init__(self, series: Series, size: int, tables: Tables) -> None:
        self.series, self.size, self.tables = series, size, tables


class Monomial(Series):
    """One fragment: these values, or else the next one from `source`."""

    def __init__(
        self,
        values: tuple[Value, ...] = (),
        size: int = 0,
        weight: Number = 1,
        source: Source | None = None,
    ) -> None:
        super().__init__()
        self.values, self.size, self.weight, self.source = values, size, weight, source

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return self.size

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.weight * tables.unit(n)

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        source = self.source
        if source:
            return [lambda run, todo, out: out.append(next(source(run)))]
        return [self.values]


class Plus(Series):
    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(sizes, default=inf if pick is min else 0)

    def coefficient(self, n: int, tables: Tables) -> Number:
        return sum([child.c[n] for child in self.children])

    def choices(self, n: int, tables: Tables) -> Iterator[tuple[Number, Any]]:
        return ((child.c[n], child) for child in self.children)

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        return [Goal(key, n, tables)]


class Times(Series):
    """The product of two series."""

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return sizes[0] + sizes[1]

    def needs(self) -> Sequence[Series]:
        left, right = self.children
        return [left] * (right.least == 0) + [right] * (left.least == 0)

    def splits(self, n: int) -> tuple[int, int]:
        """The least and the greatest size of the left factor."""
        left, right = self.children
        return max(left.least, n - right.most), min(left.most, n - right.least)

    def coefficient(self, n: int, tables: Tables) -> Number:
        left, right = self.children
        return tables.convolve(left.c, right.c, n, *self.splits(n))

    def choices(self, n: int, tables: Tables) -> Iterator[tuple[Number, Any]]:
        # From both ends inwards: a draw then costs the smaller side, n log n in all.
        left, right = self.children[0].c, self.children[1].c
        lo, hi = self.splits(n)
        while lo < hi:
            yield left[lo] * right[n - lo], lo
            yield left[hi] * right[n - hi], hi
            lo, hi = lo + 1, hi - 1
        if lo == hi:
            yield left[lo] * right[n - lo], lo

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        left, right = self.children
        return [Goal(left, key, tables), Goal(right, n - key, tables)]


class Close:
    """The step that replaces all values since its `OPEN` by an edit of them."""

    __slots__ = ("edit",)

    def __init__(self, edit: Edit) -> None:
        self.edit = edit


OPEN = None
CLOSE = Close(lambda values: (tuple(values),))


class Wrap(Series):
    """The child's fragment closed into one tuple, or else passed through `edit`."""

    def __init__(self, child: Series, edit: Edit | None = None) -> None:
        super().__init__(child)
        self.close = Close(edit) if edit else CLOSE

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        return [OPEN, Goal(self.children[0], n, tables), self.close]


class Theta(Series):
    """x d/dx: the child, with each fragment weighted by its size."""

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
    """From lo to hi fragments of `item` in a row, in a logarithmic number of products."""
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

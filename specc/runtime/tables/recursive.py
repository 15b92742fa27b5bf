"""The recursive method (Flajolet, Zimmermann and Van Cutsem 1994).

Tables hold the total weight of each class at each size. A draw takes each alternative,
and each split of the size between two factors, in proportion to the weight that it has.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import cached_property
from itertools import accumulate
from operator import mul
from random import Random
from threading import Lock
from typing import Any

# Codes to write, a series and a size to draw next, and another such pair for later.
TableMove = tuple[str, "Series", int, Any]


class Series:
    """A sum of terms. `row[n]` is the weight of its objects of size n, times x^n."""

    def __init__(self, tables: Any, sizes: tuple[int, Any, int], *parts: Any) -> None:
        self.tables, self.parts = tables, parts
        self.least, self.most, self.step = sizes
        self.row: list[Any] = [] if tables else [1]
        self.listed: dict[int, list[Any]] = {} if tables else {0: [(1, "")]}
        self.laws: dict[int, tuple[list[float], tuple[TableMove, ...]]] = {}

    @cached_property
    def terms(self) -> list[tuple[Any, ...]]:
        find, scaled = self.tables.series.get, self.tables.scaled
        return [
            (codes, size, scaled(weight, size), find(a, NO_FACTOR), find(b, NO_FACTOR))
            for codes, size, weight, a, b in self.parts
        ]

    def splits(self, n: int) -> Iterator[tuple[Any, ...]]:
        """Each term, with the size of its factors and the sizes that the first can have."""
        for codes, size, weight, left, right in self.terms:
            rest = n - size
            lo = max(left.least, rest - right.most)
            hi = min(left.most, rest - right.least)
            if ks := range(lo + (left.least - lo) % left.step, hi + 1, left.step):
                yield codes, weight, left, right, rest, ks

    def coefficient(self, n: int) -> Any:
        return self.tables.sum_of(self.splits(n))

    def options(self, n: int) -> Iterator[tuple[Any, TableMove]]:
        """Splits come from both ends in turn, so that a draw takes n log n steps."""
        for codes, weight, left, right, rest, ks in self.splits(n):
            for i in range(len(ks)):
                k = ks[~i // 2 if i % 2 else i // 2]
                if share := weight * left.row[k] * right.row[rest - k]:
                    yield share, (codes, left, k, right.tables and (right, rest - k))

    def keep(self, n: int, options: Iterable[tuple[Any, TableMove]]) -> None:
        shares, moves = zip(*options)
        self.laws[n] = [float(s / self.row[n]) for s in accumulate(shares[:-1])], moves

    def move(self, rng: Random, n: int, written: list[str]) -> TableMove:
        """One of the options, by its weight. At a small size, their law is kept."""
        if n <= self.tables.cached:
            self.keep(n, self.options(n))
            return "", self, n, None
        rest = self.tables.number(rng.random()) * self.row[n]
        for share, move in self.options(n):
            if (rest := rest - share) < 0:
                return move
        return move  # Rounding left the weights just short of their total.

    def list_objects(self, n: int, room: int) -> None:
        """If there is room for the objects of this size, make each of them one move."""
        found: list[tuple[Any, str]] = []
        for w, (codes, left, k, later) in self.options(n):
            right, m = later or (NO_FACTOR, 0)
            firsts, lasts = left.listed.get(k, ()), right.listed.get(m, ())
            if not 0 < len(firsts) * len(lasts) <= room - len(found):
                return
            found += [(w * p * q, codes + s + t) for p, s in firsts for q, t in lasts]
        if found:
            self.listed[n] = [(w / self.row[n], word) for w, word in found]
            self.keep(n, [(w, (word, NO_FACTOR, 0, None)) for w, word in found])


NO_FACTOR = Series(None, (0, 0, 1))  # the series 1, whose one object has no choices


class Tables:
    """The rows of all the series, with the largest entry up to each size in `peaks`.
    Laws are kept up to the size `cached`, and a list has `room` for so many atoms."""

    def __init__(self, digits: int, power: int, x: float, cached: int, room: int):
        self.digits, self.power, self.cached, self.room = digits, power, cached, room
        self.number: Any = Decimal if digits else float
        self.context = Context(digits or 17, Emin=MIN_EMIN, Emax=MAX_EMAX)
        self.x, self.lock = 1 if digits else x, Lock()
        self.series: dict[str, Series] = {}
        self.peaks: list[Any] = []

    def scaled(self, weight: Any, size: int) -> Any:
        return self.number(Decimal(weight) ** self.power * Decimal(self.x) ** size)

    def sum_of(self, splits: Iterable[tuple[Any, ...]]) -> Any:
        total = 0
        for _, weight, left, right, rest, ks in splits:
            lefts = left.row[ks.start : ks.stop : ks.step]
            rights = right.row[rest - ks[-1] : rest - ks.start + 1 : ks.step]
            total += weight * sum(map(mul, lefts, reversed(rights)))
        return total

    def fill(self, size: int) -> Tables:
        with self.lock, localcontext(self.context):
            for n in range(len(self.peaks), size + 1):
                peak = self.peaks[-1] if n else 1
                for s in self.series.values():
                    possible = s.least <= n <= s.most and not (n - s.least) % s.step
                    value = s.coefficient(n) if possible else 0
                    s.row[n:] = [value]  # A fill that was interrupted starts over.
                    peak = max(peak, value)
                    if value and n <= self.cached and self.power < 2:
                        s.list_objects(n, self.room // (n + 1))
                self.peaks.append(peak)
        return self


def recursive_draw(rng: Random, series: Series, n: int) -> str:
    """The choices of an object of size n, with a probability proportional to its weight."""
    written: list[str] = []
    todo: list[tuple[Series, int]] = []
    random = rng.random
    with localcontext(series.tables.context):
        while True:
            if law := series.laws.get(n):
                codes, series, n, later = law[1][bisect(law[0], random())]
            else:
                codes, series, n, later = series.move(rng, n, written)
            written.append(codes)
            if later:
                todo.append(later)
            elif series is NO_FACTOR:
                if not todo:
                    return "".join(written)
                series, n = todo.pop()

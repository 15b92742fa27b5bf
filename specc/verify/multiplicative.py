"""Exact tables where sizes multiply: in fractions, over the divisors of each size."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from itertools import pairwise
from math import inf, log, prod
from typing import Any

from specc.model.factorings import Factored
from specc.model.factors import Among, Factor
from specc.model.grammar import Grammar, Node
from specc.verify.exact import DIGITS, Exact, Feature, Window

TABLE_WORK = 3 * 10**6  # microseconds for one window, roughly
DENSE, SPARSE = (300, 20_000), (10**5, 10**12)  # `top`, and the size for means


def weights_in(
    tables: Factored, lo: int, hi: int, work: float = inf
) -> dict[int, Decimal]:
    found = tables.inventory(lo, hi, work)
    weights = (after - before for before, after in pairwise([0, *found.sums]))
    return {
        n: DIGITS.divide(*w.as_integer_ratio()) for n, w in zip(found.sizes, weights)
    }


class Multiplicative(Exact):
    """Here the sizes of a window also come up in proportion to their totals."""

    multiplicative = True

    def __init__(self, build: Callable[[], Grammar], effort: float) -> None:
        super().__init__(build)
        self.tables = cache(lambda *tilt: Factored(self.tilted(*tilt)))
        self.weights_in = cache(
            lambda w, *tilt: weights_in(self.tables(*tilt), w.lo, w.hi)
        )
        self.plain = self.tables(Feature(0), 0.0)
        self.top, self.large = DENSE if self.plain.dense else SPARSE
        self.whole, self.work = False, effort * TABLE_WORK
        self.totals = weights_in(self.plain, 1, self.top)
        self.counts = weights_in(Factored(self.unweighted()), 1, self.top)

    def windows(self, top: int | None) -> list[Window]:
        """The largest that can be listed, going down in tens, unless none can."""
        size = top or self.large
        while size:
            window = Window(
                size, min(size // 10, 2000) if self.plain.dense else size // 2
            )
            try:
                if weights_in(self.plain, window.lo, window.hi, self.work):
                    return [window]
            except ValueError:  # It is out of reach.
                pass
            size //= 10
        return []

    def total(self, window: Window, feature: Feature, t: float) -> Decimal:
        total = Decimal(0)
        for weight in self.weights_in(window, feature, t).values():
            total = DIGITS.add(total, weight)
        return total

    def log_power(self, size: int, x: float) -> float:
        return -x * log(size)

    def measured(self, node: Node, value: Any, sizes: list[int]) -> int:
        if not isinstance(node, Among):
            return prod(sizes)
        size: int = node.listed[0] if isinstance(node, Factor) else value
        return size if node.holds(size) else 0

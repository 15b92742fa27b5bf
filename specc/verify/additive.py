"""Exact tables where sizes add: in 60 digits, with none of the samplers' scaling."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from functools import cache
from math import inf, log, sqrt
from typing import Any

from specc.errors import SpecError
from specc.model.grammar import Grammar
from specc.model.series import Number
from specc.model.tables import Tables
from specc.verify.exact import DIGITS, Exact, Feature, Window, logarithm

TABLE_WORK = 1_500_000  # products for one table, which take a fraction of a second
UTMOST_WORK = 10**8  # the same, for a size that was asked for
TRIAL_TOP = 256  # Tables this long show how the work grows.
LEAST_TOP = 24  # Tables go this far, however long they take.
LADDER = (10, 30, 100, 400, 1000)


class Precise(Tables):
    """Tables that count the work that they and their powers' take."""

    work = 0

    def convolve(
        self, a: Sequence[Number], b: Sequence[Number], n: int, lo: int, hi: int
    ) -> Number:
        first: Any = self.family[1]
        first.work += hi - lo + 1
        return super().convolve(a, b, n, lo, hi)

    def totals(self, top: int, work: float = inf) -> list[Number]:
        """The start's coefficients up to `top`, unless the work or the class ends first."""
        with localcontext(DIGITS):
            series = self.series(self.grammar.start, 0)
            while self.degree < min(top, series.most):
                if self.work > work and self.degree >= LEAST_TOP:
                    break
                self.fill(self.degree + 1)
                self.work += 8 * len(self.order)
        return series.c

    def reach(self, work: float) -> float:
        """Roughly how far so much work takes the tables, if it is a n^2 + b n."""
        self.totals(TRIAL_TOP // 2, work)
        half = self.work
        self.totals(TRIAL_TOP, work)
        if self.degree < TRIAL_TOP:
            return self.degree if self.work > work else inf
        a = max(2 * (self.work - 2 * half), 0)  # with n in units of TRIAL_TOP
        b = self.work - a
        return TRIAL_TOP * 2 * work / (b + sqrt(b * b + 4 * a * work))


class Additive(Exact):
    def __init__(
        self, build: Callable[[], Grammar], sizes: Any, asked: int | None, effort: float
    ) -> None:
        """The tables go towards the size that was `asked` for. `sizes` are the module's."""
        super().__init__(build)
        self.tables = cache(lambda *tilt: Precise(self.tilted(*tilt), Decimal))
        # Where objects hold copies of their parts, tilted tables cost more.
        copies = self.grammar.symmetric and not self.grammar.labelled
        work = 2 * UTMOST_WORK if asked else effort * TABLE_WORK / (3 if copies else 1)
        tables = self.tables(Feature(0), 0.0)
        if asked and asked > TRIAL_TOP and asked > (reach := tables.reach(UTMOST_WORK)):
            cause = (
                f"exact means for this class are within reach up to size {int(reach)}"
            )
            raise SpecError(cause, remedy="give --at a smaller size, or leave it out")
        aim = min(max(asked or LADDER[-1], 200), sizes.limit)
        totals = counts = tables.totals(aim, work)
        self.top = tables.degree
        self.whole = self.top < sizes.limit and sizes.above(self.top + 1) is None
        if self.grammar.weighted:
            counts = Precise(self.unweighted(), Decimal).totals(self.top)
        self.counts = {n: Decimal(count) for n, count in enumerate(counts) if count > 0}
        self.totals = {n: Decimal(totals[n]) for n in self.counts}

    def windows(self, top: int | None) -> list[Window]:
        sizes = list(self.counts)
        if not sizes:
            return []
        if top is None:  # The largest objects of a finite class are few, and alike.
            top = (sizes[0] + sizes[-1] + 1) // 2 if self.whole else self.top
        aims = [aim for aim in LADDER if aim < top] + [top]
        return sorted({Window(sizes[max(bisect(sizes, aim) - 1, 0)]) for aim in aims})

    def total(self, window: Window, feature: Feature, t: float) -> Decimal:
        return Decimal(self.tables(feature, t).totals(window.size)[window.size])

    def polynomials_at(self, x: float) -> dict[str, float]:
        tables, found = self.tables(Feature(0), 0.0), {}
        with localcontext(DIGITS):
            for name, node in tables.grammar.rules.items():
                series = tables.of(node)
                whole = self.whole and node is tables.grammar.start
                if whole or series.least <= series.most <= self.top:
                    terms = (c * Decimal(x) ** n for n, c in enumerate(series.c))
                    found[name] = logarithm(sum(terms, Decimal(0)))
        return found

    def log_power(self, size: int, x: float) -> float:
        return size * log(x)

"""Exact counts and means, from tables in 60 digits that no sampler here uses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import cache, partial
from math import inf, lgamma, log
from typing import Any, NamedTuple

from specc.runtime.grammar import Grammar, Node
from specc.runtime.sample import Sample
from specc.runtime.series import Number, Series
from specc.runtime.tables import Tables

DIGITS = Context(prec=60, Emax=MAX_EMAX, Emin=MIN_EMIN)
TABLE_WORK = 1_500_000  # products for one table, which take a fraction of a second
LEAST_TOP = 24  # Tables go this far, however long they take.


class Feature(NamedTuple):
    """Something to count in an object: a key of `counts`, or else the parts that come
    from one node, given by its place in the grammar, and that have `size` if any."""

    what: str | int
    size: int | None = None


class MeteredTables(Tables):
    work = 0

    def convolve(
        self, a: Sequence[Number], b: Sequence[Number], n: int, lo: int, hi: int
    ) -> Number:
        first: Any = self.family[1]
        first.work += hi - lo + 1
        return super().convolve(a, b, n, lo, hi)


class Tilted(Series):
    """The child, with its objects of one size, or of all, multiplied by a factor."""

    def __init__(self, child: Series, factor: Decimal, size: int | None) -> None:
        super().__init__(child)
        self.factor, self.size = factor, size

    def coefficient(self, n: int, tables: Tables) -> Number:
        plain = self.children[0].c[n]
        return plain * tables.weight(self.factor) if self.size in (None, n) else plain  # type: ignore[arg-type]


class Exact:
    """The law that a grammar's objects should have, for the sizes up to `top`.

    `top` is as near to `wanted` as tables get within `effort` times the usual work.
    """

    def __init__(
        self, build: Callable[[], Grammar], wanted: int, effort: int = 1
    ) -> None:
        self.build, self.grammar = build, build()
        self.weights = {
            n.key: n.weight for n in self.grammar.nodes if n.key is not None
        }
        self.tilted = cache(self.totals_tilted)
        self.totals = self.coefficients(self.grammar, wanted, effort * TABLE_WORK)
        self.top = len(self.totals) - 1
        self.counts = self.totals
        if self.grammar.weighted:
            plain = build()
            for node in plain.nodes:
                node.weight = 1.0
            plain.weighted = False
            self.counts = self.coefficients(plain, self.top)
        self.sizes = [n for n, count in enumerate(self.counts) if count > 0]

    def coefficients(
        self, grammar: Grammar, top: int, work: float = inf
    ) -> list[Decimal]:
        with localcontext(DIGITS):
            tables = MeteredTables(grammar, Decimal)
            series = tables.series(grammar.start, 0)
            while tables.degree < top and (
                tables.work < work or tables.degree < LEAST_TOP
            ):
                tables.fill(tables.degree + 1)
                tables.work += 8 * len(tables.order)
        return list(map(Decimal, series.c))

    def log_labellings(self, size: int) -> float:
        return lgamma(size + 1) if self.grammar.labelled else 0.0

    def log_count(self, size: int) -> float:
        """The logarithm of how many objects have this size."""
        return logarithm(self.counts[size]) + self.log_labellings(size)

    def log_chance(self, sample: Sample) -> float:
        """The logarithm of an object's probability among those of its size."""
        weight = sum(n * log(self.weights[key]) for key, n in sample.counts.items())
        total = logarithm(self.totals[sample.size]) + self.log_labellings(sample.size)
        return weight - total

    def log_odds(self, size: int, x: float) -> float:
        """The logarithm of a size's weight under the Boltzmann law."""
        return logarithm(self.totals[size]) + size * log(x)

    def totals_tilted(self, feature: Feature, t: float) -> list[Decimal]:
        """With each object's weight multiplied by e^t for each time it has the feature."""
        grammar, factor = self.build(), DIGITS.exp(Decimal(t))
        grammar.weighted = True
        for place, node in enumerate(grammar.nodes):
            if node.key == feature.what:
                node.weight = DIGITS.multiply(Decimal(node.weight), factor)  # type: ignore[assignment]
            elif place == feature.what:
                vars(node)["series"] = partial(
                    tilted_series, node, factor, feature.size
                )
        return self.coefficients(grammar, self.top)

    def cumulant(self, feature: Feature, size: int, t: float) -> float:
        """The logarithm of the mean of e^(t k), for k the feature's count at this size."""
        ratio = DIGITS.divide(self.tilted(feature, t)[size], self.totals[size])
        return float(DIGITS.ln(ratio))

    def mean(self, feature: Feature, size: int) -> float:
        """The cumulant's slope at 0, which 60 digits let a tiny step measure in full."""
        return self.cumulant(feature, size, 1e-20) / 1e-20


def tilted_series(
    node: Node, factor: Decimal, size: int | None, tables: Tables
) -> Series:
    return Tilted(type(node).series(node, tables), factor, size)


def logarithm(number: Decimal) -> float:
    power = number.adjusted()
    return log(number.scaleb(-power, DIGITS)) + power * log(10)

"""The law that a grammar's objects should have, from exact tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import partial
from math import exp, fsum, lgamma, log
from typing import Any, NamedTuple

from specc.model.grammar import Grammar, Node
from specc.model.sample import Sample
from specc.model.series import Monomial, Number, Series, Times
from specc.model.tables import Tables
from specc.model.walks import bottom_up
from specc.verify.findings import Fault

DIGITS = Context(prec=60, Emax=MAX_EMAX, Emin=MIN_EMIN)


class Window(NamedTuple):
    """The sizes within `spread` of `size`."""

    size: int
    spread: int = 0

    @property
    def lo(self) -> int:
        return self.size - self.spread

    @property
    def hi(self) -> int:
        return self.size + self.spread

    def __str__(self) -> str:
        return f"sizes {self.lo} to {self.hi}" if self.spread else f"size {self.size}"


class Feature(NamedTuple):
    """Something to count in an object: a key of `counts`, or else the parts that come
    from one node, given by its place in the grammar, and that have `size` if any."""

    what: str | int
    size: int | None = None


class Exact:
    """What both universes share. A subclass fills the tables.

    `counts` has how many objects there are of each size up to `top` that has any, and
    `totals` their total weight. They are `whole` if the class has no larger object.
    """

    counts: Mapping[int, Decimal]
    totals: Mapping[int, Decimal]
    top: int
    whole: bool
    multiplicative = False

    def __init__(self, build: Callable[[], Grammar]) -> None:
        self.build, self.grammar = build, build()
        self.weights = {
            n.key: n.weight for n in self.grammar.nodes if n.key is not None
        }

    def windows(self, top: int | None) -> list[Window]:
        """Growing sizes at which to test means: up to `top`, or as far as is quick."""
        raise NotImplementedError

    def total(self, window: Window, feature: Feature, t: float) -> Decimal:
        """The weight of the window's objects in `tilted(feature, t)`."""
        raise NotImplementedError

    def log_power(self, size: int, x: float) -> float:
        """The logarithm of the factor that the Boltzmann law gives to a size."""
        raise NotImplementedError

    def polynomials_at(self, x: float) -> dict[str, float]:
        """The logarithm of the generating function of each rule whose table is whole."""
        return {}

    def measured(self, node: Node, value: Any, sizes: list[int]) -> int:
        return node.measured(value, sizes)

    def parts_of(self, sample: Sample) -> list[tuple[Node, int]]:
        """The node and size of each part of an object, whose own size must be right."""
        parts = []

        def measure(node: Node, value: Any, sizes: list[int]) -> int:
            parts.append((node, self.measured(node, value, sizes)))
            return parts[-1][1]

        size = bottom_up(self.grammar.start, sample.value, measure)
        if size != sample.size:
            raise Fault(f"an object said to have size {sample.size} has size {size}")
        return parts

    def unweighted(self) -> Grammar:
        grammar = self.build()
        for node in grammar.nodes:
            node.weight = 1.0
        grammar.weighted = False
        return grammar

    def tilted(self, feature: Feature, t: float) -> Grammar:
        """With each object's weight multiplied by e^t for each time it has the feature."""
        grammar, factor = self.build(), DIGITS.exp(Decimal(t))
        nodes: list[Any] = grammar.nodes
        for place, node in enumerate(nodes if t else []):
            grammar.weighted = True
            if node.key == feature.what:
                node.weight = DIGITS.multiply(Decimal(node.weight), factor)
            elif place == feature.what:
                node.series = partial(scaled, node.series, factor, feature.size)
        return grammar

    def cumulant(self, feature: Feature, window: Window, t: float) -> float:
        """The logarithm of the mean of e^(t k), for k the feature's count."""
        tilted = self.total(window, feature, t)
        plain = self.total(window, Feature(0), 0.0)
        return float(DIGITS.ln(DIGITS.divide(tilted, plain)))

    def mean(self, feature: Feature, window: Window) -> float:
        """The cumulant's slope at 0, which 60 digits let a tiny step measure in full."""
        return self.cumulant(feature, window, 1e-20) / 1e-20

    def log_labellings(self, size: int) -> float:
        return lgamma(size + 1) if self.grammar.labelled else 0.0

    def log_count(self, size: int) -> float:
        return logarithm(self.counts[size]) + self.log_labellings(size)

    def chance(self, sample: Sample) -> float:
        """An object's probability among those of its size."""
        weight = sum(n * log(self.weights[key]) for key, n in sample.counts.items())
        total = logarithm(self.totals[sample.size]) + self.log_labellings(sample.size)
        return exp(weight - total)

    def size_law(self, x: float) -> dict[int, float]:
        """The Boltzmann law of the size, given that it is at most `top`."""
        logs = {n: logarithm(w) + self.log_power(n, x) for n, w in self.totals.items()}
        peak = max(logs.values())
        total = fsum(exp(value - peak) for value in logs.values())
        return {n: exp(value - peak) / total for n, value in logs.items()}


class ScaledAt(Series):
    """The child, with its coefficient of one size multiplied by a factor."""

    def __init__(self, child: Series, factor: Number, size: int) -> None:
        super().__init__(child)
        self.factor, self.size = factor, size

    def coefficient(self, n: int, tables: Tables) -> Number:
        return self.children[0].c[n] * (self.factor if n == self.size else 1)


def scaled(
    series: Callable[[Tables], Series], factor: Any, size: int | None, tables: Tables
) -> Series:
    if size is None:
        return Times(Monomial(weight=tables.weight(factor)), series(tables))
    return ScaledAt(series(tables), tables.weight(factor), size)


def logarithm(number: Decimal) -> float:
    power = number.adjusted()
    return log(number.scaleb(-power, DIGITS)) + power * log(10)

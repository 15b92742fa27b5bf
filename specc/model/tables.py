"""Tables of coefficients, in any kind of number."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf
from operator import methodcaller, mul
from typing import TYPE_CHECKING, Any

from specc.graphs import measure, postorder
from specc.model.series import Monomial, Number, Plus, Series, Times
from specc.model.unfolding import Unfolding

if TYPE_CHECKING:
    from specc.model.grammar import Grammar, Node


def exactly(number: Any) -> Number:
    """The kind of number that loses nothing."""
    fraction = Fraction(number)
    return fraction.numerator if fraction.denominator == 1 else fraction


class Tables(Unfolding):
    """The coefficients of a grammar's series, as `number`s.

    With weights, p copies of an object have its weight to the power p, so each power
    has tables of its own: see `at_power`.
    """

    additive = True  # whether the sizes of factors add

    def __init__(self, grammar: Grammar, number: Callable[[Any], Number]) -> None:
        super().__init__(grammar)
        self.number, self.power = number, 1
        self.family = {1: self}
        self.units = [number(1)]
        self.degree = -1
        self.order: list[Series] = []
        self.inner: dict[Any, Series] = {}  # series that other powers' tables look up

    def translate(self, node: Node, power: int) -> Series:
        series = node.series(self)
        if node.factor == 1.0:
            return series
        return Times(Monomial(0, self.weight(node.factor)), series)

    def link(self) -> Series:
        return Plus()

    def series(self, node: Node, degree: int) -> Series:
        """A node's series, with the tables filled up to this degree."""
        self.fill(degree)
        found: Series = self.of(node)
        return found

    def fill(self, degree: int) -> None:
        self.prepare()
        while self.degree < degree:
            n = self.degree + 1
            for series in self.order:
                inside = series.least <= n <= series.most
                # A slice, so that a fill that was interrupted starts again cleanly.
                series.c[n:] = [series.coefficient(n, self) if inside else 0]
            self.degree = n

    def prepare(self) -> None:
        if not self.order:
            for node in [self.grammar.start, *self.grammar.rules.values()]:
                self.of(node)
            self.finish()
            measure(self.images.values())
            everything = postorder(self.images.values())
            self.order = postorder(everything, methodcaller("needs"))

    def cost(self, top: int) -> float:
        """The time to fill them to this degree, in products of two coefficients."""
        self.prepare()
        return sum([series.cost(top) for series in self.order if series.least <= top])

    def settled(self) -> int:
        """The greatest degree at which some series starts or stops."""
        self.prepare()
        ends = (n for series in self.order for n in (series.least, series.most))
        return int(max([n for n in ends if n < inf]))

    def at_power(self, factor: int) -> Tables:
        """The tables for `factor` times as many copies. Degrees count one copy."""
        power = self.power * factor if self.grammar.weighted else 1
        if power not in self.family:
            tables = self.family[power] = type(self)(self.grammar, self.number)
            tables.power, tables.family = power, self.family
        return self.family[power]

    def weight(self, weight: float) -> Number:
        return self.number(weight) ** self.power

    def unit(self, n: int) -> Number:
        """What one object of size n adds to a coefficient: 1, over n! if labelled."""
        if not self.grammar.labelled:
            return self.units[0]
        while len(self.units) <= n:
            self.units.append(self.units[-1] / len(self.units))
        return self.units[n]

    def convolve(
        self, a: Sequence[Number], b: Sequence[Number], n: int, lo: int, hi: int
    ) -> Number:
        """The sum of a[k] b[n - k] for k in lo..hi."""
        if lo == hi:
            return a[lo] * b[n - lo]
        return sum(map(mul, a[lo : hi + 1], reversed(b[n - hi : n - lo + 1])))

    def divide(self, a: Number, b: Number) -> Number:
        return exactly(Fraction(a, b)) if self.number is exactly else a / b

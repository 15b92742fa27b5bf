"""The recursive method over the divisors of a number.

A divisor's index is its vector of exponents, read in a mixed radix. Indices add when
divisors multiply, so the series of the additive method serve: a product runs over the
divisors of a divisor, and an object is marked at one of its size's prime factors.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import gcd, prod
from operator import itemgetter, mul
from random import Random
from typing import Any, NamedTuple

from specc.model.factors import NumberSeries, Primes
from specc.model.grammar import Grammar
from specc.model.graphs import postorder
from specc.model.run import Run, Value
from specc.model.series import (
    OPEN,
    Close,
    Goal,
    Monomial,
    Number,
    Plus,
    Series,
    Theta,
    Times,
    Untheta,
    Wrap,
)
from specc.model.symmetry import Copies
from specc.model.tables import Tables, exactly

FEW_SIZES = 32  # A series with no more is multiplied term by term.


class Signature(NamedTuple):
    """All that counts depend on: the exponents of a number's primes.

    `free` are those of primes that the grammar cannot tell apart, largest first. `named`
    are (prime, exponent) for the primes that divide some number in the grammar.
    """

    free: tuple[int, ...]
    named: tuple[tuple[int, int], ...]

    @property
    def exponents(self) -> list[int]:
        return [*self.free, *[exponent for _, exponent in self.named]]


class Lattice:
    """The divisors of the numbers of one signature, such as that with these primes."""

    def __init__(self, signature: Signature, primes: Sequence[int]) -> None:
        self.primes, exponents = primes, signature.exponents
        radices = [exponent + 1 for exponent in exponents]
        self.strides = [prod(radices[:i]) for i in range(len(radices))]
        self.vectors = [v[::-1] for v in product(*map(range, reversed(radices)))]
        free = len(signature.free)
        # The first divisor with the same signature as each, which has the same counts.
        self.twins = [
            sum(map(mul, self.strides, [*sorted(v[:free], reverse=True), *v[free:]]))
            for v in self.vectors
        ]

    def divisor(self, index: int, primes: Sequence[int]) -> int:
        return prod(map(pow, primes, self.vectors[index]))

    def index(self, number: int) -> int | None:
        """None unless the number is one of the divisors."""
        index = 0
        for prime, stride, most in zip(self.primes, self.strides, self.vectors[-1]):
            while most and number % prime == 0:
                number, index, most = number // prime, index + stride, most - 1
        return index if number == 1 else None

    def divides(self, part: int, index: int) -> bool:
        return all(map(int.__le__, self.vectors[part], self.vectors[index]))

    def below(self, index: int) -> list[int]:
        """The divisors of a divisor, in order. Reversed, they are their cofactors."""
        found = [0]
        for exponent, stride in zip(self.vectors[index], self.strides):
            steps = range(0, (exponent + 1) * stride, stride)
            found = [step + i for step in steps for i in found] if exponent else found
        return found

    def depth(self, index: int) -> int:
        """The number of prime factors, with repeats."""
        return sum(self.vectors[index])


def few_sizes(roots: Sequence[Series], lattice: Lattice) -> dict[Series, list[int]]:
    """For each series that is 0 at all but a few divisors, the indices of those."""
    sizes: dict[Series, list[int]] = {}
    top = len(lattice.vectors) - 1
    for series in postorder(roots):
        if not all(child in sizes for child in series.children):
            continue
        parts = [sizes[child] for child in series.children]
        if isinstance(series, NumberSeries) and isinstance(series.node, Primes):
            found = set(lattice.strides)
        elif isinstance(series, NumberSeries) and not series.node.endless:
            found = {i for i in map(lattice.index, series.node.listed) if i is not None}
        elif isinstance(series, Monomial):
            found = {0}
        elif isinstance(series, Times):
            found = {i + j for i, j in product(*parts) if lattice.divides(i, top - j)}
        elif isinstance(series, (Plus, Wrap, Theta)):
            found = set[int]().union(*parts)
        else:
            continue
        if len(found) <= FEW_SIZES:
            sizes[series] = sorted(found)
    return sizes


class DivisorTables(Tables):
    """Exact coefficients at each divisor of a lattice."""

    additive = False

    def __init__(self, grammar: Grammar, lattice: Lattice, power: int = 1) -> None:
        super().__init__(grammar, exactly)
        self.lattice, self.power = lattice, power
        self.prepare()
        for series in self.order:
            series.c = [0] * len(lattice.vectors)

    def at_power(self, factor: int) -> Tables:
        power = self.power * factor if self.grammar.weighted else 1
        if power not in self.family:
            tables = DivisorTables(self.grammar, self.lattice, power)
            self.family[power], tables.family = tables, self.family
        return self.family[power]

    @cached_property
    def sparse(self) -> dict[Series, list[int]]:
        return few_sizes(self.order, self.lattice)

    @cached_property
    def inner_order(self) -> list[Series]:
        """The series that are needed at proper divisors. The others only give the total."""
        builders = [s for s in self.order if not isinstance(s, (Plus, Wrap))]
        needed = set(postorder([child for s in builders for child in s.children]))
        return [series for series in self.order if series in needed]

    def cost(self) -> float:
        """The work of filling them, in steps of about a microsecond."""
        lattice, grammar = self.lattice, self.grammar
        own = [lattice.vectors[i] for i in set(lattice.twins)]
        pairs = sum([prod([exponent + 1 for exponent in vector]) for vector in own])
        each = 0.1 + lattice.depth(-1) / 1500  # Counts grow long with the depth.
        steps = pairs * each * sum(map(self.is_dense, self.inner_order))
        terms = [len(self.sparse.get(c, ())) for s in self.order for c in s.children]
        steps += len(own) * (3 * len(self.order) + sum(terms))
        if any(node.weight % 1 for node in grammar.nodes):
            steps *= 20 + lattice.depth(-1)  # These are fractions.
        return steps * (4 if grammar.weighted and grammar.symmetric else 1)

    def fill(self, degree: int) -> None:
        lattice = self.lattice
        for i in range(self.degree + 1, degree + 1):
            twin, below = lattice.twins[i], list[int]()
            whole = i == len(lattice.twins) - 1
            for series in self.order if whole else self.inner_order:
                if twin < i:
                    series.c[i] = series.c[twin]
                elif i and self.is_dense(series):
                    below = below or lattice.below(i)
                    left, right = (itemgetter(*below)(s.c) for s in series.children)
                    series.c[i] = sum(map(mul, left, reversed(right)))
                else:
                    series.c[i] = self.coefficient(series, i)
            self.degree = i

    def is_dense(self, series: Series) -> bool:
        return isinstance(series, Times) and self.sparse.keys().isdisjoint(
            series.children
        )

    def coefficient(self, series: Series, index: int) -> Number:
        lattice = self.lattice
        if isinstance(series, (Plus, Times, Copies)):
            return sum([weight for weight, _ in self.ways(series, index)])
        if isinstance(series, NumberSeries):
            if index not in self.sparse.get(series, [index]):
                return 0
            number = lattice.divisor(index, lattice.primes)
            return series.weight * series.node.holds(number)
        if isinstance(series, Monomial):
            return 0 if index else series.weight
        inner = series.children[0].c[index]
        if isinstance(series, Untheta):
            return self.divide(inner, lattice.depth(index)) if index else 0
        return inner * lattice.depth(index) if isinstance(series, Theta) else inner

    def ways(self, series: Series, index: int) -> Iterator[tuple[Number, Any]]:
        """(weight, key for `steps`) for each way to this size, where there is a choice."""
        lattice = self.lattice
        if isinstance(series, Copies):
            most = gcd(*lattice.vectors[index])
            for j in range(series.first, int(min(series.last, most)) + 1):
                if most % j == 0:
                    inner = series.goal(index, j, self).series
                    yield series.factor(j) * inner.c[index // j], j
        elif isinstance(series, Times):
            left, right = series.children
            if left in self.sparse:
                parts = [i for i in self.sparse[left] if lattice.divides(i, index)]
            elif right in self.sparse:
                parts = [
                    index - i for i in self.sparse[right] if lattice.divides(i, index)
                ]
            else:
                parts = lattice.below(index)
            yield from ((left.c[i] * right.c[index - i], i) for i in parts)
        else:
            yield from ((child.c[index], child) for child in series.children)

    @cached_property
    def total(self) -> Number:
        """The weight of the objects whose size is the whole number."""
        return self.series(self.grammar.start, len(self.lattice.vectors) - 1).c[-1]

    def draw(self, run: Run, primes: Sequence[int]) -> Value:
        """An object whose size is the number with these primes."""
        top = len(self.lattice.vectors) - 1
        todo: list[Any] = [Goal(self.series(self.grammar.start, top), top, self)]
        out: list[Value] = []
        opened: list[int] = []
        while todo:
            step = todo.pop()
            if isinstance(step, Goal):
                todo += reversed(steps_towards(step, run.rng, primes))
            elif isinstance(step, tuple):
                out += step
            elif step is OPEN:
                opened.append(len(out))
            elif isinstance(step, Close):
                start = opened.pop()
                out[start:] = step.edit(out[start:])
            else:
                step(run, todo, out)
        return out[0]


def steps_towards(goal: Goal, rng: Random, primes: Sequence[int]) -> Sequence[Any]:
    series, index, key = goal.series, goal.size, None
    tables: Any = goal.tables
    if isinstance(series, NumberSeries):
        return [(series.node.value_of(tables.lattice.divisor(index, primes)),)]
    if isinstance(series, (Plus, Times, Copies)):
        key = chosen(rng, tables.ways(series, index), series.c[index])
    return series.steps(index, key, tables)


def chosen(rng: Random, ways: Iterator[tuple[Number, Any]], total: Number) -> Any:
    """The key of one of the ways, by its weight: exactly, or for fractions to 2^-128."""
    if isinstance(total, int):
        point: Number = rng.randrange(total)
    else:
        point = total * Fraction(rng.getrandbits(128), 2**128)
    for weight, key in ways:
        point -= weight
        if point < 0:
            return key
    raise AssertionError("the weights do not add up")

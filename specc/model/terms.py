"""Terms: the four operations that every generating function here is made of.

Each constructor of the language expands into constants, sums, products and repetitions.
The oracle, pointing and the search know only these. Values of generating functions
are kept as logarithms, since e^x overflows long before x is a large size.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import cache
from math import exp, fsum, inf, log
from typing import Any

from specc.graphs import postorder
from specc.runtime.boltzmann.lengths import SEQUENCE, Length

Odds = Fraction | float
Pick = Callable[..., float]  # `min` or `max`


class NoTermError(Exception):
    """This class has no Boltzmann sampler of the kind asked for. Tables may still do."""


class Term:
    """A class of objects. Terms form a graph, with a cycle for each recursion."""

    children: list[Term]
    least: float  # the extreme sizes, once measured
    most: float

    def evaluate(self, logs: Sequence[float]) -> float:
        """The logarithm of the generating function, from those of the children."""
        raise NotImplementedError

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        """The partial derivatives of `evaluate`: the mean number of each child."""
        raise NotImplementedError

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        """The smallest or largest size, from those of the children."""
        raise NotImplementedError

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        """The same objects, each weighted by its size, given that for the children."""
        raise NotImplementedError

    def rebuilt(self, children: Iterable[Term]) -> Any:
        twin = copy(self)
        twin.children = list(children)
        return twin


class Const(Term):
    """One object."""

    def __init__(
        self,
        size: float = 0,
        log_weight: float = 0.0,
        *,
        mark: tuple[Any, int] | None = None,
    ) -> None:
        self.children, self.size, self.log_weight = [], size, log_weight
        self.mark = mark  # the key of `Sample.counts` that it adds to, and how much

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return self.size

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        if self.size == 1:
            return self
        return Sum([self], [self.size]) if self.size else Sum([])


class Sum(Term):
    """One of the children, each multiplied by its `odds`."""

    def __init__(self, children: Iterable[Term], odds: Iterable[Odds] = ()) -> None:
        self.children = list(children)
        self.odds = list(odds) or [1] * len(self.children)
        self.factors = [log(odd) for odd in self.odds]

    def evaluate(self, logs: Sequence[float]) -> float:
        parts = [a + b for a, b in zip(logs, self.factors)]
        top = max(parts, default=-inf)
        return top + log(fsum([exp(p - top) for p in parts])) if abs(top) < inf else top

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        return [exp(a + b - own) for a, b in zip(logs, self.factors)]

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(sizes, default=inf if pick is min else 0)

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        return Sum(map(point, self.children), self.odds)


class Capped(Sum):
    """The child, for as long as its value is at most `cap`."""

    def __init__(self, child: Term, cap: float) -> None:
        super().__init__([child])
        self.log_cap = log(cap)

    def evaluate(self, logs: Sequence[float]) -> float:
        if logs[0] > self.log_cap:
            raise NoTermError("a bound that was left out begins to matter")
        return logs[0]


class Product(Term):
    """One of each child."""

    def __init__(self, children: Iterable[Term]) -> None:
        self.children = list(children)

    def evaluate(self, logs: Sequence[float]) -> float:
        return -inf if -inf in logs else fsum(logs)

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        return [1.0] * len(logs)

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return sum(sizes)

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        factors = self.children
        return Sum(
            self.rebuilt([*factors[:i], point(factor), *factors[i + 1 :]])
            for i, factor in enumerate(factors)
            if factor.most
        )


class Copied(Product):
    """So many identical copies of the one child, whose own sizes count them all."""

    def __init__(self, child: Term, copies: int) -> None:
        super().__init__([child])
        self.copies = copies


class Marking(Product):
    """An object of the one child, with one of its atoms marked."""


class Repeat(Term):
    """From lo to hi of the child, whose number has a `Length` law of this shape."""

    def __init__(
        self, child: Term, shape: int | None = SEQUENCE, lo: int = 0, hi: float = inf
    ) -> None:
        self.children, self.shape, self.lo, self.hi = [child], shape, lo, hi

    def evaluate(self, logs: Sequence[float]) -> float:
        return self.law(logs).log_total

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        return [self.law(logs).mean()]

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        if self.lo > self.hi:
            return inf if pick is min else 0
        length = pick(self.lo, self.hi)
        return length * sizes[0] if length and sizes[0] else 0

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        item = self.children[0]
        if self.shape == SEQUENCE:
            return pointed_sequence(item, point(item), self.lo, self.hi)
        rest = self.law([0.0]).derivative()  # No place differs from the first.
        return Product([point(item), Repeat(item, rest.shape, rest.lo, rest.hi)])

    def law(self, logs: Sequence[float]) -> Length:
        return Length(logs[0], self.shape, self.lo, self.hi)


def pointed_sequence(item: Term, marked: Term, lo: int, hi: float) -> Term:
    """From lo to hi of the item, one of them `marked`, in a logarithmic number of terms."""

    @cache
    def pointed(lo: int, hi: float) -> Term:
        if hi <= 1:
            return marked if hi else Sum([])
        if not lo and hi == inf:
            return Product([Repeat(item), marked, Repeat(item)])
        first = lo if 0 < lo < hi else int(hi + 1) // 2  # components, and then the rest
        rest = max(lo - first, 0), hi - first
        ways: list[Term] = [
            Product([pointed(first, first), Repeat(item, SEQUENCE, *rest)]),
            Product([Repeat(item, SEQUENCE, first, first), pointed(*rest)]),
        ]
        return Sum(ways if lo else [*ways, pointed(0, first - 1)])

    return pointed(lo, hi)


def rewrite(
    roots: Sequence[Term],
    terms: Iterable[Term],
    rule: Callable[[Term, Callable[[Term], Term]], Term],
) -> list[Term]:
    """The images of the roots, when each of `terms` maps to `rule(term, image)`.

    Any other term is its own image. The terms may lie on cycles.
    """
    links = {term: Sum([], [1]) for term in terms}

    def image(term: Term) -> Term:
        return links.get(term, term)

    for term, link in links.items():
        link.children = [rule(term, image)]
    return bypass([image(root) for root in roots], set(links.values()))


def bypass(roots: Sequence[Any], links: set[Any]) -> list[Any]:
    """Cut out `links`: vertices that only stood in for their one child."""

    def target(vertex: Any) -> Any:
        while vertex in links:
            vertex = vertex.children[0]
        return vertex

    def relink(vertex: Any) -> Any:
        vertex.children[:] = map(target, vertex.children)
        return vertex.children

    roots = [target(root) for root in roots]
    postorder(roots, relink)
    return roots

"""Hadamard products: one object of each part, all of one size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal, Overflow
from itertools import islice
from math import prod
from typing import Any

from specc.model.grammar import Grammar, Node
from specc.model.profiles import Profile
from specc.model.run import Drawn, Method, NoObjectError, Request, Run, Value
from specc.model.series import Goal, Number, Series, Wrap
from specc.model.sized import Sized
from specc.model.sizes import Sizes
from specc.model.tables import Tables
from specc.model.terms import Const, NoTermError, Pick, Term
from specc.model.unfolding import Expansion

MOST_BITS = 1 << 22  # of a count: a recursion through a product can square it each step


class Hadamard(Node):
    """If labelled, the parts all carry the same labels, each in an order of its own."""

    number = Decimal  # No one scale suits both the parts and their product.
    opaque = True
    profile: Profile | None = None
    methods: Sequence[Method] = ()

    def measured(self, value: Value, sizes: list[int]) -> int:
        return sizes[0]

    def series(self, tables: Tables) -> Series:
        return Wrap(Pointwise(*[tables.of(child) for child in self.children]))

    def term(self, terms: Expansion, power: int) -> Term:
        grammar = terms.grammar
        if self.profile is None or (power > 1 and grammar.below(self).weighted):
            raise NoTermError("the coefficients of this product have no known law")
        return Sized(Const(None, power), self.profile, self.of_size)

    def of_size(self, run: Run, size: int) -> Value:
        labels, request = run.labels, Request(size, size, size)
        value = tuple([method.draw(run, request)[1] for method in self.methods])
        run.labels = labels
        return value


class Pointwise(Series):
    """The series whose counts are the products of its children's."""

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return max(sizes) if pick is min else min(sizes)

    def coefficient(self, n: int, tables: Tables) -> Number:
        first, *others = [child.c[n] for child in self.children]
        try:
            total = first * prod([tables.divide(c, tables.unit(n)) for c in others])
            if total.__class__ is int and total.bit_length() > MOST_BITS:
                raise Overflow
        except Overflow:
            raise NoObjectError(
                f"the counts are too large to hold from size {n} on"
            ) from None
        return total

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        goals = [Goal(child, n, tables) for child in self.children]

        def share_labels(run: Run, todo: list[Any], out: list[Value]) -> None:
            own = list(islice(run.labels, n))
            todo.append(dealing(run.labels))
            for goal in reversed(goals):
                todo += goal, dealing(iter(run.rng.sample(own, n)))

        return [share_labels] if tables.grammar.labelled else goals


def dealing(labels: Iterator[int]) -> Any:
    """The step after which these are the labels to use."""
    return lambda run, todo, out: setattr(run, "labels", labels)


def products_in(grammar: Grammar) -> list[Hadamard]:
    return [node for node in grammar.nodes if isinstance(node, Hadamard)]


def part_of(grammar: Grammar, product: int, part: int) -> Grammar:
    """The grammar of one part of a product. Products are numbered from the innermost."""
    return grammar.below(products_in(grammar)[product].children[part])


def equip(
    grammar: Grammar, product: int, methods: Sequence[Method], profile: Profile | None
) -> Hadamard:
    """Give a product the samplers of its parts, and its coefficients."""
    node = products_in(grammar)[product]
    node.methods, node.profile = methods, profile
    return node


class Matched:
    """The method `auto` for a product: pick a size, and draw each part at exactly that."""

    def __init__(self, product: Hadamard, sizes: Sizes) -> None:
        self.product, self.sizes = product, sizes

    def draw(self, run: Run, request: Request) -> Drawn:
        size = self.sizes.draw(run.rng, request.lo, request.hi)
        return size, self.product.of_size(run, size)

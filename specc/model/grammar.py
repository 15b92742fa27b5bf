"""Grammars, and the constructors that every specification may use."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf, log
from typing import TYPE_CHECKING, Union

from specc.graphs import postorder
from specc.model.series import Monomial, Plus, Series, repeated, times
from specc.model.terms import Const, Product, Repeat, Sum, Term

if TYPE_CHECKING:
    from specc.model.tables import Tables
    from specc.model.unfolding import Expansion

Operand = Union["Node", str]  # a node, or the name of a rule


class Node:
    """A constructor applied to its operands.

    It knows its series, which gives counts, and its term, which gives values at any x.
    """

    rule: str | None = None  # the rule that it is the body of
    key: str | None = None  # the entry of `Sample.counts` that it adds to
    size = 0  # what it adds to the size itself
    weight = 1.0
    factor = 1.0  # a further weight, which a node of any kind may have
    symmetric = False  # whether different values can be the same object
    copied = False  # whether its term needs its operand at the powers of x
    opaque = False  # whether its operands are drawn by samplers of their own

    def __init__(self, *operands: Operand) -> None:
        self.operands = operands
        self.children: list[Node] = []

    def series(self, tables: Tables) -> Series:
        raise NotImplementedError

    def term(self, terms: Expansion, power: int) -> Term:
        raise NotImplementedError

    def own_const(self, power: int) -> Const:
        """The term for the size, weight and count of this node without its children."""
        mark = None if self.key is None else (self.key, power)
        return Const(self.size * power, log(self.weight) * power, mark=mark)


class Atom(Node):
    """An atom; of size 0, a marker. `Atom(None, 0)` is epsilon."""

    def __init__(self, key: str | None, size: int = 1, *, weight: float = 1.0) -> None:
        super().__init__()
        self.key, self.size, self.weight = key, size, weight

    def series(self, tables: Tables) -> Series:
        return Monomial(self.size, tables.weight(self.weight))

    def term(self, terms: Expansion, power: int) -> Term:
        return self.own_const(power)


class LabelledAtom(Atom):
    """An atom that carries a label."""


class Letters(Node):
    """Any one of so many letters, in a regular expression."""

    size = 1

    def __init__(self, ways: int) -> None:
        super().__init__()
        self.ways = ways

    def series(self, tables: Tables) -> Series:
        return Monomial(1, tables.number(self.ways))

    def term(self, terms: Expansion, power: int) -> Term:
        return Sum([Const(power)], [self.ways])


class Prod(Node):
    def series(self, tables: Tables) -> Series:
        return Plus(times([tables.of(child) for child in self.children]))

    def term(self, terms: Expansion, power: int) -> Term:
        return Product([terms.of(child, power) for child in self.children])


class Alt(Node):
    """An alternative of a union: its key, if it is named, and its factors."""

    def __init__(self, key: str | None, *factors: Operand, weight: float = 1.0) -> None:
        super().__init__(*factors)
        self.key, self.weight = key, weight

    def series(self, tables: Tables) -> Series:
        tag = Monomial(0, tables.weight(self.weight))
        return Plus(times([tag, *[tables.of(child) for child in self.children]]))

    def term(self, terms: Expansion, power: int) -> Term:
        factors = [terms.of(child, power) for child in self.children]
        return Product([self.own_const(power), *factors])


class OneOf(Node):
    """A union of `Alt`s or of different atoms. With one operand, another name for it."""

    def series(self, tables: Tables) -> Series:
        return Plus(*[tables.of(child) for child in self.children])

    def term(self, terms: Expansion, power: int) -> Term:
        cases = [terms.of(child, power) for child in self.children]
        return cases[0] if len(cases) == 1 else Sum(cases)


class Collection(Node):
    """From lo to hi components of one class."""

    def __init__(self, item: Operand, lo: int = 0, hi: float = inf) -> None:
        super().__init__(item)
        self.lo, self.hi = lo, hi


class Seq(Collection):
    def series(self, tables: Tables) -> Series:
        return Plus(repeated(tables.of(self.children[0]), self.lo, self.hi))

    def term(self, terms: Expansion, power: int) -> Term:
        return Repeat(terms.of(self.children[0], power), lo=self.lo, hi=self.hi)


class Grammar:
    """Rules by name. The first is the class to sample."""

    def __init__(self, rules: Mapping[str, Node]) -> None:
        def resolve(node: Node) -> list[Node]:
            node.children = [
                rules[o] if isinstance(o, str) else o for o in node.operands
            ]
            return node.children

        for name, node in rules.items():
            node.rule = name
        self.rules, self.start = rules, next(iter(rules.values()))
        nodes = postorder([self.start], resolve)
        self.labelled = any(isinstance(node, LabelledAtom) for node in nodes)
        self.survey()

    def survey(self) -> None:
        self.nodes = postorder([self.start])
        self.outer = postorder([self.start], lambda n: () if n.opaque else n.children)
        self.weighted = any(n.weight != 1.0 or n.factor != 1.0 for n in self.nodes)
        self.symmetric = any(node.symmetric for node in self.nodes)

    def below(self, start: Node) -> Grammar:
        """The grammar of one node, which shares the nodes of this one."""
        part = Grammar.__new__(Grammar)
        part.start, part.labelled = start, self.labelled
        part.survey()
        part.rules = {node.rule: node for node in part.nodes if node.rule is not None}
        return part

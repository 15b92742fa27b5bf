"""A value, taken apart along its grammar: what every picture starts from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from math import inf, prod
from typing import Any, assert_never

from specc.collector import collector_paused
from specc.ir import nodes as ir


@dataclass(eq=False, repr=False, slots=True)
class Part:
    """A member of the class `of`, built by `expr`: the same, or one of its cases.

    Names, unions and `Point` leave no part of their own.
    """

    of: ir.Expr
    expr: ir.Expr
    children: list[Part] = field(default_factory=list)
    size: int = 0
    text: str | None = None  # of an atom or a marker
    number: int | None = None  # a label, or a factor
    tag: str | None = None  # of an alternative, and of the atoms among its factors
    marked: bool = False

    @property
    def is_letter(self) -> bool:
        return self.text is not None or self.number is not None

    def walk(self) -> Iterator[Part]:
        """This part and all inside it, left to right."""
        todo = [self]
        while todo:
            part = todo.pop()
            yield part
            todo += reversed(part.children)

    def letters(self) -> list[Part]:
        return [part for part in self.walk() if part.is_letter]

    def unwrapped(self) -> Part:
        """What is inside any alternatives and products of one factor."""
        part = self
        while is_product(part.expr) and len(part.children) == 1:
            part = part.children[0]
        return part


class TooLarge(Exception):
    """The value has more parts than were allowed."""


def is_product(expr: ir.Expr) -> bool:
    return isinstance(expr, ir.Product | ir.Alternative | ir.Unrooted)


def is_cycle(expr: ir.Expr) -> bool:
    if isinstance(expr, ir.Balanced):
        return expr.cyclic
    return isinstance(expr, ir.Collection) and expr.kind is ir.Kind.CYCLE


def is_set(expr: ir.Expr) -> bool:
    kinds = ir.Kind.SET, ir.Kind.POWERSET
    return isinstance(expr, ir.Collection) and expr.kind in kinds


def tags_of(system: ir.System) -> dict[ir.Expr, str]:
    """The names of alternatives. Those of Z + Z get one too, or they would look alike."""
    tags: dict[ir.Expr, str] = {}
    for expr in system.exprs:
        alike = defaultdict(list)
        for case in expr.children:
            if not isinstance(case, ir.Alternative):
                continue
            factors = [ir.target(factor) for factor in case.children]
            if isinstance(case.tag, str):
                tags[case] = case.tag
            elif len(factors) == 1 and isinstance(factors[0], ir.Atom):
                alike[factors[0].text, factors[0].size].append(case)
        for cases in alike.values():
            tags.update({case: f"case {case.tag}" for case in cases if cases[1:]})
    return tags


class Reader:
    """Takes the values of one system apart, at any depth."""

    def __init__(self, system: ir.System) -> None:
        self.system, self.tags = system, tags_of(system)
        self.multiplicative = system.settings.multiplicative
        self.cases: dict[ir.Expr, dict[Any, ir.Expr]] = {}

    def read(self, value: Any, most: float = inf) -> Part:
        """Raises `TooLarge` on finding more than `most` parts."""
        with collector_paused():
            return self.taken_apart(value, most)

    def taken_apart(self, value: Any, most: float) -> Part:
        top = Part(self.system.root, self.system.root)
        todo, made = [(top, value)], []
        points: list[tuple[Part, int]] = []
        while todo:
            part, value = todo.pop()
            made.append(part)
            for expr, inner in self.fill(part, value, points):
                part.children.append(Part(expr, expr))
                todo.append((part.children[-1], inner))
                if len(made) + len(todo) > most:
                    raise TooLarge
        for part in reversed(made):
            self.finish(part)
        for part, position in points:
            atom_at(part, position).marked = True
        return top

    def fill(
        self, part: Part, value: Any, points: list[tuple[Part, int]]
    ) -> Iterator[tuple[ir.Expr, Any]]:
        """Settle what the part is, and return the classes and values inside it."""
        part.of = expr = ir.target(part.of)
        while isinstance(expr, ir.Union | ir.Point | ir.Ref):
            if isinstance(expr, ir.Union):
                expr = self.case(expr, value)
            elif isinstance(expr, ir.Point):
                points.append((part, value[0]))
                part.of = expr = ir.target(expr.children[0])
                value = value[1]
            else:
                expr = expr.children[0]
        part.expr = expr
        match expr:
            case ir.Atom():
                part.text, part.size = expr.text, expr.size
                if self.multiplicative:
                    part.number = None if expr.marker else expr.size
                elif self.system.settings.labelled and expr.size:
                    part.number = value[1] if isinstance(value, tuple) else value
                return iter(())
            case ir.Numbers():
                part.number = part.size = value
                return iter(())
            case ir.Alternative():
                part.tag = self.tags.get(expr)
                return zip(expr.children, value[1:])
            case ir.Product() | ir.Hadamard() | ir.Unrooted():
                return zip(expr.children, value)
            case ir.Collection():
                return zip(repeat(expr.children[0]), value)
            case ir.Balanced():
                return ((self.case(expr, letter), letter) for letter in value)
            case ir.Text():
                return ((ir.Atom(expr.span, [], c, 1), c) for c in value)
            case _:
                assert_never(expr)

    def case(self, expr: ir.Expr, value: Any) -> ir.Expr:
        """The child that a value belongs to. A bare label is a Z."""
        if expr not in self.cases:
            cases = self.cases[expr] = {}
            for child in map(ir.target, expr.children):
                if isinstance(child, ir.Alternative):
                    cases[child.tag] = child
                elif isinstance(child, ir.Atom):
                    cases[child.text] = child
        head = value[0] if isinstance(value, tuple) else value
        return self.cases[expr].get(head) or self.cases[expr]["Z"]

    def finish(self, part: Part) -> None:
        """Give the part its size, once its children have theirs."""
        sizes = [child.size for child in part.children]
        if isinstance(part.expr, ir.Hadamard):
            part.size = sizes[0]
        elif self.multiplicative:
            part.size = part.number or prod(sizes)
        else:
            part.size += sum(sizes)
        if part.tag:
            for child in part.children:
                if child.is_letter:
                    child.tag = part.tag


def atom_at(part: Part, position: int) -> Part:
    while part.children:
        for child in part.children:
            if position < child.size:
                break
            position -= child.size
        part = child
    return part

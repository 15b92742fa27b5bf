"""A value taken apart by its specification, with no help from its module."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat
from math import prod
from typing import Any, assert_never

from specc.ir import nodes as ir


class Anatomy:
    """How the values of one system are made, a level at a time."""

    def __init__(self, system: ir.System) -> None:
        self.system = system
        self.combined = prod if system.settings.multiplicative else sum
        self.cases = {
            expr: {head_of(ir.target(case)): case for case in expr.children}
            for expr in system.exprs
            if isinstance(expr, ir.Union | ir.Balanced)
        }

    def inside(self, expr: ir.Expr, value: Any) -> Iterable[tuple[ir.Expr, Any]]:
        """The expression and the value of each part, from left to right."""
        match expr:
            case ir.Atom() | ir.Numbers() | ir.Text():
                return ()
            case ir.Ref():
                return [(expr.children[0], value)]
            case ir.Union():
                return [(self.case_of(expr, value), value)]
            case ir.Alternative():
                return zip(expr.children, value[1:], strict=True)
            case ir.Product() | ir.Hadamard() | ir.Unrooted():
                return zip(expr.children, value, strict=True)
            case ir.Collection():
                return zip(repeat(expr.children[0]), value)
            case ir.Balanced():
                return [(self.case_of(expr, bead), bead) for bead in value]
            case ir.Point():
                return [(expr.children[0], value[1])]
            case _:
                assert_never(expr)

    def case_of(self, expr: ir.Union | ir.Balanced, value: Any) -> ir.Expr:
        """A tuple starts with its tag or its atom's text, and a bare label is a Z."""
        bare = "Z" if isinstance(value, int) else value
        return self.cases[expr][value[0] if isinstance(value, tuple) else bare]

    def size_of(self, expr: ir.Expr, value: Any, sizes: list[int]) -> int:
        """Given those of its parts. A marker has none, and so has the neutral size."""
        match expr:
            case ir.Atom(marker=False):
                return expr.size
            case ir.Text():
                return len(value)
            case ir.Numbers():
                return int(value)
            case ir.Hadamard():
                return sizes[0]
        return int(self.combined(sizes))


def head_of(case: ir.Expr) -> str | int | None:
    return case.text if isinstance(case, ir.Atom) else getattr(case, "tag", None)

"""A sample's value taken apart by the specification, with no help from its module."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from math import prod
from typing import Any, NamedTuple

from specc.ir import nodes as ir
from specc.verify.findings import Fault


class Part(NamedTuple):
    expr: ir.Expr
    value: Any
    size: int


class Anatomy:
    """The values of one system."""

    def __init__(self, system: ir.System) -> None:
        self.system = system
        self.cases = {
            expr: {head_of(ir.target(case)): case for case in expr.children}
            for expr in system.exprs
            if isinstance(expr, ir.Union | ir.Balanced)
        }

    def parts_of(self, sample: Any) -> list[Part]:
        """Each part after those within it. The sample's own size must be right."""
        found, todo = [], [(self.system.root, sample.value)]
        while todo:
            expr, value = todo.pop()
            inside = list(self.inside(expr, value))
            found.append((expr, value, len(inside)))
            todo += inside
        parts, sizes = [], list[int]()
        for expr, value, count in reversed(found):
            first = len(sizes) - count
            sizes[first:] = [self.size_of(expr, value, sizes[first:])]
            parts.append(Part(expr, value, sizes[-1]))
        if sizes != [sample.size]:
            raise Fault(
                f"an object said to have size {sample.size} has size {sizes[0]}"
            )
        return parts

    def inside(self, expr: ir.Expr, value: Any) -> Iterable[tuple[ir.Expr, Any]]:
        match expr:
            case ir.Ref():
                return [(expr.children[0], value)]
            case ir.Union():
                return [(self.case_of(expr, value), value)]
            case ir.Alternative():
                return zip(expr.children, value[1:], strict=True)
            case ir.Product() | ir.Hadamard() | ir.Unrooted():
                return zip(expr.children, value, strict=True)
            case ir.Collection():
                if not expr.lo <= len(value) <= expr.hi:
                    raise Fault(f"a {expr.kind.value} has {len(value)} components")
                return [(expr.children[0], item) for item in value]
            case ir.Balanced():
                return [(self.case_of(expr, bead), bead) for bead in value]
            case ir.Point():
                return [(expr.children[0], value[1])]
        return ()

    def case_of(self, expr: ir.Union | ir.Balanced, value: Any) -> ir.Expr:
        """A tuple starts with its tag or its atom's text, and a bare label is a Z."""
        bare = "Z" if isinstance(value, int) else value
        return self.cases[expr][value[0] if isinstance(value, tuple) else bare]

    def size_of(self, expr: ir.Expr, value: Any, sizes: list[int]) -> int:
        match expr:
            case ir.Atom():
                return expr.size
            case ir.Text():
                return len(value)
            case ir.Numbers():
                if not holds(expr, value):
                    raise Fault(f"{value} is not among the numbers that a rule allows")
                return int(value)
            case ir.Hadamard():
                if len(set(sizes)) > 1:
                    raise Fault(f"the parts of a Hadamard product have sizes {sizes}")
                return sizes[0]
        return prod(sizes) if self.system.settings.multiplicative else sum(sizes)

    def counts_of(self, parts: Iterable[Part]) -> Counter[str]:
        """What `Sample.counts` should be."""
        counts, tags = Counter[str](), self.system.tags
        for expr, value, _ in parts:
            if isinstance(expr, ir.Text):
                counts.update(f'"{c}"' if c in tags else c for c in value)
            elif (key := self.system.key(expr)) is not None:
                counts[key] += 1
        return counts


def head_of(case: ir.Expr) -> str | int | None:
    return case.text if isinstance(case, ir.Atom) else getattr(case, "tag", None)


def holds(numbers: ir.Numbers, n: int) -> bool:
    if numbers.domain is ir.Domain.LISTED:
        return n in numbers.listed
    from sympy import isprime

    integers = numbers.domain is ir.Domain.INTEGERS
    return n > 0 and n not in numbers.listed and (integers or isprime(n))

"""Refusing classes whose very smallest objects could not be built."""

from math import inf

from specc.errors import SpecError
from specc.graphs import postorder
from specc.ir import nodes as ir
from specc.ir.analyses.founded import Least

LARGEST_LEAST = 10**7  # Sets of sizes are exact only a little further: see `sizeset`.


def check_bulk(system: ir.System, least: Least) -> None:
    """Powers of powers multiply the size, or else the number of parts of size 0."""

    def smallest_parts(expr: ir.Expr) -> list[ir.Expr]:
        if isinstance(expr, ir.Union):
            return [case for case in expr.children if least[case] == least[expr]]
        if isinstance(expr, ir.Collection) and not expr.lo and least[expr.children[0]]:
            return []
        return expr.children

    roots = system.exprs
    if system.horizon < inf:  # Its copies are meant to grow past any size.
        roots = [rule.body for rule in system.rules.values() if rule.span]
    leaves: dict[ir.Expr, float] = {}  # the most that an object of least size has
    for expr in postorder(roots, smallest_parts):
        if not expr.children and least[expr] <= LARGEST_LEAST:
            continue
        parts = [leaves.get(part, 1) for part in smallest_parts(expr)] or [1]
        leaves[expr] = max(parts) if isinstance(expr, ir.Union) else sum(parts)
        if isinstance(expr, ir.Collection):
            leaves[expr] *= expr.lo if least[expr.children[0]] else expr.hi
        if max(least[expr], leaves[expr]) > LARGEST_LEAST and least[expr] < inf:
            what = "atoms" if least[expr] > LARGEST_LEAST else "parts"
            cause = (
                f"the smallest object here is over the limit of {LARGEST_LEAST} {what}"
            )
            raise SpecError(cause, expr.span, "use smaller powers, bounds or sizes")

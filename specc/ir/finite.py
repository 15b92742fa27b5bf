"""How many objects a finite class has."""

from math import comb, inf, prod

from specc.ir import nodes as ir
from specc.runtime.graphs import components, is_cyclic, postorder


def few_objects(root: ir.Expr, limit: int) -> float:
    """A bound on the number of objects, or inf unless it is plainly within the limit."""
    found: dict[ir.Expr, float] = {}
    for component in components([root]):
        expr = component[0]
        if is_cyclic(component):
            return inf
        parts = [found[child] for child in expr.children]
        count = inf
        if isinstance(expr, ir.Union):
            count = sum(parts)
        elif isinstance(expr, ir.Collection):
            kinds, hi = int(parts[0]), min(expr.hi, limit + 1)
            if expr.kind is ir.Kind.POWERSET:
                count = sum(comb(kinds, k) for k in range(expr.lo, int(hi) + 1))
            elif expr.hi <= limit:
                count = sum(kinds**k for k in range(expr.lo, int(hi) + 1))
        elif not isinstance(expr, ir.Point | ir.Balanced | ir.Numbers):
            count = prod(parts)
        if count > limit:
            return inf
        found[expr] = count
    return found[root]


def listed_objects(root: ir.Expr, limit: int) -> float:
    """How many objects a few sums, products and sequences of atoms have; else inf."""
    count = few_objects(root, limit)
    if count < inf and not any(
        isinstance(expr, ir.Hadamard)
        or (isinstance(expr, ir.Collection) and expr.kind is not ir.Kind.SEQUENCE)
        for expr in postorder([root])
    ):
        return count
    return inf

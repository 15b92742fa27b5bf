"""How many objects a finite class has."""

from math import comb, inf, prod

from specc.graphs import components, is_cyclic, postorder
from specc.ir import nodes as ir


def few_objects(root: ir.Expr, limit: int) -> float:
    """A bound on the number of objects, or inf unless it is plainly within the limit."""
    found: dict[ir.Expr, float] = {}
    for component in components([root]):
        expr = component[0]
        if is_cyclic(component):
            return inf
        parts = [found[child] for child in expr.children]
        count = inf
        if isinstance(expr, ir.Atom):
            count = expr.ways
        elif isinstance(expr, ir.Union):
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
        isinstance(expr, ir.Hadamard | ir.Text)
        or (isinstance(expr, ir.Collection) and expr.kind is not ir.Kind.SEQUENCE)
        for expr in postorder([root])
    ):
        return count
    return inf


def starved(exprs: list[ir.Expr]) -> list[ir.Expr]:
    """The PowerSets whose components never get as many as their lower bound asks.

    Each class is counted from nothing upwards, until it stops or has more than any bound.
    """
    sets = [e for e in exprs if isinstance(e, ir.Collection) and e.lo > 1]
    sets = [e for e in sets if e.kind is ir.Kind.POWERSET]
    cap, found = max([expr.lo for expr in sets], default=0), dict.fromkeys(exprs, 0)

    def bound(expr: ir.Expr) -> int:
        parts = [found[child] for child in expr.children]
        if isinstance(expr, ir.Atom):
            return expr.ways
        if isinstance(expr, ir.Union):
            return sum(parts)
        if isinstance(expr, ir.Collection) and expr.kind is ir.Kind.POWERSET:
            sizes = range(expr.lo, int(min(expr.hi, parts[0])) + 1)
            return cap if parts[0] == cap else sum(comb(parts[0], k) for k in sizes)
        if isinstance(expr, ir.Collection):
            return cap if parts[0] else int(not expr.lo)
        many = isinstance(expr, ir.Point | ir.Balanced | ir.Numbers)
        return prod(parts) * (cap if many else 1)

    before = None
    while sets and found != before:
        before = dict(found)
        found.update((expr, min(bound(expr), cap)) for expr in exprs)
    return [expr for expr in sets if found[expr.children[0]] < expr.lo]

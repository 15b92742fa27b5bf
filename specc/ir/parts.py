"""One expression of a system, as a system of its own."""

from dataclasses import replace

from specc.ir import nodes as ir
from specc.model.graphs import postorder

PART = "#part"  # the rule made for an expression that has none


def subsystem(system: ir.System, expr: ir.Expr) -> ir.System:
    expr = ir.target(expr)
    below = set(postorder([expr]))
    rules = {name: rule for name, rule in system.rules.items() if rule.body in below}
    start = next((name for name, rule in rules.items() if rule.body is expr), PART)
    return replace(system, rules={start: ir.Rule(expr)} | rules)


def outer_children(expr: ir.Expr) -> list[ir.Expr]:
    """The parts of a Hadamard product are classes apart, with their own parameters."""
    return [] if isinstance(expr, ir.Hadamard) else expr.children

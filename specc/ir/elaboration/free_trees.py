"""`FreeTree`, written out as the rules of its rooted trees."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.elaboration.arguments import bounds, operands
from specc.syntax import tree

if TYPE_CHECKING:
    from specc.ir.elaboration.elaborate import Elaborator, Scope

MOST_DEGREE = 1_000


def free_tree(rules: Elaborator, call: tree.Call, scope: Scope, depth: int) -> ir.Expr:
    """It is always the whole of a rule, so that its choices start with a code."""
    item, *rest = operands(call, 1, 3, "FreeTree(A), or FreeTree(A, card <= 4)")
    lo, hi = degrees(rest)
    if depth > 1:
        return rules.hoisted(call, scope)
    span, vertex = call.span, rules.hoisted(item, scope)
    if not hi:
        return ir.Product(span, [vertex, ir.Product(span, [])])

    def subtrees(lo: int, hi: float) -> ir.Collection:
        if not hi:  # an empty list, with no recursion through it
            letter = rules.ref(item.span, vertex.name)
            return ir.Collection(span, [letter], ir.Kind.SEQUENCE, 0, 0)
        return ir.Collection(span, [rules.ref(span, planted)], ir.Kind.SET, lo, hi)

    planted = rules.fresh_name()
    below = ir.Planted(span, [rules.ref(item.span, vertex.name), subtrees(0, hi - 1)])
    rules.rules[planted] = ir.Rule(below)
    return ir.FreeTree(span, [vertex, subtrees(lo, hi)])


def degrees(forms: list[tree.Form]) -> tuple[int, float]:
    lo, hi = bounds(forms, MOST_DEGREE) if forms else (0, inf)
    if lo > min(hi, 1):
        cause = "no tree meets these bounds, since every tree has a degree of 0 or 1"
        remedy = "bound the degrees from above, as in card <= 4"
        raise SpecError(cause, forms[0].span.to(forms[-1].span), remedy)
    return lo, hi

"""The rules of a large system as a table, for `runtime.packed` to read."""

from __future__ import annotations

from collections.abc import Iterator

from specc.ir import nodes as ir
from specc.ir.lower import Call, Lowering
from specc.ir.weights import Weights
from specc.legacy.plan import Binding, Variable, call
from specc.model.grammar import OneOf
from specc.model.packed import unpack_rules


def packed_rules(system: ir.System, weights: Weights) -> tuple[Binding, Binding]:
    """The constant that holds the table, and the one rule that unpacks it."""
    lowering = Lowering(system, weights)
    ranks = {name: f"@{rank}" for rank, name in enumerate(system.rules)}
    kinds: list[Call] = []
    numbers: dict[object, str] = {}

    def number(kind: Call) -> str:
        key = kind.function, *kind.arguments, *kind.keywords.items()
        if key not in numbers:
            numbers[key] = str(len(kinds))
            kinds.append(kind)
        return numbers[key]

    def tokens(expr: ir.Expr) -> Iterator[str]:
        if isinstance(expr, ir.Ref):
            yield ranks[expr.name]
            return
        for child in expr.children:
            yield from tokens(child)
        yield number(lowering.call(expr, [""] * len(expr.children)))

    rows = []
    for name, rule in system.rules.items():
        alias = [number(call(OneOf, ""))] if isinstance(rule.body, ir.Ref) else []
        rows.append(" ".join([name, *tokens(rule.body), *alias]) + ";")
    table = Binding(
        "RULES", "".join(rows), f"The {len(rows)} rules: see `unpack_rules`."
    )
    unpack = call(unpack_rules, Variable("rules"), kinds, Variable(table.name))
    return table, Binding(system.start, unpack)

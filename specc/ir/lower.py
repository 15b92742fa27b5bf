"""From expressions to the nodes of the model, which have series and terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, assert_never

from specc.ir import nodes as ir
from specc.ir.analyses.finite import few_objects, listed_objects
from specc.ir.analyses.founded import Least, least_sizes
from specc.ir.settings import Universe
from specc.ir.weights import Weights
from specc.model import grammar as model
from specc.model.constructors.balanced import BalancedCycle, BalancedSeq
from specc.model.constructors.free_trees import CyclePointed, FreeTree
from specc.model.constructors.hadamard import Hadamard
from specc.model.constructors.labelled import LabelledCycle, LabelledSet
from specc.model.constructors.listed import ListedPowerSet, ListedSet, PlainNecklace
from specc.model.constructors.multisets import MultiSet
from specc.model.constructors.necklaces import Necklace
from specc.model.constructors.nullable import (
    NullableCycle,
    NullablePowerSet,
    NullableSet,
)
from specc.model.constructors.points import Point
from specc.model.constructors.powersets import PowerSet

FEW = 64  # A set over so few objects needs no series of powers of x.
COLLECTIONS: dict[tuple[ir.Kind, bool], type[model.Collection]] = {
    (ir.Kind.SEQUENCE, False): model.Seq,
    (ir.Kind.SEQUENCE, True): model.Seq,
    (ir.Kind.SET, False): MultiSet,
    (ir.Kind.SET, True): LabelledSet,
    (ir.Kind.CYCLE, False): Necklace,
    (ir.Kind.CYCLE, True): LabelledCycle,
    (ir.Kind.POWERSET, False): PowerSet,
}
NULLABLE: dict[ir.Kind, type[model.Collection]] = {
    ir.Kind.SET: NullableSet,
    ir.Kind.CYCLE: NullableCycle,
    ir.Kind.POWERSET: NullablePowerSet,
}
MOST_SQUARED = 10**4  # series that a listed set may need for its lower bound


@dataclass(eq=False)
class Call:
    """A call of a class of the model. Its arguments are calls or plain data."""

    function: Callable[..., Any]
    arguments: list[Any] = field(default_factory=list)
    keywords: dict[str, Any] = field(default_factory=dict)
    factor: float = 1.0  # what `@cover` multiplies the node by


class Lowering:
    """The code for an additive system's rules."""

    def __init__(self, system: ir.System, weights: Mapping[str, float]) -> None:
        self.system = system
        self.weights = (
            weights if isinstance(weights, Weights) else Weights(system, weights)
        )
        self.labelled = system.settings.universe is Universe.LABELLED
        self.calls: dict[ir.Expr, Call] = {}

    @cached_property
    def least(self) -> Least:
        return least_sizes(self.system.exprs, multiplicative=False)

    def rules(self) -> dict[str, Call]:
        bodies = {n: self.operand(rule.body) for n, rule in self.system.rules.items()}
        return {
            name: Call(model.OneOf, [body]) if isinstance(body, str) else body
            for name, body in bodies.items()
        }

    def operand(self, expr: ir.Expr) -> Call | str:
        if expr in self.calls:
            return self.calls[expr]
        if not isinstance(expr, ir.Ref):
            call = self.call(expr, [self.operand(c) for c in expr.children])
        elif expr in self.weights.cover:
            call = Call(model.OneOf, [expr.name])
        else:
            return expr.name
        call.factor = self.weights.cover.get(expr, 1.0)
        return self.calls.setdefault(expr, call)

    def weighted(self, expr: ir.Expr) -> dict[str, Any]:
        weight = self.weights.named(expr)
        return {} if weight == 1.0 else {"weight": weight}

    def call(self, expr: ir.Expr, parts: list[Any]) -> Call:
        match expr:
            case ir.Atom() if expr.letters:
                return Call(model.Letters, [expr.ways])
            case ir.Atom():
                atom = model.LabelledAtom if self.labelled and expr.size else model.Atom
                key, sized = self.system.key(expr), [expr.size] * (expr.size != 1)
                keywords = {"key": key} if key != expr.text else {}
                return Call(atom, [expr.text, *sized], keywords | self.weighted(expr))
            case ir.FreeTree():
                return Call(FreeTree, [*parts, self.operand(expr.planted)])
            case ir.CyclePointed():
                degree = {"hi": expr.subtrees.hi}
                return Call(CyclePointed, [*parts, self.operand(expr.planted)], degree)
            case ir.Product():
                return Call(model.Prod, parts)
            case ir.Alternative():
                return Call(model.Alt, [expr.tag, *parts], self.weighted(expr))
            case ir.Union():
                return Call(model.OneOf, parts)
            case ir.Collection():
                return self.collection(expr, parts)
            case ir.Point():
                return Call(Point, parts)
            case ir.Text():
                return Call(model.Prod, parts)
            case ir.Hadamard():
                return Call(Hadamard, parts)
            case ir.Balanced():
                balanced = BalancedCycle if expr.cyclic else BalancedSeq
                return Call(balanced, parts, {"shares": expr.shares})
            case ir.Ref() | ir.Numbers():
                raise AssertionError("this has no additive node of its own")
            case _:
                assert_never(expr)

    def collection(self, expr: ir.Collection, parts: list[Any]) -> Call:
        given = {"lo": expr.lo, "hi": expr.hi}
        node = collection_node(expr, self.labelled)
        bounded = expr.kind in NULLABLE and expr.hi < inf
        if bounded and not self.least[expr.children[0]]:
            node = NULLABLE[expr.kind]
        if node is PowerSet and (kinds := few_objects(expr.children[0], FEW)) < inf:
            given["kinds"] = kinds
        return Call(node, parts, given)


def collection_node(expr: ir.Collection, labelled: bool) -> type[model.Collection]:
    node = COLLECTIONS[expr.kind, labelled]
    if node not in (MultiSet, PowerSet, Necklace):
        return node
    objects = listed_objects(expr.children[0], FEW)
    if objects == inf:
        return node
    if node is MultiSet:  # Past two objects, a lower bound costs its square.
        cheap = (objects - 2) * expr.lo**2 <= MOST_SQUARED
        return ListedSet if expr.hi == inf and cheap else node
    if node is Necklace:
        return PlainNecklace if objects == 1 else node
    return ListedPowerSet


def grammar_of(
    system: ir.System,
    weights: Mapping[str, float] | None = None,
    nodes: dict[ir.Expr, Any] | None = None,
) -> model.Grammar:
    """The grammar that a module would hold. `nodes` receives each expression's node."""
    return instantiate(Lowering(system, {} if weights is None else weights), nodes)


def instantiate(
    lowering: Lowering, nodes: dict[ir.Expr, Any] | None = None
) -> model.Grammar:
    system = lowering.system
    made: dict[Call, Any] = {}

    def make(call: Any) -> Any:
        if isinstance(call, Call) and call not in made:
            made[call] = call.function(*map(make, call.arguments), **call.keywords)
            if call.factor != 1.0:
                made[call].factor = call.factor
        return made[call] if isinstance(call, Call) else call

    grammar = model.Grammar({n: make(call) for n, call in lowering.rules().items()})
    if nodes is not None:
        nodes.update({expr: made[call] for expr, call in lowering.calls.items()})
        nodes.update({rule.body: grammar.rules[n] for n, rule in system.rules.items()})
    return grammar

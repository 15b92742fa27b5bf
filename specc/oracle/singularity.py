"""The dominant singularity of an additive system, and the kind of class that it makes."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from math import inf

from specc.ir import nodes as ir
from specc.ir.lower import Weights, grammar_of
from specc.oracle.extended import Real, mp
from specc.oracle.germs import Germs
from specc.oracle.polish import log_literal
from specc.oracle.radius import blow_up, radius_of
from specc.runtime.grammar import Node
from specc.runtime.graphs import components, is_cyclic

DEEP = 10**15  # With a horizon past this, an unrolled system shows its radius in full.


class Kind(Enum):
    """The shape of the Boltzmann law of sizes (Duchon et al. 2004, section 6)."""

    FINITE = "finite"
    BUMPY = "bumpy"
    FLAT = "flat"
    PEAKED = "peaked"


@dataclass(frozen=True)
class Singularity:
    """The singular part is like d^-exponent log(1/d)^logarithms, for d = 1 - x/radius.

    The exponent is None where there is no such law. `logs` has the logarithm of each
    rule's value at the radius, if the series converges there.
    """

    precise: Real  # the radius, in extended precision
    kind: Kind
    exponent: float | None = None
    logarithms: float = 0
    logs: dict[str, float] = field(default_factory=dict)

    @property
    def radius(self) -> float:
        return float(self.precise)


def recurses_through(system: ir.System, kind: type[ir.Base]) -> bool:
    return any(
        is_cyclic(component) and any(isinstance(expr, kind) for expr in component)
        for component in components([system.root])
    )


def singularity_of(system: ir.System, weights: Weights) -> Singularity:
    nodes: dict[ir.Expr, Node] = {}
    grammar = grammar_of(system, weights, nodes)
    if system.horizon < inf:
        digits = 12 if system.horizon > DEEP else 2
        return Singularity(mp.mpf(f"{blow_up(grammar):.{digits}g}"), Kind.PEAKED)
    if system.sizes[system.root].most < inf:
        return Singularity(mp.inf, Kind.FINITE)
    if recurses_through(system, ir.Point):  # Counts then grow like a factorial.
        return Singularity(mp.zero, Kind.BUMPY)

    crowds = [
        nodes[expr]
        for expr in system.exprs
        if isinstance(expr, ir.Collection)
        and nodes[expr].symmetric
        and not grammar.labelled
        and expr.hi == system.sizes[expr].most == inf
    ]
    radius = radius_of(grammar, weights, crowds)
    if radius.x == inf:
        finite = grammar_is_finite(system)
        return Singularity(mp.inf, Kind.FINITE if finite else Kind.BUMPY)
    germ = Germs(system, nodes, radius).of[system.root]
    if abs(germ.exponent) == inf:
        return Singularity(radius.x, Kind.BUMPY)
    exponent = round(float(germ.exponent), 12)
    values = {} if germ.diverges else grammar.rules
    logs = {name: log_literal(radius.values[node]) for name, node in values.items()}
    kind = Kind.FLAT if exponent > 0 else Kind.PEAKED
    return Singularity(radius.x, kind, exponent, germ.logarithms, logs)


def grammar_is_finite(system: ir.System) -> bool:
    """For a class whose sizes are too many to have been listed."""
    return not any(isinstance(e, ir.Collection) and e.hi == inf for e in system.exprs)

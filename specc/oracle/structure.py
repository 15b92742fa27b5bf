"""Which systems are too large for the general oracle, and which of those are rational."""

from __future__ import annotations

from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

from specc.ir import nodes as ir
from specc.model.graphs import components
from specc.model.run import collector_paused

FEW_RULES = 30  # So many are never a large system.
MOST_WORK = 1500  # of the general oracle: expressions, each dearer with each knot
MOST_KNOTS = 60  # expressions used before their turn: elimination is cubic in them
MOST_SOLVABLE = 6000  # expressions that a module may solve for when it runs
MOST_NESTED = 12  # An automaton may double in size with each level.


class Structure(NamedTuple):
    """A system is `linear` if no object of a recursion holds two more side by side.

    It is `solvable` if the runtime's own Newton iteration can afford it.
    """

    large: bool = False
    linear: bool = False
    solvable: bool = True
    recursive: bool = True


STRUCTURES = WeakKeyDictionary[ir.System, Structure]()


def structure_of(system: ir.System) -> Structure:
    if system not in STRUCTURES:
        STRUCTURES[system] = examined(system)
    return STRUCTURES[system]


def is_large(system: ir.System) -> bool:
    """Whether the system is one for `oracle.large`. This loads no NumPy."""
    return len(system.rules) > FEW_RULES and structure_of(system).large


@collector_paused()
def examined(system: ir.System) -> Structure:
    settings, exprs = system.settings, system.exprs
    if settings.multiplicative or system.horizon < inf:
        return Structure()
    kinds = {expr.kind for expr in exprs if isinstance(expr, ir.Collection)}
    if {ir.Point, ir.Hadamard, ir.Balanced} & set(map(type, exprs)):
        return Structure()
    branching, knots, nesting = False, set(), dict[ir.Expr, int]()
    for component in components([system.root]):
        place = {expr: i for i, expr in enumerate(component)}
        for i, expr in enumerate(component):
            inside = [child for child in expr.children if child in place]
            knots.update([child for child in inside if place[child] >= i])
            if inside and not isinstance(expr, ir.Union):
                several = expr.hi if isinstance(expr, ir.Collection) else len(inside)
                branching |= several > 1
        depth = max([nesting_of(expr, nesting) for expr in component])
        nesting.update(dict.fromkeys(component, depth))

    # Symmetries need every rule at x^2, x^3..., which only branching is sure to keep few.
    plain = kinds <= {ir.Kind.SEQUENCE}
    copied = not (plain or settings.labelled)
    if copied and (ir.Kind.POWERSET in kinds or not branching):
        return Structure()
    tangled = len(knots) > MOST_KNOTS
    modest = len(exprs) <= MOST_SOLVABLE and not copied
    return Structure(
        large=tangled or len(exprs) * (1 + len(knots) / 20) > MOST_WORK,
        linear=plain and not branching and nesting[system.root] <= MOST_NESTED,
        solvable=not tangled and (modest or not knots),
        recursive=bool(knots),
    )


def nesting_of(expr: ir.Expr, nesting: dict[ir.Expr, int]) -> int:
    """How many factors must wait at once, if the deepest goes last (Strahler's number)."""
    depths = [nesting.get(child, 0) for child in expr.children]
    deepest = max(depths, default=0)
    return deepest + (depths.count(deepest) > 1 and not isinstance(expr, ir.Union))

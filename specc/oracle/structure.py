"""Which systems are too large for the general oracle, and which of those are rational."""

from __future__ import annotations

from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

from specc.ir import nodes as ir
from specc.runtime.graphs import components

MOST_RULES = 400
MOST_ENTANGLED = (
    60  # rules that are used before their turn: elimination is cubic in them
)
MOST_NESTED = 12  # An automaton may double in size with each level.


class Structure(NamedTuple):
    """A system is `linear` if no object of a recursion holds two more side by side."""

    large: bool
    linear: bool


STRUCTURES = WeakKeyDictionary[ir.System, Structure]()


def structure_of(system: ir.System) -> Structure:
    if system not in STRUCTURES:
        STRUCTURES[system] = examined(system)
    return STRUCTURES[system]


def is_large(system: ir.System) -> bool:
    """Whether the system is one for `oracle.large`. This loads no NumPy."""
    return len(system.rules) > MOST_ENTANGLED and structure_of(system).large


def examined(system: ir.System) -> Structure:
    settings = system.settings
    if settings.multiplicative or system.horizon < inf:
        return Structure(False, False)
    linear, early, nesting = True, set(), dict[ir.Expr, int]()
    for component in components([system.root]):
        place = {expr: i for i, expr in enumerate(component)}
        depth = max(nesting_of(expr, nesting) for expr in component)
        nesting.update(dict.fromkeys(component, depth))
        for i, expr in enumerate(component):
            inside = [child for child in expr.children if child in place]
            early.update([child for child in inside if place[child] >= i])
            if isinstance(expr, ir.Point | ir.Hadamard | ir.Balanced):
                return Structure(False, False)
            if isinstance(expr, ir.Collection):
                plain = expr.kind is ir.Kind.SEQUENCE
                if not (
                    plain or settings.labelled
                ):  # It needs every rule at x^2, x^3...
                    return Structure(False, False)
                linear &= plain and not (inside and expr.hi > 1)
            linear &= len(inside) < 2 or isinstance(expr, ir.Union)
    large = len(system.rules) > MOST_RULES or len(early) > MOST_ENTANGLED
    return Structure(large, linear and nesting[system.root] <= MOST_NESTED)


def nesting_of(expr: ir.Expr, nesting: dict[ir.Expr, int]) -> int:
    """How many factors must wait at once, if the deepest goes last (Strahler's number)."""
    depths = sorted([nesting.get(child, 0) for child in expr.children]) or [0]
    forks = len(depths) > 1 and not isinstance(expr, ir.Union)
    return max(depths[-1], depths[-2] + 1) if forks else depths[-1]

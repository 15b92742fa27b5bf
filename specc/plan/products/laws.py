"""The coefficients of a product or of a balanced class, as a module's literals."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from specc.ir import nodes as ir
from specc.model.constructors.balanced import Turns
from specc.model.sized import Profile
from specc.plan.plan import Section

STIRLING_FROM = 16  # turns, from which his series serves a class that nothing splits


@dataclass(frozen=True)
class CoefficientTable(Section):
    """Defines `{name}()`. With no `tails` but an empty one, the values are all there is."""

    template = "products/coefficients.py.j2"
    name: str
    meaning: str
    values: tuple[float, ...]
    exponent: float
    step: float
    tails: tuple[tuple[float, ...], ...]
    fitted: bool

    @property
    def last(self) -> float:
        return inf if any(self.tails) else len(self.values) - 1


def table_of(
    name: str, profile: Profile, turns: Turns | None = None
) -> CoefficientTable:
    """Without `turns`, the profile was fitted to a class's counts."""
    meaning = "the weight of the objects of size n"
    if turns:
        meaning = f"the number of {'necklaces' if turns.cyclic else 'words'} of n turns"
    tails = tuple(map(tuple, profile.tails))
    law = tuple(profile.values), profile.exponent, profile.step, tails
    return CoefficientTable(name, meaning, *law, fitted=profile.endless and not turns)


def turns_of(system: ir.System, expr: ir.Balanced) -> Turns:
    return Turns.of(expr.shares, expr.cyclic, system.settings.labelled)

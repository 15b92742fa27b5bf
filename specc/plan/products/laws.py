"""The coefficients of a product or of a balanced class, as a module's literals."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from specc.ir import nodes as ir
from specc.model.constructors.balanced import Turns
from specc.model.profiles import Fitted
from specc.oracle.extended import mp
from specc.oracle.precise.profiles import rounded
from specc.plan.plan import Section

# From this many turns on, six terms of Stirling's series are exact to 1e-18.
STIRLING_FROM, STIRLING_TERMS = 16, 6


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


def fitted_table(name: str, profile: Fitted) -> CoefficientTable:
    tails = tuple(map(tuple, profile.tails))
    law = tuple(profile.values), profile.exponent or 0.0, profile.step, tails
    meaning = "the weight of the objects of size n"
    return CoefficientTable(name, meaning, *law, fitted=any(tails))


def turns_table(name: str, turns: Turns, head: int = STIRLING_FROM) -> CoefficientTable:
    head = max(head, turns.head * turns.periodic)
    values = tuple(rounded(turns.scaled(n, 0, mp)) for n in range(head))
    signs = [(turns.beads, 1), *[(share, -1) for share in turns.shares]]
    constant = mp.fsum(sign * mp.log(2 * mp.pi * v) / 2 for v, sign in signs)
    tail = [constant - turns.cyclic * mp.log(turns.beads)]
    for k in range(1, 2 * STIRLING_TERMS):
        powers = mp.fsum(sign * mp.mpf(v * head) ** -k for v, sign in signs)
        tail.append(mp.bernoulli(k + 1) / (k * (k + 1)) * powers)
    floats = [rounded(term) for term in reversed(tail)]
    while floats[1:] and not floats[0]:
        del floats[0]
    meaning = f"the number of {'necklaces' if turns.cyclic else 'words'} of n turns"
    law = values, turns.exponent or 0.0, 1.0, (tuple(floats),)
    return CoefficientTable(name, meaning, *law, fitted=False)


def turns_of(system: ir.System, expr: ir.Balanced) -> Turns:
    return Turns.of(expr.shares, expr.cyclic, system.settings.labelled)

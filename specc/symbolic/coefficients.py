"""The first coefficients of a weighted series, to many digits, where they come cheaply."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext

from specc.oracle.extended import Real, mp
from specc.runtime.grammar import Grammar
from specc.runtime.recursive import Recursive, as_decimal
from specc.runtime.tables import Tables

MOST_NODES = 5000
MOST_WORK = 300_000  # as `Recursive.cost` reckons it
PRECISE = Context(prec=120, Emax=MAX_EMAX, Emin=MIN_EMIN)


def coefficients_of(grammar: Grammar, top: int) -> list[Real]:
    """Up to this size, or to a lesser one if that is too costly. Perhaps none at all."""
    if len(grammar.nodes) > MOST_NODES:
        return []
    cost = Recursive(grammar).cost
    while top and cost(top) > MOST_WORK:
        top = top * 3 // 4
    with localcontext(PRECISE):
        series = Tables(grammar, Decimal).series(grammar.start, top)
        return [mp.mpf(str(as_decimal(c))) for c in series.c[: top + 1]]

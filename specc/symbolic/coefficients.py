"""The first coefficients of a weighted series, to many digits, where they come cheaply."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from math import inf

from specc.model.grammar import Grammar, Node
from specc.model.recursive import Recursive, as_decimal
from specc.model.symmetry import Unordered
from specc.model.tables import Tables, exactly
from specc.oracle.extended import Real, mp

MOST_SERIES = 8000
MOST_WORK = 300_000  # as `Recursive.cost` reckons it


def series_in(node: Node) -> float:
    """About how many it needs. A set has one for each pair of cardinalities."""
    if not isinstance(node, Unordered):
        return 1
    return 1 + (node.hi if node.hi < inf else node.lo) ** 2 / 2


def coefficients_of(grammar: Grammar, top: int, digits: int = 38) -> list[Real]:
    """Up to this size, or to a lesser one if that is too costly. Perhaps none at all."""
    if sum(map(series_in, grammar.nodes)) > MOST_SERIES:
        return []
    cost = Recursive(grammar).cost
    if any(node.number is exactly for node in grammar.nodes):  # Its sums cancel.
        digits += 80
    while top and cost(top) > MOST_WORK:
        top = top * 3 // 4
    with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        series = Tables(grammar, Decimal).series(grammar.start, top)
        return [mp.mpf(str(as_decimal(c))) for c in series.c[: top + 1]]

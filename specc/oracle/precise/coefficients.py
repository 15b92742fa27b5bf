"""The first coefficients of a weighted series, to many digits."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from math import inf

from specc.model.constructors.powersets import PowerSet
from specc.model.constructors.symmetry import Unordered
from specc.model.grammar import Grammar, Node
from specc.model.tables import Tables
from specc.oracle.extended import Real, mp

MOST_SERIES = 8000  # Merely building more takes a good part of a second.
CHEAP = 2 * 10**6  # products of two coefficients: about a third of a second
CANCELLED = 80  # digits to spare, where sums alternate in sign
DIGITS = 38  # two machine words of a `Decimal`
RETREAT = 0.75  # the share of a size that is tried next, if it costs too much


def coefficients(
    tables: Tables, top: int, digits: int, work: float = inf
) -> list[Real]:
    """Up to this size, or to a lesser one if that takes over so much `work`."""
    with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        while top and tables.cost(top) > work:
            top = int(top * RETREAT)
        series = tables.series(tables.grammar.start, top)
        return [mp.mpf(str(c)) for c in series.c[: top + 1]]


def cheap_coefficients(grammar: Grammar, top: int, digits: int = DIGITS) -> list[Real]:
    """Those up to this size that a report can wait for. Perhaps none at all."""
    if sum(map(series_in, grammar.nodes)) > MOST_SERIES:
        return []
    digits += CANCELLED * any(isinstance(node, PowerSet) for node in grammar.nodes)
    return coefficients(Tables(grammar, Decimal), top, digits, CHEAP)


def series_in(node: Node) -> float:
    """About how many it needs. A set has one for each pair of cardinalities."""
    if not isinstance(node, Unordered):
        return 1
    return 1 + (node.hi if node.hi < inf else node.lo) ** 2 / 2

"""The first coefficients of a weighted series, to many digits, where they come cheaply."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, localcontext
from math import inf

from specc.model.constructors.symmetry import Unordered
from specc.model.grammar import Grammar, Node
from specc.model.tables import exactly
from specc.oracle.extended import Real, mp
from specc.oracle.precise.profiles import Coefficients

MOST_SERIES = 8000  # Merely building more takes a good part of a second.
MOST_WORK = 2 * 10**6  # as `Coefficients.cost` counts steps: about a third of a second
CANCELLED = 80  # digits to spare, where sums alternate in sign
DIGITS = 38  # two machine words of a `Decimal`


def series_in(node: Node) -> float:
    """About how many it needs. A set has one for each pair of cardinalities."""
    if not isinstance(node, Unordered):
        return 1
    return 1 + (node.hi if node.hi < inf else node.lo) ** 2 / 2


def coefficients_of(grammar: Grammar, top: int, digits: int = DIGITS) -> list[Real]:
    """Up to this size, or to a lesser one if that is too costly. Perhaps none at all."""
    if sum(map(series_in, grammar.nodes)) > MOST_SERIES:
        return []
    if any(node.number is exactly for node in grammar.nodes):
        digits += CANCELLED
    with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        coefficients = Coefficients(grammar)
        while top and coefficients.cost(top) > MOST_WORK:
            top = top * 3 // 4
        series = coefficients.tables.series(grammar.start, top)
        return [mp.mpf(str(c)) for c in series.c[: top + 1]]

"""A class of characters in a regular expression."""

from __future__ import annotations

from typing import TYPE_CHECKING

from specc.model.grammar import Atom
from specc.model.series import Monomial, Series
from specc.model.terms import Const, Sum, Term

if TYPE_CHECKING:
    from specc.model.tables import Tables
    from specc.model.unfolding import Expansion


class Letters(Atom):
    """Any one letter from these ranges of code points."""

    def __init__(self, ranges: tuple[tuple[int, int], ...]) -> None:
        super().__init__(None)
        self.ranges, self.ways = ranges, sum([hi - lo + 1 for lo, hi in ranges])

    def series(self, tables: Tables) -> Series:
        return Monomial(1, tables.weight(1.0) * self.ways)

    def term(self, terms: Expansion, power: int) -> Term:
        return Sum([Const(power)], [self.ways])

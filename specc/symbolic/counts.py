"""How many objects there are of each size."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, mul

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.runtime.series import Number
from specc.runtime.tables import Tables, exactly
from specc.symbolic.divisors import multiplicative_counts

LARGEST = 20_000


class LabelledCounts(Tables):
    """Holds counts rather than counts over n!, so that all stays in integers."""

    row = [1]  # of Pascal's triangle

    def unit(self, n: int) -> Number:
        return 1

    def convolve(
        self, a: Sequence[Number], b: Sequence[Number], n: int, lo: int, hi: int
    ) -> Number:
        while len(self.row) <= n:
            self.row = [1, *map(add, self.row, self.row[1:]), 1]
        shares = map(mul, self.row[lo : hi + 1], a[lo : hi + 1])
        return sum(map(mul, shares, reversed(b[n - hi : n - lo + 1])))


def counts_of(system: ir.System, n: int) -> list[int]:
    """For the sizes 0..n. Weights play no part."""
    if system.settings.multiplicative:
        return multiplicative_counts(system, n)
    limit = int(min(LARGEST, system.horizon))
    if n > limit:
        cause = f"this class can be counted up to size {limit}, not {n}"
        raise SpecError(cause, remedy="`specc analyze` gives the growth of the counts")
    grammar = grammar_of(system)
    tables = (LabelledCounts if grammar.labelled else Tables)(grammar, exactly)
    return tables.series(grammar.start, n).c[: n + 1]

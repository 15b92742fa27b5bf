"""How many objects there are of each size."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, mul
from typing import TYPE_CHECKING

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.runtime.grammar import Grammar
from specc.runtime.tables import Tables, exactly
from specc.symbolic.divisors import multiplicative_counts

if TYPE_CHECKING:
    from specc.symbolic.residues import Moduli

LARGEST = 20_000
FEW_TERMS, FEW_BITS = 300, 2000  # Python's own integers are quicker below either.


class Counts(Tables):
    """Tables of whole numbers up to a degree. Labelled ones are not divided by n!."""

    def __init__(self, grammar: Grammar, top: int) -> None:
        super().__init__(grammar, exactly)
        self.top = top
        self.row = [1]  # of Pascal's triangle
        self.moduli: Moduli | None = None
        self.lengths: dict[int, tuple[Sequence[int], list[int]]] = {}

    def unit(self, n: int) -> int:
        return 1

    def convolve(
        self, a: Sequence[int], b: Sequence[int], n: int, lo: int, hi: int
    ) -> int:
        moduli = self.moduli_for(a, b, n, lo, hi) if hi - lo > FEW_TERMS else None
        if moduli:
            return moduli.convolve(a, b, n, lo, hi)
        left = a[lo : hi + 1]
        if self.grammar.labelled:
            while len(self.row) <= n:
                self.row = [1, *map(add, self.row, self.row[1:]), 1]
            left = list(map(mul, self.row[lo : hi + 1], left))
        return sum(map(mul, left, reversed(b[n - hi : n - lo + 1])))

    def bit_lengths(self, series: Sequence[int]) -> list[int]:
        _, lengths = self.lengths.setdefault(id(series), (series, []))
        lengths += map(int.bit_length, series[len(lengths) :])
        return lengths

    def moduli_for(
        self, a: Sequence[int], b: Sequence[int], n: int, lo: int, hi: int
    ) -> Moduli | None:
        """Primes that are enough for this sum, if they would be quicker."""
        left, right = self.bit_lengths(a)[: hi + 1], self.bit_lengths(b)[: n - lo + 1]
        binomial = n * self.grammar.labelled
        if min(max(left), max(right)) + 2 * binomial < FEW_BITS:
            return None

        from specc.symbolic.residues import MOST_BITS, Moduli

        term = max(map(add, left[lo:], reversed(right))) + binomial
        bits = max(term + n.bit_length(), *left, *right)
        if bits > MOST_BITS:
            return None
        if self.moduli is None or bits > self.moduli.bits:
            reach = min(3 * n // 2, self.top) / n
            room = int(bits * reach * 1.1)
            self.moduli = Moduli(room, self.top, self.grammar.labelled)
        return self.moduli if self.moduli.has_room(a, b) else None


def counts_of(system: ir.System, n: int) -> list[int]:
    """For the sizes 0..n. Weights play no part."""
    if system.settings.multiplicative:
        return multiplicative_counts(system, n)
    limit = int(min(LARGEST, system.horizon))
    if n > limit:
        cause = f"this class can be counted up to size {limit}, not {n}"
        raise SpecError(cause, remedy="`specc analyze` gives the growth of the counts")
    grammar = grammar_of(system)
    return Counts(grammar, n).series(grammar.start, n).c[: n + 1]

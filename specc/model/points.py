"""Objects with one atom marked."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from specc.model.grammar import Node, Parts
from specc.model.graphs import postorder
from specc.model.run import Run, Value
from specc.model.series import Goal, Series, Theta
from specc.model.tables import Tables
from specc.model.terms import Marking, NoTermError, Sum, Term, random_bits
from specc.model.unfolding import Expansion, pointing
from specc.model.walks import canonical, size_of

MOST_NESTED = 4  # Each pointing multiplies the number of terms.


class Point(Node):
    """(position, value). The position counts atoms from 0, left to right, and the value
    has its sets and cycles in canonical order, so that a position means one atom."""

    unfolds = True

    def parts(self, value: Value) -> Parts:
        return ((self.children[0], value[1]),)

    def join(self, value: Value, parts: list[Any]) -> Value:
        return value[0], parts[0]

    def identity(self, value: Value) -> Any:
        return value[0]

    def series(self, tables: Tables) -> Series:
        return Marked(tables.of(self.children[0]), self.children[0])

    def nesting(self) -> int:
        """How many pointings lie one within another, down from this one."""
        depths: dict[Node, int] = {}
        for node in postorder([self]):
            below = max([depths.get(child, 0) for child in node.children], default=0)
            depths[node] = below + isinstance(node, Point)
        return depths[self]

    def term(self, terms: Expansion, power: int) -> Term:
        item, symmetric = self.children[0], terms.grammar.symmetric
        if self.nesting() > MOST_NESTED:
            raise NoTermError("pointing so often takes too many terms")

        def mark(bits: int, value: Value) -> Value:
            position = bits % size_of(item, value)
            return position, canonical(item, value) if symmetric else value

        pointed = pointing(Expansion(terms.grammar, terms.powers, item, power).root)
        return Marking([random_bits(), Sum([pointed], [Fraction(1, power)])], mark)


class Marked(Theta):
    def __init__(self, child: Series, item: Node) -> None:
        super().__init__(child)
        self.item = item

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        def mark(run: Run, todo: list[Any], out: list[Value]) -> None:
            value = (
                canonical(self.item, out[-1]) if tables.grammar.symmetric else out[-1]
            )
            out[-1] = run.rng.randrange(n), value

        return [Goal(self.children[0], n, tables), mark]

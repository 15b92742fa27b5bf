"""The strings that a regular expression matches."""

from __future__ import annotations

from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any

from specc.model.grammar import Atom, Node, Parts
from specc.model.graphs import postorder
from specc.model.run import Run, Value
from specc.model.series import Monomial, Series, Wrap
from specc.model.terms import Const, Product, Stream, Sum, Term

if TYPE_CHECKING:
    from specc.model.tables import Tables
    from specc.model.unfolding import Expansion


class Letters(Atom):
    """Any one letter from these ranges of code points."""

    def __init__(self, ranges: tuple[tuple[int, int], ...]) -> None:
        super().__init__(None)
        self.ranges, self.ways = ranges, sum([hi - lo + 1 for lo, hi in ranges])

    def source(self, run: Run) -> Stream:
        points = [point for lo, hi in self.ranges for point in range(lo, hi + 1)]
        return map(chr, map(run.rng.choice, repeat(points)))

    def series(self, tables: Tables) -> Series:
        return Monomial((), 1, tables.weight(1.0) * self.ways, self.source)

    def term(self, terms: Expansion, power: int) -> Term:
        return Sum([Const(None, power, source=self.source)], [self.ways])


class Text(Node):
    """A word of the one operand, an automaton, as a string. Its parts are its letters."""

    @cached_property
    def alphabet(self) -> dict[str | None, Atom]:
        return {n.text: n for n in postorder(self.children) if isinstance(n, Atom)}

    def parts(self, value: Value) -> Parts:
        return [(self.alphabet.get(c) or Atom(c), c) for c in value]

    def join(self, value: Value, parts: list[Any]) -> Value:
        return value

    def series(self, tables: Tables) -> Series:
        return Wrap(tables.of(self.children[0]), lambda paths: [spelled(paths[0])])

    def term(self, terms: Expansion, power: int) -> Term:
        return Product([terms.of(self.children[0], power)], spelled)


def spelled(path: Value) -> str:
    """The letters in a value, without its tags."""
    letters, todo = [], [path]
    while todo:
        part = todo.pop()
        if isinstance(part, tuple):
            todo += reversed(part)
        elif isinstance(part, str):
            letters.append(part)
    return "".join(letters)

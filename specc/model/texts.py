"""The strings that a regular expression matches."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from specc.model.grammar import Atom, Node, Parts
from specc.model.graphs import postorder
from specc.model.run import Value
from specc.model.series import Series, Wrap
from specc.model.terms import Product, Term

if TYPE_CHECKING:
    from specc.model.tables import Tables
    from specc.model.unfolding import Expansion


class Text(Node):
    """A word of the one operand, an automaton, as a string. Its parts are its letters."""

    @cached_property
    def alphabet(self) -> dict[str | None, Atom]:
        return {n.text: n for n in postorder(self.children) if isinstance(n, Atom)}

    def parts(self, value: Value) -> Parts:
        return zip(map(self.alphabet.__getitem__, value), value)

    def join(self, value: Value, parts: list[Any]) -> Value:
        return value

    def series(self, tables: Tables) -> Series:
        return Wrap(tables.of(self.children[0]), lambda paths: [spelled(paths[0])])

    def term(self, terms: Expansion, power: int) -> Term:
        return Product([terms.of(self.children[0], power)], spelled)


def spelled(path: Value) -> str:
    """The word along a path, which is (tag, letter, path), or (tag,) at its end."""
    letters = []
    while len(path) > 1:
        _, letter, path = path
        letters.append(letter)
    return "".join(letters)

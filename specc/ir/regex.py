"""From a regular expression to its minimal automaton."""

from typing import NamedTuple

from specc.errors import SpecError
from specc.syntax import tree


class State(NamedTuple):
    accepting: bool
    moves: list[tuple[str, int]]  # letters, and the state that any of them leads to


def automaton_of(pattern: tree.Literal) -> list[State]:
    """The states that lead to a match. The first is the initial one."""
    raise SpecError("Regex is not available", pattern.span)

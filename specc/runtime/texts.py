"""The strings that a regular expression matches."""

from __future__ import annotations

from specc.runtime.grammar import Node


class Text(Node):
    """A word of the one operand, an automaton, as a string."""

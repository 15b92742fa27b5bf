"""Large grammars, as tables that Python reads much faster than it would their code."""

from __future__ import annotations

from collections.abc import Sequence

from specc.model.grammar import Node
from specc.model.run import collector_paused


def unpack_rules(rules: dict[str, Node], kinds: Sequence[Node], table: str) -> Node:
    """Add the rules of a table to `rules`, and return the first.

    Each rule ends with a semicolon. It is a name, then its nodes in postfix order: `k`
    for one like `kinds[k]`, and `@r` for the rule of rank r.
    """
    rows = [row.split() for row in table.split(";")[:-1]]
    names = [row[0] for row in rows]
    with collector_paused():
        for name, *tokens in rows:
            stack: list[Node | str] = []
            for token in tokens:
                if token[0] == "@":
                    stack.append(names[int(token[1:])])
                    continue
                node = kind = kinds[int(token)]
                if kind.operands or len(tokens) == 1:  # Atoms can be shared.
                    node = object.__new__(type(kind))
                    for field, value in vars(kind).items():
                        setattr(node, field, value)
                    first = len(stack) - len(kind.operands)
                    node.operands = tuple(stack[first:])
                    del stack[first:]
                stack.append(node)
            rules[name] = node
    return rules[names[0]]

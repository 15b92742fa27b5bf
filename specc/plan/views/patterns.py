"""The words of a `Regex` as a pattern that `re` matches exactly, and in linear time.

The user's own pattern will not do: its dot stands for fewer letters here, and it may be
ambiguous. An expression of the IR has one way to spell each word, so `re` never comes
twice to the same state at the same place.
"""

from __future__ import annotations

import re
from math import inf

from specc.ir import nodes as ir

MOST_PARTS = 200  # A larger expression, or an automaton with a cycle, stays a table.
MOST_TURNS = 10**9  # `re` takes no larger bound.


class TooLargeError(Exception):
    pass


def pattern_of(text: ir.Text) -> str | None:
    budget = MOST_PARTS

    def printed(expr: ir.Expr) -> str:
        nonlocal budget
        if (budget := budget - 1) < 0:
            raise TooLargeError
        if isinstance(expr, ir.Atom):
            ranges = (dict.fromkeys(map(chr, ends)) for ends in expr.letters)
            letters = "".join("-".join(map(re.escape, ends)) for ends in ranges)
            return f"[{letters}]" if letters else re.escape(expr.text or "")
        parts = list(map(printed, expr.children))
        if isinstance(expr, ir.Union):
            return f"(?:{'|'.join(parts)})"
        if isinstance(expr, ir.Collection):
            if expr.lo > MOST_TURNS or MOST_TURNS < expr.hi < inf:
                raise TooLargeError
            bounds = f"{{{expr.lo},{'' if expr.hi == inf else int(expr.hi)}}}"
            item = (
                parts[0] if isinstance(expr.children[0], ir.Atom) else f"(?:{parts[0]})"
            )
            return item + {"{0,}": "*", "{1,}": "+"}.get(bounds, bounds)
        return "".join(parts)

    try:
        return printed(text.children[0])
    except TooLargeError:
        return None

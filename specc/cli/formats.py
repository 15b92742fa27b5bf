"""The lines of `sample` and `list`: in a module's own formats, or as graphs."""

from collections.abc import Iterator
from typing import Any

from specc.runtime.interface.script import lines_of


def formatted(samples: Any, order: Any, count: int, start: int) -> Iterator[str]:
    """As `lines_of`, which leaves graphs out to keep modules short."""
    given, format, _ = order
    if format != "graph":
        return lines_of(samples, order, count, start)
    from specc.draw.artist import node_link_of
    from specc.draw.graphs import json_line

    return map(json_line, map(node_link_of, samples(count, start=start, **given)))

"""The last step for a pattern whose automaton is out of reach: thinning out its strings."""

from __future__ import annotations

from dataclasses import dataclass

from specc.ir import nodes as ir
from specc.plan.layout import Layout
from specc.plan.plan import Section


@dataclass(frozen=True)
class Filters(Section):
    """All that the interface calls, from `unfiltered_choices` and `unfiltered_boltzmann`.

    `texts` has each filtered `Regex`, by the code that its strings follow.
    """

    template = "automaton/filters.py.j2"
    texts: dict[str, ir.Text]
    end: str


def filters_for(system: ir.System, layout: Layout) -> Filters | None:
    texts = [e for e in system.exprs if isinstance(e, ir.Text) and e.filtered]
    return Filters({layout.prefix(t): t for t in texts}, layout.end) if texts else None

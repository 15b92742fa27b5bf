"""The method `auto` for classes that cannot be drawn on counts."""

from __future__ import annotations

from specc.runtime.classic import Classic
from specc.runtime.recursive import TABLE_WORK, Recursive
from specc.runtime.run import Drawn, Request, Run


class Windowed:
    """Rejection, for as long as the tables would take; then the tables."""

    def __init__(self, classic: Classic, tables: Recursive) -> None:
        self.classic, self.tables = classic, tables

    def draw(self, run: Run, request: Request) -> Drawn:
        cost = self.tables.cost(request.hi)
        if cost > TABLE_WORK:
            return self.classic.draw(run, request)
        drawn = self.classic.search(run, request, cost) if request.hi > 100 else None
        return drawn or self.tables.draw(run, request)

"""`slack` for a large rational class."""

from __future__ import annotations

from collections import Counter
from itertools import chain
from operator import attrgetter

from specc.model.composition import Composed, Try
from specc.model.rational import Rational
from specc.model.run import Drawn, NoObjectError, Run
from specc.model.targets import Targets, Window


class ComposedPaths(Composed):
    """Rejects paths on their counts, and builds the value of the last one only."""

    def __init__(self, rational: Rational, targets: Targets) -> None:
        super().__init__(rational.grammar, rational, rational.sizes, targets)
        self.rational = rational

    def plan(self, size: int) -> Try:
        return self.on_paths

    def on_paths(self, run: Run, size: int, window: Window) -> Drawn | None:
        path = self.rational.path(run, size)
        if path is None:
            raise NoObjectError.of_size(size, size, [])
        counts = Counter(chain.from_iterable(map(attrgetter("keys"), path)))
        fits = all(lo <= counts[key] <= hi for key, (lo, hi) in window.items())
        return self.rational.finish(run, size, path) if fits else None

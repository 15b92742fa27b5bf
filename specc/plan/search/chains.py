"""A linear recursion as a way to its pivot, a sequence of loops, and a way out.

A long chain then takes few generations, and its length can be solved for.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum, inf

from specc.oracle.extended import mp
from specc.plan.layout import Layout
from specc.plan.search.graph import Edit, Graph, UnsuitableError, choice, relinked
from specc.plan.search.pivots import pivot_of
from specc.runtime.boltzmann.branching import Choice, Outcome
from specc.runtime.boltzmann.lengths import SEQUENCE, Repeat
from specc.runtime.boltzmann.newton import Rows, resolvent


def is_linear(graph: Graph, block: list[int]) -> bool:
    """Whether no node of the recursion has two children in it."""
    inside, laws = set(block), [graph.laws[kind] for kind in block]
    return not any(
        isinstance(law, Repeat)
        or any(sum(child in inside for child in needs) > 1 for needs in law.needs)
        for law in laws
    )


class Chain:
    def __init__(self, graph: Graph, block: list[int], layout: Layout) -> None:
        self.graph, self.block, self.pivot = graph, block, pivot_of(graph, block, False)
        self.place = {kind: i for i, kind in enumerate(block)}
        last = all(
            parts[-1] == onward and not isinstance(graph.laws[kind], Edit)
            for kind in block
            for (_, _, parts), onward in self.moves(kind)
            if onward is not None
        )
        self.link = "" if last else layout.spare()  # keeps the place of what follows

    def moves(self, kind: int) -> Iterator[tuple[Outcome, int | None]]:
        """Each outcome, and the type in the chain that it leads to."""
        law = self.graph.laws[kind]
        for outcome, needs in zip(law.outcomes, law.needs):
            yield outcome, next((child for child in needs if child in self.place), None)

    def chances(self, end: int | None) -> dict[int, float]:
        """From each type, that of coming first to the pivot, or if None, to an exit."""
        rows: Rows = [{} for _ in self.block]
        for row, kind in zip(rows, self.block):
            for (p, _, _), onward in self.moves(kind):
                if onward is not None and onward != self.pivot:
                    row[self.place[onward]] = row.get(self.place[onward], 0.0) + p
        right = [
            fsum(outcome[0] for outcome, onward in self.moves(kind) if onward == end)
            for kind in self.block
        ]
        if (found := resolvent(rows, right)) is None:
            raise UnsuitableError("a chain is too near its pole to be cut")
        return {kind: p for kind, p in zip(self.block, found) if p}

    def ways(
        self, end: int | None, role: str
    ) -> tuple[dict[int, float], dict[int, int]]:
        """Those chances, and the types conditioned on that end (Doob's transform)."""
        graph, chances = self.graph, self.chances(end)
        new = {kind: graph.add(f"{graph.titles[kind]}, {role}") for kind in chances}
        link = graph.add("", choice([(1.0, 0, (self.link,))]))
        onto = new | {self.pivot: link}
        odds = chances | {self.pivot: 0.0, None: 0.0} | {end: 1.0}
        for kind in chances:
            law = graph.laws[kind]
            if not isinstance(law, Edit):
                moves = self.moves(kind)
                law = choice((p * odds.get(to, 0.0), *way) for (p, *way), to in moves)  # type: ignore[misc]
            graph.laws[new[kind]] = relinked(law, lambda child: onto.get(child, child))
        return chances, new

    def nested(self, title: str, outer: int, inner: int) -> int:
        kind = self.graph.add(title, choice([(1.0, 0, (outer, inner))]))
        return (
            self.graph.add(title, Edit(kind, "nested", self.link))
            if self.link
            else kind
        )

    def straightened(self) -> dict[int, int]:
        """A type for each of the chain's, with the same law and a shorter recursion."""
        graph, pivot, title = self.graph, self.pivot, self.graph.titles[self.pivot]
        returns, onward = self.ways(pivot, "on to the pivot")
        leaves, outward = self.ways(None, "on to the end")
        ended = {
            kind: graph.add(graph.titles[way], choice([(1.0, 0, (way, self.link))]))
            for kind, way in onward.items()
        }
        ratio = mp.mpf(returns[pivot]) / (mp.mpf(returns[pivot]) + leaves[pivot])
        law = Repeat(ended[pivot], float(mp.log(ratio)), SEQUENCE, 0, inf)
        loops = graph.add(f"{title}, loops", law)
        changes = {pivot: self.nested(title, loops, outward[pivot])}
        for kind in self.block:
            if kind != pivot:
                title = graph.titles[kind]
                through = self.nested(title, ended[kind], changes[pivot])
                ways = [(returns[kind], 0, (through,))]
                ways += [(leaves[kind], 0, (outward[kind],))] if kind in leaves else []
                changes[kind] = graph.add(title, choice(ways))
        return changes


def straighten(graph: Graph, block: list[int], layout: Layout) -> None:
    """Give the types of a linear recursion new laws, in place."""
    for kind, new in Chain(graph, block, layout).straightened().items():
        graph.laws[kind] = Choice([(1.0, 0, (new,))])

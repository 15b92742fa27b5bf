"""Which parts of an object the search solves for, at which sizes.

A core is a recursion that branches, or a collection outside any recursion, whose sizes
have a long tail. The outermost cores make one schema: a tree, a renewal, an assembly. The
cores within them make another: condensation, a forest, the logarithmic classes. Where a
class has several, the one whose trials succeed most often serves each size.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, log
from sys import float_info

from specc.model.graphs import postorder
from specc.plan.layout import Layout
from specc.plan.search.chains import is_linear, straighten
from specc.plan.search.graph import Graph, UnsuitableError
from specc.plan.search.lowering import Lowered
from specc.plan.search.pieces import Cut, cut_at, pivot_of
from specc.runtime.branching import Blank, Process
from specc.runtime.cores import Components, Core, LongForest, cumulants_of
from specc.runtime.lengths import SET, Repeat
from specc.runtime.newton import saddle_point, tilted, values_of
from specc.runtime.products import Sized, SizedCore
from specc.runtime.search import SharedSearch

# A tail is long if the series diverges this far past the singularity, in logarithms. The
# objects of any other type are sure to stay under about a thousand atoms.
LONG_TAIL = 1 / 16

# Where no singularity tells, a collection is a core if its length can vary by this much.
LONG_RANGE = 64

# With no more atoms or blanks than this, a top needs no weight on them.
FEW_ATOMS, FEW_BLANKS = 64, 8

# Schemas are compared at these sizes, and each serves down to the one before.
COMPARED_SIZES = (10**3, 10**4, 10**5, 10**6, 10**7)

# A second schema is worth its code only where it saves this factor in trials.
WORTH_A_SCHEMA = 30

# Past so many types, Newton's iteration in pure Python is too slow to repeat.
MANY_TYPES = 600

# A piece is long from this mean size on, which is measured at this tilt.
LONG_PIECE, SLIGHT_TILT = 12, 1e-7

# A tilt or a logarithm this near 0 is at a pole, for all the sizes that can be asked for.
NEAR_POLE = 1e-7

# Cores are looked for down to this depth within one another.
MOST_LEVELS = 4


@dataclass(frozen=True)
class Part:
    """A core: its type, the blank that stands for it, and its cut if it is a tree."""

    kind: int
    blank: int
    least: int
    cut: Cut | None

    def unit(self, graph: Graph) -> int:
        """The type whose objects are drawn until they meet the size."""
        return (
            self.cut.piece if self.cut else [*graph.children(self.kind), self.kind][0]
        )


@dataclass(frozen=True)
class Schema:
    """A top with up to `reach` atoms and `most` blanks. If `tuned`, x depends on the size."""

    top: int
    parts: tuple[Part, ...]
    reach: float
    most: float
    tuned: bool
    start: int = 0

    @property
    def forest(self) -> bool:
        return len(self.parts) == 1 and bool(self.parts[0].cut)

    def roots(self) -> list[int]:
        return [self.top, *(part.cut.either for part in self.parts if part.cut)]


class Planner:
    """With `every_size`, even the shortest tails count, so that tests reach each path."""

    def __init__(self, lowered: Lowered, layout: Layout, every_size: bool) -> None:
        self.graph, self.root, self.layout = lowered.graph, lowered.root, layout
        self.edge, self.every_size = lowered.edge, every_size
        self.peaked = lowered.peaked
        heavy = self.long_tailed()
        for block, cyclic in list(self.graph.blocks(self.root)):
            if cyclic and block[0] in heavy and is_linear(self.graph, block):
                with suppress(UnsuitableError):
                    straighten(self.graph, block, layout)
        self.graph.inline([self.root])
        self.is_large = len(self.graph.below(self.root)) > MANY_TYPES
        self.parts = dict(self.cores(self.long_tailed()))

    def long_tailed(self) -> set[int]:
        process, number = self.graph.process(self.root)
        if self.edge == inf or self.every_size:
            most = self.graph.most(self.root)
            return {k for k in number if most[k] > LONG_RANGE * (not self.every_size)}
        logs = values_of(process, [number[self.root]], self.edge + LONG_TAIL)
        most = self.graph.most(self.root)
        return {
            k for k, n in number.items() if logs[n] == inf or LONG_RANGE < most[k] < inf
        }

    def cores(self, heavy: set[int]) -> Iterator[tuple[int, int]]:
        """Each type that can be a core, and its least size."""
        graph, least = self.graph, self.graph.least_sizes(self.root)
        for block, cyclic in graph.blocks(self.root):
            law = graph.laws[block[0]]
            if block[0] not in heavy:
                continue
            if cyclic and not is_linear(graph, block):
                pivot = pivot_of(graph, block)
                yield pivot, least[pivot]
            elif isinstance(law, Sized):
                yield block[0], least[block[0]]
            elif not cyclic and isinstance(law, Repeat):
                spread = law.length.hi - law.length.lo if least[law.children[0]] else 0
                if spread > LONG_RANGE * (not self.every_size):
                    yield block[0], least[block[0]]

    def outermost(self, roots: list[int]) -> list[int]:
        def edges(kind: int) -> list[int]:
            return [] if kind in self.parts else self.graph.children(kind)

        return [kind for kind in postorder(roots, edges) if kind in self.parts]

    def frontiers(self) -> Iterator[list[int]]:
        """The outermost cores, then those within them, and so on."""
        cores = self.outermost([self.root])
        for _ in range(MOST_LEVELS):
            yield cores
            inner = {k: self.outermost(self.graph.children(k)) for k in cores}
            inner = {
                k: [c for c in within if c != k] or [k] for k, within in inner.items()
            }
            deeper = list(dict.fromkeys(c for within in inner.values() for c in within))
            if deeper == cores:
                return
            cores = deeper

    def schema(self, cores: list[int]) -> Schema:
        graph, parts = self.graph, []
        for kind in cores:
            title, least = f"{graph.titles[kind]}, as a blank", self.parts[kind]
            is_tree = kind in graph.below(*graph.children(kind))
            cut = cut_at(graph, kind, self.layout) if is_tree else None
            parts.append(Part(kind, graph.add(title, Blank(kind, least)), least, cut))
        blanks = {part.kind: part.blank for part in parts}
        top = graph.substituted(self.root, blanks, "in the top")
        most = graph.most(top, blanks.values())[top] if parts else 0
        reach = graph.most(top)[top]
        reach, most = (
            n if n <= few else inf
            for n, few in [(reach, FEW_ATOMS), (most, FEW_BLANKS)]
        )
        schema = Schema(top, tuple(parts), reach, most, tuned=True)
        return replace(schema, tuned=not self.is_scale_free(schema))

    def is_scale_free(self, schema: Schema) -> bool:
        """Whether the table's own x suits every size."""
        if not schema.parts or not (self.peaked or self.edge < NEAR_POLE):
            return False
        if (
            not self.peaked
        ):  # At a pole only one core may diverge, and it is never drawn freely.
            law = self.graph.laws[schema.parts[0].kind]
            if len(schema.parts) > 1 or schema.most > 1 or not isinstance(law, Repeat):
                return False
            return law.length.shape is not SET and law.length.log_a > -NEAR_POLE
        process, number = self.graph.process(schema.top)
        top = number[schema.top]
        return values_of(process, [top], LONG_TAIL / 16, LONG_TAIL / 4)[top] < inf

    def schemas(self) -> list[Schema]:
        """In the order of their sizes."""
        found = []
        for cores in self.frontiers():
            with suppress(UnsuitableError):
                found.append(self.schema(cores))
        if len(found) < 2:
            return found or [self.schema([])]
        if self.is_large:
            trees = (s for s in found if all(part.cut for part in s.parts))
            return [next(trees, found[0]) if self.peaked else found[0]]
        costs = {s: [self.trials(s, size) for size in COMPARED_SIZES] for s in found}
        best = [min(column) for column in zip(*costs.values())]
        chosen, served = list[Schema](), 0

        def lasts(schema: Schema) -> tuple[int, float]:
            """How many of the next sizes it serves well enough, and how well."""
            losses = [c - b for c, b in zip(costs[schema], best)][served:]
            count = next(
                (i for i, loss in enumerate(losses) if loss > log(WORTH_A_SCHEMA)),
                len(losses),
            )
            return count, -round(sum(losses[:count]), 1)

        while served < len(COMPARED_SIZES):
            schema = max(found, key=lasts)
            start = 3 * COMPARED_SIZES[served - 1] if served else 0
            chosen.append(replace(schema, start=start))
            served += max(lasts(schema)[0], 1)
        return chosen

    def is_tangled(self, schema: Schema) -> bool:
        """Whether its pieces are long, and made a coin at a time."""
        if self.is_large or schema.tuned:
            return self.is_large
        units = [part.unit(self.graph) for part in schema.parts]
        process, number = self.graph.process(*units)
        coins = [number[unit] for unit in units if number[unit] in process.coins]
        logs = values_of(
            process, coins, SLIGHT_TILT, 0.0
        )  # Its slope is the mean size.
        return any(logs[coin] > LONG_PIECE * SLIGHT_TILT for coin in coins)

    def trials(self, schema: Schema, size: int) -> float:
        """The logarithm of the mean number of trials, but for a term that all share."""
        process, number = self.graph.process(self.root, *schema.roots())
        root, top, cost = number[self.root], number[schema.top], 0.0
        if schema.tuned:
            tilt = saddle_point(process, root, size, self.edge)
            logs = values_of(process, process.laws, tilt)
            process, cost = tilted(process, logs, tilt), logs[root] - size * tilt
        cores = {
            number[p.blank]: self.core(p, process, number, size) for p in schema.parts
        }
        search = SharedSearch(
            process, top, cores, schema.reach, schema.most, schema.forest
        )
        return cost + search.gain + log(max(search.bound(size), float_info.min))

    def core(
        self, part: Part, process: Process, number: dict[int, int], size: int
    ) -> Core:
        if isinstance(law := process.laws[number[part.kind]], Sized):
            return SizedCore(law, part.least)
        cumulants = cumulants_of(process, number[part.unit(self.graph)], size)
        if not part.cut:
            return Components(process, number[part.kind], part.least, cumulants)
        return LongForest(
            process, number[part.cut.either], part.least, cumulants, "..", False
        )

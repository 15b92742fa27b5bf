"""The method `auto` for classes with a `PowerSet`.

Counts cannot tell whether two components are the same object. So the search runs in a
looser class, whose small components are distinct by construction and whose large ones
are left to chance. The rare object in which two of those agree is thrown away.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import repeat
from math import comb, exp, inf, log
from operator import add
from threading import RLock

from specc.runtime.classic import Classic
from specc.runtime.grammar import Node
from specc.runtime.graphs import measure, postorder
from specc.runtime.lengths import SET
from specc.runtime.menus import perform
from specc.runtime.oracle import Oracle
from specc.runtime.powersets import PowerSet, Thinned
from specc.runtime.recursive import TABLE_WORK, Recursive
from specc.runtime.run import Drawn, Request, Run, Value, remember
from specc.runtime.series import Goal
from specc.runtime.slices import Slice, Slicer
from specc.runtime.terms import (
    Const,
    NoTermError,
    Product,
    Repeat,
    Stream,
    Sum,
    Term,
    cap_nesting,
    rewrite,
)
from specc.runtime.tuned import Tuned
from specc.runtime.unfolding import Expansion
from specc.runtime.walks import bottom_up, digest, digest_step

MOST_SMALL = 32  # the greatest size that may count as small


class LooseOracle(Oracle):
    """The oracle of the class in which only components up to size `small` must differ."""

    def __init__(self, strict: Oracle, tables: Recursive, small: int) -> None:
        super().__init__(strict.grammar, strict.singularity)
        self.tables, self.small = tables, small

    def powers(self, log_x: float, nats: float = 42.0) -> int:
        return Oracle(self.grammar).powers(log_x, nats)

    def expansion(self, powers: int) -> Expansion:
        if powers not in self.expansions:
            found = Expansion(self.grammar, powers, self.grammar.start)
            (loose,) = rewrite([found.root], postorder([found.root]), self.loosened)
            found.root = Slicer(loose).root
            cap_nesting(postorder([found.root]))
            measure([found.root])
            self.expansions[powers] = found
        return self.expansions[powers]

    def loosened(self, term: Term, image: Callable[[Term], Term]) -> Term:
        if not isinstance(term, Thinned):
            return term.rebuilt(map(image, term.children)) if term.children else term
        item, power = image(term.children[0]), term.power
        goals = self.tables.goals(term.node.children[0], 0, self.small // power)[1]

        @cache
        def smaller(sizes: int, lo: int, hi: float) -> Term:
            """The sets of lo..hi components, of the first so many sizes."""
            if not sizes:
                return Sum([]) if lo else Const(())
            rest, ways = sizes - 1, [smaller(sizes - 1, lo, hi)]
            for k, some in enumerate(self.subsets(term, item, goals[rest]), 1):
                if k <= hi:
                    ways.append(
                        Product([smaller(rest, max(lo - k, 0), hi - k), some], add)
                    )
            return Sum(ways)

        large, ways = Slice(item, self.small + 1, inf), []
        last = int(term.hi) if term.hi < inf else term.lo
        for k in range(last + 1):  # large components; if last, so many or more
            small = smaller(len(goals), max(term.lo - k, 0), term.hi - k)
            others = Repeat(large, SET, k, k if k < last else term.hi)
            ways.append(Product([small, others], add) if others.hi else small)
        return Sum(ways)

    def subsets(self, term: Thinned, item: Term, goal: Goal) -> list[Term]:
        """The sets of 1, 2, ... components of one size, until they weigh nothing."""
        size, objects = goal.size * term.power, goal.series.c[goal.size]
        found: list[Term] = [Product([Slice(item, size, size)])]
        for k in range(2, int(min(objects, term.hi)) + 1):
            ways = log(comb(objects, k))
            if ways + k * size * log(self.singularity) < -80.0 and k > term.lo + 2:
                break
            if k > 300:
                raise NoTermError("this PowerSet holds too many components of one size")
            found.append(
                Const(None, k * size, ways, source=distinct(term.node, goal, k))
            )
        return found


def distinct(node: Node, goal: Goal, count: int) -> Callable[[Run], Stream]:
    """A source of tuples of so many different components, from the tables."""

    def one(run: Run) -> Value:
        found: dict[bytes, Value] = {}
        while len(found) < count:
            (value,) = perform(run, goal)
            found[digest(node.children[0], value)] = value
        return tuple(found.values())

    return lambda run: map(one, repeat(run))


def repeats_in(start: Node, value: Value) -> bool:
    """Whether some `PowerSet` holds one object twice, or too many."""
    faults = []

    def step(node: Node, value: Value, keys: list[bytes]) -> bytes:
        if isinstance(node, PowerSet) and min(len(set(keys)), node.hi) < len(keys):
            faults.append(node)
        return digest_step(node, value, keys)

    bottom_up(start, value, step)
    return bool(faults)


class Sifted:
    """Where no looser class serves: rejection, for as long as the tables would take."""

    def __init__(self, classic: Classic, tables: Recursive) -> None:
        self.classic, self.tables, self.grammar = classic, tables, tables.grammar
        self.methods: dict[int, Tuned] = {}
        self.plans: dict[int, Tuned | None] = {}
        self.lock = RLock()

    def loose(self, small: int) -> Tuned:
        oracle = LooseOracle(self.classic.oracle, self.tables, small)
        return self.methods.setdefault(small, Tuned(oracle, self.tables))

    def plan(self, size: int) -> Tuned | None:
        """The loosest class in which an object of this size seldom has a repeat."""
        rho, grammar = self.classic.oracle.singularity, self.grammar
        if rho >= 1.0 or grammar.weighted:
            return None
        items = [
            node.children[0] for node in grammar.outer if isinstance(node, PowerSet)
        ]
        goals = [g for i in items for g in self.tables.goals(i, 0, MOST_SMALL + 8)[1]]
        twins = [
            (g.size, exp(log(g.series.c[g.size]) + 2 * g.size * log(rho)))
            for g in goals
        ]
        for small in range(1, MOST_SMALL + 1):
            if size * sum([mean for n, mean in twins if n > small]) < 0.05:
                with suppress(NoTermError):
                    self.loose(small).terrain(size)
                    return self.loose(small)
                break
        return None

    def sift(self, run: Run, draw: Callable[[Run], Drawn]) -> Drawn:
        while repeats_in(self.grammar.start, (drawn := draw(run))[1]):
            pass
        return drawn

    def draw(self, run: Run, request: Request) -> Drawn:
        cost = self.tables.cost(request.hi)
        if request.hi <= 100:
            return self.tables.draw(run, request)
        with self.lock:
            if request.size not in self.plans:
                remember(self.plans, request.size, self.plan(request.size), 512)
            tuned = self.plans[request.size]
        if tuned:
            return self.sift(run, lambda run: tuned.draw(run, request))
        if cost > TABLE_WORK:
            return self.classic.draw(run, request)
        return self.classic.search(run, request, cost) or self.tables.draw(run, request)

    def searched(self, run: Run, request: Request) -> Drawn:
        """As `draw`, but in a class with many repeats: for testing that path."""
        if self.grammar.weighted:
            raise NoTermError("a weighted PowerSet has no looser class")
        tuned = self.loose(request.size // 3)
        return self.sift(run, lambda run: tuned.searched(run, request))

"""The method `auto` for classes with a `PowerSet`.

Counts cannot tell whether two components are the same object. So the search runs in a
looser class, whose small components are distinct by construction and whose large ones
are left to chance. The rare object in which two of those agree is thrown away.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import repeat
from math import exp, inf, lgamma, log
from operator import add, mul
from threading import RLock
from typing import Any

from specc.model.classic import Classic
from specc.model.grammar import Node
from specc.model.graphs import measure, postorder
from specc.model.lengths import SET
from specc.model.menus import perform
from specc.model.oracle import Oracle
from specc.model.powersets import PowerSet, Thinned
from specc.model.recursive import TABLE_WORK, Recursive
from specc.model.run import Drawn, Request, Run, Value, remember
from specc.model.series import Goal
from specc.model.slices import Slice, Slicer
from specc.model.tables import exactly
from specc.model.terms import (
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
from specc.model.tuned import Tuned
from specc.model.unfolding import Expansion
from specc.model.walks import bottom_up, digest, digest_step

MOST_SMALL = 32  # the greatest size that may count as small
Draw = Callable[[Run, Any], Drawn]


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
        groups = [self.subsets(term, item, goal.size) for goal in goals]

        @cache
        def smaller(sizes: int, lo: int, hi: float) -> Term:
            """The sets of lo..hi components, of the first so many sizes."""
            if not sizes:
                return Sum([]) if lo else Const(())
            rest, ways = sizes - 1, [smaller(sizes - 1, lo, hi)]
            for k, some in enumerate(groups[rest], 1):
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

    def subsets(self, term: Thinned, item: Term, own_size: int) -> list[Term]:
        """The sets of 1, 2, ... components of one size, until they weigh nothing."""
        size, node = own_size * term.power, term.node.children[0]
        goal = goal_of(self.tables, node, own_size, term.power)
        sums, sets = [goal.series.c[own_size]], [1, goal.series.c[own_size]]
        found: list[Term] = [Product([Slice(item, size, size)])]
        while len(sets) <= term.hi:
            k = len(sets)  # Newton's identities give the weight of the sets of k.
            copies = goal_of(self.tables, node, own_size, term.power * k)
            sums.append(copies.series.c[own_size] * (k % 2 or -1))
            sets.append(exactly(Fraction(sum(map(mul, sums, reversed(sets))), k)))
            ways = logarithm(sets[k])
            weight = ways + k * size * log(self.singularity)
            if not sets[k] or (weight < -80.0 and k > term.lo + 2):
                break
            # With weights, k draws must all differ at once: so many tries on average.
            tries = k * logarithm(sums[0]) - lgamma(k + 1) - ways
            tries += min(weight, 0.0) if k > term.lo else 0.0
            if k > 300 or (self.grammar.weighted and tries > 10.0):
                raise NoTermError("this PowerSet holds too many components of one size")
            found.append(Const(None, k * size, ways, source=distinct(node, goal, k)))
        return found


def goal_of(method: Recursive, node: Node, size: int, copies: int) -> Goal:
    """The objects of one size, each with the weight of so many copies of it."""
    with method.lock:
        tables = method.tables[0].at_power(copies)
        return Goal(tables.series(node, size), size, tables)


def logarithm(number: Fraction | int) -> float:
    return log(number.numerator) - log(number.denominator) if number else -inf


def distinct(node: Node, goal: Goal, count: int) -> Callable[[Run], Stream]:
    """A source of tuples of so many different components, from the tables."""

    def one(run: Run) -> Value:
        found: dict[bytes, Value] = {}
        while len(found) < count:
            (value,) = perform(run, goal)
            key = digest(node, value)
            if key in found and goal.tables.grammar.weighted:
                found.clear()
            else:
                found[key] = value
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
        self.free = [Classic(self.loose(k).oracle, tables) for k in (8, 16, MOST_SMALL)]
        self.lock = RLock()

    def loose(self, small: int) -> Tuned:
        oracle = LooseOracle(self.classic.oracle, self.tables, small)
        return self.methods.setdefault(small, Tuned(oracle, self.tables))

    def twins(self, node: PowerSet, size: int) -> float:
        """About how often one set of the free sampler has a repeat of this size."""
        pairs = goal_of(self.tables, node.children[0], size, 2).series.c[size]
        rate = log(min(self.classic.oracle.singularity, 1e9))
        return exp(min(logarithm(pairs) + 2 * size * rate, 0.0))

    def plan(self, size: int) -> Tuned | None:
        """The loosest class in which an object of this size seldom has a repeat."""
        sets = [node for node in self.grammar.outer if type(node) is PowerSet]
        for small in range(2, MOST_SMALL + 1):
            larger = range(small + 1, small + 7)
            if size * sum([self.twins(s, n) for s in sets for n in larger]) < 0.05:
                break
        else:  # Yet a few components, among ever more to choose from, seldom agree.
            if any(node.hi == inf for node in sets):
                return None
            small = 2
        with suppress(NoTermError):
            self.loose(small).terrain(size)
            return self.loose(small)
        return None

    def sift(self, draw: Draw, run: Run, asked: Any, tries: int) -> Drawn | None:
        for _ in range(tries):
            drawn = draw(run, asked)
            if not repeats_in(self.grammar.start, drawn[1]):
                return drawn
        return None

    def draw(self, run: Run, request: Request) -> Drawn:
        cost = self.tables.cost(request.hi)
        if request.hi <= 100 and cost < 1e6:
            return self.tables.draw(run, request)
        with self.lock:
            if request.size not in self.plans:
                remember(self.plans, request.size, self.plan(request.size), 512)
            tuned = self.plans[request.size]
        if drawn := tuned and self.sift(tuned.draw, run, request, 30):
            return drawn
        if cost > TABLE_WORK:
            return self.classic.draw(run, request)
        return self.classic.search(run, request, cost) or self.tables.draw(run, request)

    def boltzmann(self, run: Run, x: float) -> Drawn:
        """By thinning where that works, and else by rejection from a looser class."""
        if self.classic.process_at(x) is None:
            for loose in self.free:
                process = loose.process_at(x)
                converges = (
                    process is not None and process.logs[process.model.root] < inf
                )
                if converges and (drawn := self.sift(loose.boltzmann, run, x, 1000)):
                    return drawn
        return self.classic.boltzmann(run, x)

    def searched(self, run: Run, request: Request) -> Drawn:
        """As `draw`, but in a class with many repeats: for testing that path."""
        drawn = self.sift(self.loose(request.size // 3).searched, run, request, 10**4)
        return drawn or self.tables.draw(run, request)

"""Trees of an exact size, by the cycle lemma.

Cut at a pivot, trees fall into independent pieces, and N pieces with N - k holes make a
forest of k trees in exactly k of their N rotations (Dvoretzky and Motzkin 1947; Devroye
2012). Call a piece a leaf if it is a whole tree of least size, and let every hole count
for that size. Then the other pieces alone decide the size: they are drawn until they
meet it, and the number of leaves is solved for.
"""

from __future__ import annotations

from array import array
from math import exp, inf, lgamma
from operator import attrgetter

from specc.model.attempts import Attempt, Draft
from specc.model.census import Builder, Census, Graft, Hole, merged
from specc.model.pieces import as_piece, split_smallest, substituted
from specc.model.process import Outcome
from specc.model.run import Run, Value
from specc.model.tails import Renewal, Tails
from specc.model.terms import NoTermError, Term


class Cut:
    """The pieces of the trees at one pivot."""

    def __init__(self, tails: Tails, pivot: Term) -> None:
        self.tails, self.pivot = tails, pivot
        self.population = population = tails.population
        self.least, logs = int(pivot.least), population.logs
        self.log_weight = logs[pivot] - self.least * population.model.log_x

        leaf, other = split_smallest(pivot)
        if other is None:
            raise NoTermError("this class is finite")
        population.admit(leaf, other)
        hole = Hole(None, self.least, self.log_weight)
        population.admit(hole)
        self.piece = as_piece(substituted(other, {pivot: hole}, logs))
        population.admit(self.piece)
        self.leaf = Outcome(self.piece, leaf, None, population.form(leaf))
        self.log_leaf = logs[leaf] - logs[pivot]
        self.log_other = logs[other] - logs[pivot]
        self.tops: dict[Term, Term] = {}
        self.trees = Tails(
            population, tails.negligible, attrgetter("holes")
        )  # in a top

    def top(self, root: Term) -> Term:
        """What a term holds above the trees, which it leaves as grafts."""
        if root not in self.tops:
            graft = Graft(None, self.least, self.log_weight)
            self.population.admit(graft)
            self.tops[root] = substituted(
                root, {self.pivot: graft}, self.population.logs
            )
            self.population.admit(self.tops[root])
        return self.tops[root]

    def chance(self, others: int, leaves: int) -> float:
        """The probability of these numbers among N pieces, over N."""
        orders = lgamma(others + leaves) - lgamma(others + 1) - lgamma(leaves + 1)
        return exp(orders + others * self.log_other + leaves * self.log_leaf)

    def best_chance(self, others: int) -> float:
        """The most that `chance` can be, with this many other pieces or more."""
        leaves = int((others - 1) * exp(self.log_leaf - self.log_other))
        return self.chance(others, leaves) * (1.0 + 1e-6)


class Forest(Attempt):
    """A term drawn freely down to its trees, which then share the size that is left."""

    def __init__(self, cut: Cut, root: Term, lo: int, hi: int) -> None:
        self.cut, self.top = cut, cut.top(root)
        self.renewal = Renewal(cut.tails, cut.piece, cut.least, hi)
        self.room = max(lo - cut.tails.reach(self.top, lo), 0)  # left for the trees
        fewest = self.renewal.surely(self.room)
        self.per_tree, self.peak = inf, 1.0
        if fewest:
            self.per_tree = cut.best_chance(fewest)
            self.peak = min(cut.trees.reach(self.top, 1e4 * hi) * self.per_tree, 1.0)
        if self.peak == 1.0:  # Then most trials are given up after a few pieces.
            self.effort = 0.05

    def run(self, run: Run, size: int) -> Draft | None:
        cut, population = self.cut, self.cut.population
        top = population.grow(run, self.top, 1, size)
        level = run.rng.random() * self.peak
        if top is None or level > top.holes * self.per_tree:
            return None
        trees = top.holes
        if not trees:
            whole = top.size == size and self.per_tree == inf
            return Draft([top], lambda: self.build(run, top, None)) if whole else None
        # More pieces only lower the chance, so a trial can often be given up early.
        others = self.renewal.hit(
            run, size - top.size, lambda pieces: level > trees * cut.best_chance(pieces)
        )
        if others is None:
            return None
        count = trees + others.holes - others.copies
        if count < 0 or level >= trees * cut.chance(others.copies, count):
            return None
        leaves = population.grow(run, cut.leaf.term, count)
        assert leaves is not None
        parts = [others, leaves.under(cut.leaf, count)] if count else [others]
        pieces = merged(cut.piece, parts)
        return Draft([top, pieces], lambda: self.build(run, top, pieces))

    def build(self, run: Run, top: Census, pieces: Census | None) -> Value:
        builder = Builder(run, self.cut.population)
        if pieces:
            codes = "".join(builder.build(pieces))
            start = new_lows(codes, builder.arities)[-1 - run.rng.randrange(top.holes)]
            builder.execute(codes[start:] + codes[:start])
        return next(Builder(run, self.cut.population, builder.pieces).build(top))


def new_lows(codes: str, arities: dict[int, int]) -> list[int]:
    """The lengths at which a Łukasiewicz walk first reaches -1, -2, ...

    It falls by one at most, so it can skip as far as it stands above its next low.
    """
    rises = array("I", codes.translate(arities).encode("utf-32", "surrogatepass")[4:])
    lows, place, gap = [], 0, 1
    while place + gap <= len(rises):
        place, gap = place + gap, sum(rises[place : place + gap])
        if not gap:
            lows.append(place)
            gap = 1
    return lows

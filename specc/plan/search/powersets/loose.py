"""A class in which only the small components of a `PowerSet` must differ.

Counts cannot tell whether two components are the same object. So the small ones are
distinct by construction, with a binomial coefficient for each size, and the large ones
are a Poisson number of independent objects. The rare object in which two of those agree
is thrown away.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from math import factorial, inf
from operator import mul

from specc.graphs import postorder
from specc.model.constructors.powersets import PowerSet, Thinned
from specc.model.grammar import Grammar, Node
from specc.model.tables import Tables, exactly
from specc.model.terms import Const, NoTermError, Product, Repeat, Sum, Term, rewrite
from specc.oracle.extended import mp, real
from specc.plan.search.powersets.slices import Slice, Slicer
from specc.runtime.boltzmann.lengths import SET

# Components count as small until a set repeats a larger one less often than this, so that
# even the largest objects seldom have a repeat, but only up to a size that keeps the table
# short. At radius 1 no size would do, and the last serves classes with few sets.
RARE_REPEAT, MOST_SMALL, FEW_SMALL = 1e-8, 27, 4

# Where the terms times the small sizes pass this many, repeats may be this much commoner:
# any one set is then a small share of an object.
LONG_TABLE, COMMON_REPEAT = 25_000, 1e-5

# The chance of a repeat is summed over so many sizes, in which it falls geometrically.
SIZES_AHEAD = 6

# Sets of so many components of one size are left out once they weigh less than this.
NEGLIGIBLE_SETS = 1e-22

# Components of one size are redrawn until they all differ: at most so often on average.
MOST_REDRAWS = 10**4


class Distinct(Sum):
    """Components of one size side by side, times the share of such rows that are sets."""


class Separator(Const):
    """Stands between the components of a `Distinct`."""


def loosened(
    grammar: Grammar, root: Term, radius: float, forced: bool
) -> tuple[Term, float]:
    """The looser class, and about how often one of its sets has a repeat.

    If `forced`, hardly any component counts as small, so that tests see repeats.
    """
    loosening, terms = Loosening(grammar, radius), postorder([root])

    def suffices(small: int) -> bool:
        long = small * len(terms) > LONG_TABLE
        return loosening.repeats(small) < (COMMON_REPEAT if long else RARE_REPEAT)

    rare = filter(suffices, range(2, MOST_SMALL))
    small = FEW_SMALL if forced or radius >= 1 else next(rare, MOST_SMALL)
    while True:
        try:
            (loose,) = rewrite([root], terms, partial(loosening.image, small))
            return Slicer(loose).root, 1.0 if forced else loosening.repeats(small)
        except NoTermError:  # The table would be too long.
            if (small := 2 * small // 3) < FEW_SMALL:
                raise


class Loosening:
    def __init__(self, grammar: Grammar, radius: float) -> None:
        self.tables, self.radius = Tables(grammar, exactly), mp.mpf(min(radius, 1e9))
        sets = [n for n in grammar.outer if isinstance(n, PowerSet) and n.copied]
        self.items = [node.children[0] for node in sets]

    def total(self, item: Node, size: int, copies: int) -> Fraction:
        """The weight of the objects of one size, each raised to a power."""
        return Fraction(self.tables.at_power(copies).series(item, size).c[size])

    def repeats(self, small: int) -> float:
        sizes = range(small + 1, small + 1 + SIZES_AHEAD)
        pairs = (
            real(self.total(i, n, 2)) * self.radius ** (2 * n)
            for i in self.items
            for n in sizes
        )
        return float(mp.fsum(pairs))

    def image(self, small: int, term: Term, image: Callable[[Term], Term]) -> Term:
        if not isinstance(term, Thinned):
            return term.rebuilt(map(image, term.children)) if term.children else term
        item = image(term.children[0])
        sizes = range(small // term.power + 1)
        groups = [sets for size in sizes if (sets := self.subsets(term, item, size))]

        @cache
        def smaller(sizes: int, lo: int, hi: float) -> Term:
            """The sets of lo..hi components of the first so many sizes, by their largest."""
            ways: list[Term] = [] if lo else [Const()]
            for rest, group in enumerate(groups[:sizes]):
                for k, some in enumerate(group[: int(min(hi, len(group)))], 1):
                    ways.append(Product([smaller(rest, max(lo - k, 0), hi - k), some]))
            return Sum(ways)

        large, ways = Slice(item, small + 1, inf), []
        last = int(term.hi) if term.hi < inf else term.lo
        for k in range(last + 1):  # large components; if last, so many or more
            few = smaller(len(groups), max(term.lo - k, 0), term.hi - k)
            others = Repeat(large, SET, k, k if k < last else term.hi)
            ways.append(Product([few, others]) if others.hi else few)
        return Sum(ways)

    def subsets(self, term: Thinned, item: Term, own_size: int) -> list[Term]:
        """The sets of 1, 2, ... components of one size, until they weigh nothing."""
        size, node = own_size * term.power, term.node.children[0]
        one, whole = Slice(item, size, size), self.total(node, own_size, term.power)
        sums, sets, found = (
            [whole],
            [Fraction(1), whole],
            list[Term]([one] * bool(whole)),
        )
        while whole and (k := len(sets)) <= term.hi:
            # Newton's identities give the weight of the sets of k.
            sums.append(self.total(node, own_size, term.power * k) * (k % 2 or -1))
            sets.append(sum(map(mul, sums, reversed(sets)), Fraction(0)) / k)
            weight = real(sets[k]) * self.radius ** (k * size)
            if not sets[k] or (weight < NEGLIGIBLE_SETS and k > term.lo + 2):
                break
            share = sets[k] / whole**k
            if min(weight if k > term.lo else 1, 1) > MOST_REDRAWS * real(
                share * factorial(k)
            ):
                raise NoTermError("this PowerSet holds too many components of one size")
            found.append(
                Distinct([Product([one, *[Separator(), one] * (k - 1)])], [share])
            )
        return found

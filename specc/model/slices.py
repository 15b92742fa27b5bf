"""Terms for the objects of one size, or of some size and over."""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, inf

from specc.model.graphs import measure, postorder
from specc.model.pieces import sum_of
from specc.model.run import Value
from specc.model.terms import (
    NoTermError,
    Pick,
    Product,
    Repeat,
    Solvable,
    Sum,
    Term,
    bypass,
)


class Slice(Term):
    """Stands for the objects of `whole` of size lo, or from lo on if hi is inf."""

    def __init__(self, whole: Term, lo: float, hi: float) -> None:
        self.children, self.whole, self.lo, self.hi = [], whole, lo, hi

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(self.lo, self.hi)


def prepended(first: Value, others: Value) -> Value:
    return (first, *others)


class Slicer:
    """Spells out every `Slice` below a root, in sums and products of smaller slices."""

    def __init__(self, root: Term) -> None:
        measure(
            postorder(
                [root], lambda t: [t.whole] if isinstance(t, Slice) else t.children
            )
        )
        self.links: dict[tuple[Term, float, float], Term] = {}
        self.rows: dict[tuple[Term, ...], Term] = {}
        self.waiting: list[tuple[Term, float, float]] = []
        whole = self.of(root)
        for key in self.waiting:  # which grows meanwhile
            self.links[key].children = [self.spelled(*key) or Sum([])]
        self.root: Term = bypass([whole], set(self.links.values()))[0]

    def of(self, term: Term, lo: float = 0, hi: float = inf) -> Term:
        whole = lo <= term.least and term.most <= hi
        key = (term, 0, inf) if whole else (term, lo, hi)
        if key not in self.links:
            self.links[key] = Sum([], [1])
            self.waiting.append(key)
        return self.links[key]

    def spelled(self, term: Term, lo: float, hi: float) -> Term | None:
        if not reaches(term, lo, hi):
            return None
        if isinstance(term, Slice):
            return self.of(term.whole, max(lo, term.lo), min(hi, term.hi))
        if (lo, hi) == (0, inf):
            twin: Term = term.rebuilt(map(self.of, term.children))
            return twin if term.children else term
        if isinstance(term, Sum):
            cases = zip(term.children, term.odds)
            return sum_of(
                [(self.of(c, lo, hi), p) for c, p in cases if reaches(c, lo, hi)]
            )
        if isinstance(term, Product):
            return self.of_product(term, lo, hi)
        if isinstance(term, Repeat):
            return self.of_repeat(term, lo, hi)
        if isinstance(term, Solvable):
            return term.sliced(lo, hi)
        raise NoTermError("this class cannot be split by size")

    def of_product(self, term: Product, lo: float, hi: float) -> Term | None:
        factors = term.children
        loose = [i for i, factor in enumerate(factors) if factor.least < factor.most]
        if len(loose) > 2:
            return Product([self.of(self.row(*factors), lo, hi)], term.join)
        fixed = sum([f.least for f in factors if f.least == f.most])
        lo, hi = lo - fixed, hi - fixed
        ways = [[(lo, hi)]]
        if loose[1:]:
            last = lo if hi < inf else lo - 1
            ways = [[(n, n), (lo - n, hi - n)] for n in range(int(last) + 1)]
            ways += [[(lo, inf), (0, inf)]] * (hi == inf)
        bounds = [dict(zip(loose, way)) for way in ways]
        return sum_of(
            [
                (
                    term.rebuilt(
                        self.of(f, *b.get(i, ())) for i, f in enumerate(factors)
                    ),
                    1,
                )
                for b in bounds
                if all(reaches(factors[i], *b[i]) for i in loose)
            ]
        )

    def of_repeat(self, term: Repeat, lo: float, hi: float) -> Term | None:
        item, law = term.children[0], term.law([0.0])
        many = int(lo // item.least if item.least else term.hi) + 1  # sure to pass lo
        rows = {k: self.row(*[item] * k) for k in range(term.lo, many) if k <= term.hi}
        ways = [
            (self.of(row, lo, hi), exp(law.log_weight(k)))
            for k, row in rows.items()
            if reaches(row, lo, hi)
        ]
        if hi == inf and many <= term.hi:
            ways.append(
                (Repeat(self.of(item), term.shape, max(many, term.lo), term.hi), 1)
            )
        return sum_of(ways)

    def row(self, *factors: Term) -> Term:
        """Their tuple, from products of two."""
        if len(factors) > 100:
            raise NoTermError("this class has too many factors to split by size")
        if factors not in self.rows:
            pair = [factors[0], self.row(*factors[1:])] if factors else []
            row = self.rows[factors] = Product(pair, prepended if pair else None)
            row.least, row.most = sum([f.least for f in pair]), sum(
                [f.most for f in pair]
            )
        return self.rows[factors]


def reaches(term: Term, lo: float, hi: float) -> bool:
    return max(term.least, lo) <= min(term.most, hi) and term.least < inf

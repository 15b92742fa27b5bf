"""Every object of a small size, by brute force. It shares no code with the samplers.

Objects are values in a normal form: sets sorted, and cycles at their least rotation.
"""

from functools import cache
from itertools import combinations, product

from specc.ir import nodes as ir
from specc.ir.build import build
from specc.syntax.readers import read


def normal_collection(kind, items):
    if kind is ir.Kind.SEQUENCE:
        return items
    if kind is ir.Kind.CYCLE:
        return min((items[i:] + items[:i] for i in range(len(items))), key=repr)
    return tuple(sorted(items, key=repr))


class Brute:
    """For additive classes. A `stock` is a size, or if labelled a tuple of labels."""

    def __init__(self, spec, **options):
        self.system = build(read(spec), options)
        self.labelled = self.system.settings.labelled
        self.of, self.row = cache(self.of), cache(self.row)
        self.least = dict.fromkeys(self.system.exprs, 99)
        for _ in range(min(len(self.least), 60)):
            self.least.update({e: self.least_of(e) for e in self.system.exprs})

    def least_of(self, expr):
        """A lower bound on the size, which keeps the enumeration from looping."""
        sizes = [self.least[child] for child in expr.children]
        match expr:
            case ir.Atom():
                return expr.size
            case ir.Union():
                return min(sizes, default=99)
            case ir.Collection():
                return expr.lo * sizes[0]
            case ir.Hadamard() | ir.Point():
                return max(*sizes, isinstance(expr, ir.Point))
            case ir.Balanced():
                return int(expr.cyclic)
        return sum(sizes)

    def objects(self, size):
        stock = tuple(range(1, size + 1)) if self.labelled else size
        return self.of(self.system.root, stock)

    def counts(self, top):
        return [len(self.objects(size)) for size in range(top + 1)]

    def size(self, stock):
        return len(stock) if self.labelled else stock

    def splits(self, stock):
        if not self.labelled:
            return [(k, stock - k) for k in range(stock + 1)]
        parts = (c for k in range(len(stock) + 1) for c in combinations(stock, k))
        return [(part, tuple(x for x in stock if x not in part)) for part in parts]

    def row(self, exprs, stock):
        """The tuples of one object for each expression."""
        if not exprs:
            return [] if self.size(stock) else [()]
        spare = sum(self.least[expr] for expr in exprs[1:])
        return [
            (first, *others)
            for own, rest in self.splits(stock)
            if self.size(own) >= self.least[exprs[0]] and self.size(rest) >= spare
            for first in self.of(exprs[0], own)
            for others in self.row(exprs[1:], rest)
        ]

    def of(self, expr, stock):
        size, children = self.size(stock), tuple(expr.children)
        if size < self.least[expr]:
            return []
        match expr:
            case ir.Atom() if size != expr.size:
                return []
            case ir.Atom() if self.labelled and size:
                return [stock[0] if expr.text == "Z" else (expr.text, stock[0])]
            case ir.Atom():
                points = [p for lo, hi in expr.letters for p in range(lo, hi + 1)]
                return list(map(chr, points)) or [expr.text]
            case ir.Ref() | ir.Union():
                return [value for child in children for value in self.of(child, stock)]
            case ir.Product():
                return self.row(children, stock)
            case ir.Alternative():
                return [(expr.tag, *row) for row in self.row(children, stock)]
            case ir.Collection():
                longest = min(expr.hi, size) if self.least[children[0]] else expr.hi
                lengths = range(expr.lo, longest + 1)
                rows = (row for k in lengths for row in self.row(children * k, stock))
                if expr.kind is ir.Kind.POWERSET:
                    rows = (row for row in rows if len(set(row)) == len(row))
                return list(
                    dict.fromkeys(normal_collection(expr.kind, r) for r in rows)
                )
            case ir.Point():
                return list(product(range(size), self.of(children[0], stock)))
            case ir.Hadamard():
                return list(product(*[self.of(child, stock) for child in children]))
            case ir.Text():
                return [spelled(value) for value in self.of(children[0], stock)]
            case ir.Balanced():
                turns, rest = divmod(size, sum(expr.shares))
                wanted = [
                    c for c, n in zip(children, expr.shares) for _ in range(n * turns)
                ]
                words = [] if rest else product(children, repeat=size)
                words = [
                    w for w in words if sorted(map(id, w)) == sorted(map(id, wanted))
                ]
                rows = (row for word in words for row in self.row(word, stock))
                return list(
                    dict.fromkeys(normal_collection(kind_of(expr), r) for r in rows)
                )
        raise TypeError(expr)

    def normal(self, value, expr=None):
        """A sampler's value, in normal form."""
        expr = ir.target(expr or self.system.root)
        children = expr.children
        match expr:
            case ir.Union() if isinstance(children[0], ir.Alternative):
                (case,) = [child for child in children if child.tag == value[0]]
                return (value[0], *self.each(value[1:], case.children))
            case ir.Product() | ir.Hadamard():
                return self.each(value, children)
            case ir.Collection():
                return normal_collection(
                    expr.kind, self.each(value, children * len(value))
                )
            case ir.Balanced():
                return normal_collection(kind_of(expr), value)
            case ir.Point():
                return value[0], self.normal(value[1], children[0])
        return value

    def each(self, values, exprs):
        assert isinstance(values, tuple)
        return tuple(self.normal(v, e) for v, e in zip(values, exprs, strict=True))


def kind_of(balanced):
    return ir.Kind.CYCLE if balanced.cyclic else ir.Kind.SEQUENCE


def spelled(value):
    if isinstance(value, tuple):
        return "".join(map(spelled, value))
    return value if isinstance(value, str) else ""

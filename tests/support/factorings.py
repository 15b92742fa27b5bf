"""Every object of a multiplicative class, by brute force over the divisors of its size."""

from functools import cache
from math import prod

from brute import Brute, normal_collection
from sympy import divisors, isprime

from specc.ir import nodes as ir
from specc.ir.build import build
from specc.syntax.readers import read


class Factorings(Brute):
    """It shares no code with the samplers. Objects are in the normal form of `Brute`."""

    def __init__(self, spec, **options):
        self.system = build(read(spec), options)
        self.of, self.row = cache(self.of), cache(self.row)
        self.neutral = set()  # the expressions that have an object of size 1
        for _ in self.system.exprs:
            self.neutral |= set(filter(self.is_neutral, self.system.exprs))

    def is_neutral(self, expr):
        inner = [child in self.neutral for child in expr.children]
        match expr:
            case ir.Atom() | ir.Numbers():
                return self.is_atom(expr, 1)
            case ir.Union():
                return any(inner)
            case ir.Collection():
                return not expr.lo or inner[0]
        return all(inner)

    def is_atom(self, expr, size):
        if isinstance(expr, ir.Atom):
            return size == max(expr.size, 1)
        if expr.domain is ir.Domain.LISTED:
            return size in expr.listed
        prime = expr.domain is ir.Domain.PRIMES
        return size not in expr.listed and (not prime or isprime(size))

    def objects(self, size):
        return self.of(self.system.root, size) if size else []

    def row(self, exprs, size):
        if not exprs:
            return [()] * (size == 1)
        return [
            (first, *others)
            for part in divisors(size)
            if part > 1 or exprs[0] in self.neutral
            if part < size or self.neutral.issuperset(exprs[1:])
            for first in self.of(exprs[0], part)
            for others in self.row(exprs[1:], size // part)
        ]

    def of(self, expr, size):
        children = tuple(expr.children)
        if size == 1 and expr not in self.neutral:
            return []
        match expr:
            case ir.Atom():
                return [expr.text] * self.is_atom(expr, size)
            case ir.Numbers():
                return [size] * self.is_atom(expr, size)
            case ir.Ref() | ir.Union():
                return [value for child in children for value in self.of(child, size)]
            case ir.Product():
                return self.row(children, size)
            case ir.Alternative():
                return [(expr.tag, *row) for row in self.row(children, size)]
        longest = expr.hi if children[0] in self.neutral else size.bit_length() - 1
        lengths = range(expr.lo, min(longest, expr.hi) + 1)
        rows = (row for k in lengths for row in self.row(children * k, size))
        if expr.kind is ir.Kind.POWERSET:
            rows = (row for row in rows if len(set(row)) == len(row))
        return list(dict.fromkeys(normal_collection(expr.kind, row) for row in rows))

    def measure(self, value, expr=None):
        """(size, weight) of a value of any size, which must belong to the class."""
        expr = ir.target(expr or self.system.root)
        share = self.system.settings.weight.get(self.system.key(expr))
        size, weight, parts = 1, share.value if share else 1, []
        match expr:
            case ir.Atom():
                assert value == expr.text
                size = max(expr.size, 1)
            case ir.Numbers():
                assert type(value) is int and self.is_atom(expr, value)
                size = value
            case ir.Union():
                cases = {lead(ir.target(case)): case for case in expr.children}
                parts = [(value, cases[value[0] if type(value) is tuple else value])]
            case ir.Product():
                parts = zip(value, expr.children, strict=True)
            case ir.Alternative():
                parts = zip(value[1:], expr.children, strict=True)
            case ir.Collection():
                assert expr.lo <= len(value) <= expr.hi
                parts = [(item, expr.children[0]) for item in value]
                if expr.kind is ir.Kind.POWERSET:
                    assert len({self.normal(*part) for part in parts}) == len(value)
        sizes, weights = zip((size, weight), *[self.measure(*part) for part in parts])
        return prod(sizes), prod(weights)

    def law(self, lo, hi):
        """{(size, object): weight} over a window."""
        found = [(n, value) for n in range(lo, hi + 1) for value in self.objects(n)]
        return {(n, value): self.measure(value)[1] for n, value in found}


def lead(case):
    return case.tag if isinstance(case, ir.Alternative) else case.text

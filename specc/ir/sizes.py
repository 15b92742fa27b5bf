"""The sizes that each class of an additive system has."""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from heapq import heappop, heappush
from math import inf
from operator import add, and_, or_
from typing import assert_never

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.ir.sizeset import ZERO, SizeSet
from specc.runtime.grammar import Node
from specc.runtime.graphs import components, is_cyclic
from specc.runtime.tables import Tables, exactly

SizesOf = dict[ir.Expr, SizeSet]

FURTHEST = 1 << 14  # A recursion that shows no period by this size is given none.
UNROLLED = 256  # The same, for a recursive substitution.
COUNTED = 400  # The largest size that is settled by counting, for a PowerSet.
POSITIVE = SizeSet.progression(1, 1)


def sizes_from(expr: ir.Expr, parts: list[SizeSet]) -> SizeSet:
    match expr:
        case ir.Atom():
            return SizeSet.progression(expr.size, 0)
        case ir.Ref() | ir.Text():
            return parts[0]
        case ir.Product() | ir.Alternative():
            if len(set(parts)) < 2:
                return (parts[0] if parts else ZERO).times(len(parts))
            return reduce(add, parts)
        case ir.Union():
            return reduce(or_, parts, SizeSet())
        case ir.Collection():  # For a PowerSet, these are too many: see `Counter`.
            return parts[0].repeated(expr.lo, expr.hi)
        case ir.Point():
            return parts[0] & POSITIVE
        case ir.Hadamard():
            return reduce(and_, parts)
        case ir.Balanced():
            return SizeSet.progression(sum(expr.shares) * expr.cyclic, sum(expr.shares))
        case ir.Numbers():
            raise AssertionError("multiplicative sizes are not periodic")
        case _:
            assert_never(expr)


def possible_sizes(system: ir.System) -> SizesOf:
    sizes: SizesOf = {}
    counter = Counter(system)
    for component in components([system.root]):
        expr = component[0]
        if is_cyclic(component):
            solve_recursion(component, sizes)
        else:
            sizes[expr] = sizes_from(expr, [sizes[child] for child in expr.children])
        for member in component:
            if system.horizon < inf and sizes[member].start > UNROLLED:
                listed = SizeSet.listed(sizes[member].below(UNROLLED))
                sizes[member] = listed | SizeSet.progression(UNROLLED, 1)
            counter.sharpen(member, sizes)
            check_some(member, sizes)
    return sizes


def solve_recursion(component: list[ir.Expr], sizes: SizesOf) -> None:
    """Find the small sizes, guess how they go on, and check the guess.

    A well-founded system has only one solution, so a guess that solves it is right.
    """
    inputs = {sizes[c] for expr in component for c in expr.children if c in sizes}
    stop = min(16 + 2 * max([s.start + s.period for s in inputs], default=0), FURTHEST)
    memo: dict[tuple[object, ...], SizeSet] = {}

    def image(expr: ir.Expr) -> SizeSet:
        parts = [sizes[child] for child in expr.children]
        key = (expr if isinstance(expr, ir.Collection) else type(expr), *parts)
        if key not in memo:
            memo[key] = sizes_from(expr, parts)
        return memo[key]

    parents = defaultdict(list)
    for i, expr in enumerate(component):
        for child in expr.children:
            parents[child].append(i)
    small = dict.fromkeys(component, SizeSet())
    while True:
        sizes.update(small)
        queue, queued = [(0, i) for i in range(len(component))], set(component)
        while queue:  # in sweeps, each from the bottom up
            sweep, i = heappop(queue)
            expr = component[i]
            queued.remove(expr)
            grown = SizeSet.listed(image(expr).below(stop))
            if grown != sizes[expr]:
                sizes[expr] = small[expr] = grown
                for parent in parents[expr]:
                    if component[parent] not in queued:
                        queued.add(component[parent])
                        heappush(queue, (sweep + (parent <= i), parent))
        guesses = {known: continued(known.bits, stop) for known in set(small.values())}
        sizes.update({expr: guesses[known] for expr, known in small.items()})
        if all(image(expr) == sizes[expr] for expr in component):
            return
        if stop == FURTHEST:
            beyond = SizeSet.progression(stop, 1)
            sizes.update({expr: known | beyond for expr, known in small.items()})
            return
        stop = min(4 * stop, FURTHEST)
        memo.clear()


def continued(bits: int, stop: int) -> SizeSet:
    """The sizes under `stop`, going on with the shortest period of their upper half."""
    half = stop // 2
    digits = format(bits >> half, f"0{stop - half}b")
    period = digits.find(digits[: len(digits) // 2], 1)
    return (
        SizeSet.of(bits, stop - period, period) if period > 0 else SizeSet.listed(bits)
    )


class Counter:
    """Takes out the sizes that a PowerSet has too few different components for."""

    def __init__(self, system: ir.System) -> None:
        self.system = system
        self.tables: Tables | None = None
        self.nodes: dict[ir.Expr, Node] = {}

    def counts(self, expr: ir.Expr, top: int) -> list[int]:
        if self.tables is None:
            self.tables = Tables(grammar_of(self.system, nodes=self.nodes), exactly)
        return self.tables.series(self.nodes[ir.target(expr)], top).c[: top + 1]

    def sharpen(self, expr: ir.Expr, sizes: SizesOf) -> None:
        if not (isinstance(expr, ir.Collection) and expr.kind is ir.Kind.POWERSET):
            return
        item, most = sizes[expr.children[0]], inf
        if item.most <= COUNTED:
            counts = self.counts(expr.children[0], int(item.most))
            most = sum([n * count for n, count in enumerate(counts)])
        top = int(min(most if most <= COUNTED else 32 + 4 * expr.lo**2, COUNTED))
        counted = sum(
            [1 << n for n, count in enumerate(self.counts(expr, top)) if count]
        )
        rest = SizeSet.progression(top + 1, 1)
        if most < 10**6:
            rest = SizeSet.listed(rest.below(int(most) + 1))
        sizes[expr] = SizeSet.listed(counted) | (sizes[expr] & rest)


def check_some(expr: ir.Expr, sizes: SizesOf) -> None:
    if sizes[expr] or not all(sizes[child] for child in expr.children):
        return
    if isinstance(expr, ir.Hadamard):
        cause = "the parts of this product have no size in common"
        raise SpecError(cause, expr.span, "pad a part with atoms, so that sizes meet")
    if isinstance(expr, ir.Point):
        cause = "this class has no atom to point at"
        raise SpecError(cause, expr.span, "point a class whose objects have atoms")
    if isinstance(expr, ir.Collection):
        cause = "this PowerSet has too few different components for its bound"
        raise SpecError(
            cause, expr.span, "lower the bound, or use Set to allow repeats"
        )

"""Cutting recursive classes into independent pieces, at one pivot term."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import exp, fsum, inf

from specc.model.census import Link, Population, Spine
from specc.model.graphs import components, is_cyclic, postorder
from specc.model.run import Value
from specc.model.solver import Logs
from specc.model.terms import (
    NoTermError,
    Odds,
    Product,
    Repeat,
    Solvable,
    Sum,
    Term,
    rewrite,
)

Image = Callable[[Term], Term]


def is_linear(component: list[Term]) -> bool:
    """Whether no object of the component holds two of its objects side by side."""
    inside = set(component)
    for term in component:
        inner = sum([child in inside for child in term.children])
        if isinstance(term, Repeat) and term.hi > 1:
            return False
        if inner > 1 and not isinstance(term, Sum):
            return False
    return True


def choose_pivot(logs: Logs, component: list[Term]) -> Term:
    """A term that makes pieces small: one that a large object uses often, and if there
    is such a one, that every recursion runs through."""
    flows = {t: t.shares([logs[c] for c in t.children], logs[t]) for t in component}
    waiting, visits = dict.fromkeys(component, 1.0), dict.fromkeys(component, 0.0)
    for turn in range(24):  # the power method, for the left Perron vector
        scale = fsum(waiting.values()) or 1.0
        waiting = {term: mass / scale for term, mass in waiting.items()}
        for term in reversed(component):
            mass, waiting[term] = waiting[term], 0.0
            visits[term] += mass * (turn >= 12)
            for child, share in zip(term.children, flows[term]):
                if child in waiting:
                    waiting[child] += mass * share
    merit = {t: visits[t] / (1.3 if isinstance(t, Product) else 1) for t in component}
    ranked = sorted(component, key=lambda term: -float(f"{merit[term]:.6g}"))
    frequent = [term for term in ranked[:40] if merit[term] > merit[ranked[0]] / 30]
    return next((t for t in frequent if cuts_every_cycle(t, component)), ranked[0])


def cuts_every_cycle(pivot: Term, component: list[Term]) -> bool:
    others = set(component) - {pivot}

    def edges(term: Term) -> list[Term]:
        return [child for child in term.children if child in others]

    return not any(is_cyclic(part, edges) for part in components([pivot], edges))


def substituted(
    root: Term, changes: Mapping[Term, Term], logs: Logs | None = None
) -> Term:
    """A copy of the root in which some terms give way to others.

    If those have the same values, pass `logs`: the copies then get theirs exactly, which
    solving again would not give at a singularity.
    """
    parents: dict[Term, list[Term]] = {}
    for term in postorder([root], lambda t: () if t in changes else t.children):
        for child in () if term in changes else term.children:
            parents.setdefault(child, []).append(term)

    def rule(term: Term, image: Image) -> Term:
        if term in changes:
            return changes[term]
        twin: Term = term.rebuilt(map(image, term.children))
        if logs is not None:
            logs[twin] = logs[term]
        return twin

    return rewrite([root], postorder(changes, lambda t: parents.get(t, ())), rule)[0]


def as_piece(term: Term) -> Term:
    """A new term for the same objects, that makes a choice and is marked as a piece."""
    chooses = isinstance(term, (Sum, Repeat)) and not isinstance(term, Spine)
    piece: Term = term.rebuilt(term.children) if chooses else Sum([term])
    piece.piece = True
    return piece


def sum_of(ways: Sequence[tuple[Term | None, Odds]]) -> Term | None:
    """The sum of those terms that exist, with their factors."""
    found = [(term, factor) for term, factor in ways if term]
    if len(found) == 1 and found[0][1] == 1:
        return found[0][0]
    return Sum(*zip(*found)) if found else None


def split_smallest(root: Term) -> tuple[Term, Term | None]:
    """A term's objects of least size, and its other objects if there are any."""
    plain: dict[Term, Term] = {}

    def tight(term: Term) -> list[Term]:
        if isinstance(term, Repeat):
            plain[term] = unrolled(term)
            return [plain[term]]
        if isinstance(term, Solvable):
            return []
        sums = isinstance(term, Sum)
        return [c for c in term.children if not sums or c.least == term.least]

    halves: dict[Term, tuple[Term, Term | None]] = {}
    for term in postorder([root], tight):
        if isinstance(term, Repeat):
            halves[term] = halves[plain[term]]
        elif isinstance(term, Solvable):
            halves[term] = term.halves()
        elif isinstance(term, Sum):
            ways = [
                (halves[c] if c.least == term.least else (None, c), factor)
                for c, factor in zip(term.children, term.odds)
            ]
            smallest = sum_of([(pair[0], factor) for pair, factor in ways]) or Sum([])
            larger = sum_of([(pair[1], factor) for pair, factor in ways])
            halves[term] = smallest, larger
        else:  # The first factor that is not of least size is one of these.
            least = [halves[child][0] for child in term.children]
            others = [
                (term.rebuilt([*least[:i], larger, *term.children[i + 1 :]]), 1)
                for i, child in enumerate(term.children)
                if (larger := halves[child][1])
            ]
            halves[term] = term.rebuilt(least), sum_of(others)
    return halves[root]


def unrolled(term: Repeat) -> Term:
    """A repetition as a sum, with a product for each length that can be of least size."""
    item = term.children[0]
    last = term.lo if item.least else int(term.hi)
    if isinstance(term, Spine) or last > 100:
        raise NoTermError("the least objects of this class cannot be set apart")
    lengths = range(term.lo, last + 1)
    ways: list[Term] = [Product([item] * k) for k in lengths]
    factors = [exp(term.law([0.0]).log_weight(k)) for k in lengths]
    if last < term.hi:
        ways.append(Repeat(item, term.shape, last + 1, term.hi))
        factors.append(1)
    whole = Sum(ways, factors)
    for made in [*ways, whole]:
        made.least = made.extreme([child.least for child in made.children], min)
    return whole


def straightened(population: Population, component: list[Term], root: Term) -> Term:
    """The root, with a linear component rewritten as a way to its pivot, a sequence of
    loops, and a way out. A long chain then takes few generations."""
    inside, pivot = set(component), choose_pivot(population.logs, component)
    hole, nothing = Link(), Sum([])

    def onward(term: Term, image: Image) -> Term:
        """The ways to go on to the pivot, where a hole is left."""
        twin: Term = term.rebuilt(
            image(c) if c in inside else nothing if isinstance(term, Sum) else c
            for c in term.children
        )
        if isinstance(twin, Repeat):
            twin.lo = 1
        return twin

    def outward(term: Term, image: Image) -> Term:
        twin: Term = term.rebuilt(map(image, term.children))
        return twin

    def ways(step: Callable[[Term, Image], Term], end: Term) -> dict[Term, Term]:
        def rule(term: Term, image: Image) -> Term:
            return step(term, lambda child: end if child is pivot else image(child))

        return dict(zip(component, rewrite(component, component, rule)))

    def chain(loop: Term, lo: int, hi: float, last: Term) -> Term:
        return Product([Spine(as_piece(loop), lo=lo, hi=hi), last], filled)

    to_pivot, to_exit = ways(onward, hole), ways(outward, nothing)
    changes = {pivot: chain(to_pivot[pivot], 0, inf, to_exit[pivot])}
    outside = postorder([root], lambda term: () if term in inside else term.children)
    for entry in outside:
        if entry in inside and entry is not pivot:
            through = chain(to_pivot[entry], 1, 1, changes[pivot])
            changes[entry] = Sum([to_exit[entry], through])
    population.admit(*changes.values())
    root = substituted(root, changes, population.logs)
    population.admit(root)
    return root


def filled(fill: Callable[[Value], Value], last: Value) -> Value:
    return fill(last)

"""A class without the alternatives that the sizes asked for rule out.

A search is tuned to the alternative that grows fastest. If that has no object of the
right size, as when it has only even ones, the search must be tuned to what is left.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from functools import reduce
from math import gcd, inf, log

from specc.model.graphs import components, is_cyclic, measure, postorder
from specc.model.oracle import Oracle
from specc.model.pieces import is_linear
from specc.model.run import remember
from specc.model.solver import solve, weigh_at
from specc.model.terms import Const, NoTermError, Product, Sum, Term, bypass
from specc.model.unfolding import Expansion

MODULUS = 60  # Residues tell sizes apart, by any period that divides this.
Residues = frozenset[int]
ALL: Residues = frozenset(range(MODULUS))


def residue_sum(a: Iterable[int], b: Iterable[int], sign: int = 1) -> Residues:
    if ALL in (a, b):
        return ALL if a and b else frozenset()
    return frozenset([(i + sign * j) % MODULUS for i in a for j in b])


def residues_of(root: Term) -> dict[Term, Residues]:
    """Those that each term's sizes may have."""
    found: dict[Term, Residues] = {}

    def image(term: Term) -> Residues:
        parts = [found.get(child, frozenset()) for child in term.children]
        if isinstance(term, Const):
            return frozenset([int(term.size) % MODULUS])
        if isinstance(term, Sum):
            return frozenset().union(*parts)
        if isinstance(term, Product):
            return reduce(residue_sum, parts, frozenset([0]))
        return frozenset(range(0, MODULUS, gcd(MODULUS, *parts[0])))

    for component in components([root]):
        moving = True
        while moving:
            before = [found.get(term) for term in component]
            found.update((term, image(term)) for term in component)
            moving = is_cyclic(component) and before != [found[t] for t in component]
    return found


def narrowed(root: Term, lo: int, hi: int) -> tuple[Term, set[Term]]:
    """A term with all the root's objects of sizes lo..hi and fewer others, and the terms
    of which it keeps some part."""
    residues, recursions = residues_of(root), [*filter(is_cyclic, components([root]))]
    cyclic = set[Term]().union(*recursions)
    # A tree's size rules out no subtree, since the others can make up for it.
    trees = set[Term]().union(*[c for c in recursions if not is_linear(c)])
    links: dict[tuple[Term, Residues, float], Term] = {}
    waiting: list[tuple[Term, Residues, float]] = []

    def of(term: Term, wanted: Residues, least: float) -> Term:
        key = term, wanted & residues[term], least if term not in cyclic else 0
        whole = term in trees or (key[1] == residues[term] and key[2] <= term.least)
        if whole or len(links) > 5000 or not isinstance(term, (Sum, Product)):
            return term
        if key not in links:
            links[key] = Sum([], [1])
            waiting.append(key)
        return links[key]

    top = of(
        root, frozenset([n % MODULUS for n in range(lo, min(hi, lo + 99) + 1)]), lo
    )
    for key in waiting:  # which grows meanwhile
        links[key].children = [pruned(*key, residues, of)]
    found: Term = bypass([top], set(links.values()))[0]
    measure([found], residues)
    return found, {*postorder([found]), *[term for term, _, _ in links]}


def pruned(
    term: Term,
    wanted: Residues,
    least: float,
    residues: dict[Term, Residues],
    of: Callable[[Term, Residues, float], Term],
) -> Term:
    if isinstance(term, Sum):
        cases = zip(term.children, term.odds)
        kept = [(c, p) for c, p in cases if residues[c] & wanted and c.most >= least]
        return Sum([of(c, wanted, least) for c, _ in kept], [p for _, p in kept])
    factors = []
    for i, factor in enumerate(term.children if len(term.children) <= 20 else ()):
        others = term.children[:i] + term.children[i + 1 :]
        rest = reduce(residue_sum, map(residues.__getitem__, others), frozenset([0]))
        own = max(least - sum([other.most for other in others]), 0)
        factors.append(of(factor, residue_sum(wanted, rest, -1), own))
    twin: Term = term.rebuilt(factors) if factors else term
    return twin


class NarrowOracle(Oracle):
    """The oracle of the narrowed class. It knows no values, so each x is tuned."""

    def __init__(self, whole: Oracle, lo: int, hi: int) -> None:
        super().__init__(whole.grammar, whole.singularity)
        self.whole, self.lo, self.hi = whole, lo, hi
        self.copied = self.keeps_copies()
        near, far = self.singularity * (1 + 1e-7), self.singularity * 2
        if near < inf and self.converges(near):
            while far < 1e30 and self.converges(far):
                near, far = far, 2 * far
            for _ in range(40):
                middle = (near + far) / 2
                near, far = (middle, far) if self.converges(middle) else (near, middle)
            self.singularity = near

    def keeps_copies(self) -> bool:
        """False only if all that may need powers of x has been dropped."""
        grammar, plain = self.grammar, self.whole.expansion(1)
        if plain.root is not plain.images[grammar.start, 1]:
            return True  # Its terms were rewritten, and can't be traced.
        kept = narrowed(plain.root, self.lo, self.hi)[1]
        nodes = [n for n in grammar.outer if n.copied or n.unfolds]
        return any(plain.images.get((node, 1)) in kept for node in nodes)

    def converges(self, x: float) -> bool:
        powers = self.powers(log(x), 30.0)
        try:
            root = self.expansion(min(powers, 200)).root
            return solve([root], weigh_at(log(x)))[root] < inf and (
                x < 1 or powers < 200
            )
        except NoTermError:
            return False

    def powers(self, log_x: float, nats: float = 42.0) -> int:
        return self.whole.powers(log_x, nats) if self.copied else 1

    def expansion(self, powers: int) -> Expansion:
        found: Expansion | None = self.expansions.get(powers)
        if found is None:
            found = remember(
                self.expansions, powers, copy(self.whole.expansion(powers))
            )
            found.root = narrowed(found.root, self.lo, self.hi)[0]
        return found

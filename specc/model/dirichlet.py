"""Values of a grammar's Dirichlet series at any s, and the s that suits a size."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import exp, inf, log, sinh, sqrt

from specc.model.branching import Selective
from specc.model.factors import weigh_dirichlet
from specc.model.grammar import Grammar
from specc.model.graphs import measure, postorder
from specc.model.lengths import SEQUENCE
from specc.model.oracle import Oracle, secant
from specc.model.run import Value, remember
from specc.model.solver import solve
from specc.model.terms import Const, NoTermError, Product, Repeat, Sum, Term, rewrite
from specc.model.unfolding import pointing
from specc.model.zeta import LN2

MOST_COPIES = 100_000  # of one component, in a set or a cycle
MOST_SIGNED_COPIES = 5_000  # in the alternating series of a PowerSet


class DirichletOracle:
    """The series converges for s above `abscissa`, which is -inf for a finite class."""

    def __init__(self, grammar: Grammar, abscissa: float) -> None:
        self.abscissa = abscissa
        self.in_bits = Oracle(grammar)  # n^-s is x^(log2 n), for x = 2^-s
        self.roots: dict[tuple[int, int], Term] = {}

    @cached_property
    def plain(self) -> Term:
        return self.in_bits.expansion(1).root

    @cached_property
    def signed(self) -> bool:
        return any(isinstance(term, Selective) for term in postorder([self.plain]))

    def powers(self, s: float, bits: float = inf, nats: float = 42.0) -> int:
        """How many copies of one component matter, in objects of up to so many bits."""
        needed = self.in_bits.powers(-s * LN2, 42.0 if self.signed else nats)
        powers = needed if self.signed else int(min(needed, bits))
        if powers > (MOST_SIGNED_COPIES if self.signed else MOST_COPIES):
            raise NoTermError("this needs too many copies of one component")
        return powers

    def root(self, powers: int, order: int) -> Term:
        """The class; at order 1, with each object weighted by 1 + log2 of its size."""
        found = self.roots.get((powers, order))
        if found is None:
            root = self.in_bits.expansion(powers).root
            found = Sum([root, pointing(root)] if order else [root])
            remember(self.roots, (powers, order), found)
        return found

    def tune(self, bits: float, order: int) -> float:
        """An s at which the mean size has about so many bits.

        Near a singularity of exponent a > 0, this is `abscissa + a / ln n`.
        """
        least, most = self.plain.least, self.plain.most
        margin = min(0.3, (most - least) / 4)
        target = max(min(bits, most - margin), least + margin)
        if margin < 1e-9:
            return 0.0

        # The alternating series of a PowerSet needs s > 0, even if the class is finite.
        edge = 0.0 if self.signed and self.abscissa == -inf else self.abscissa

        # u runs over the whole line, and the log of the mean is nearly linear in it.
        def s_at(u: float) -> float:
            if edge == -inf:
                return 0.5 - sinh(u) / min(most - least, 10.0)
            return edge + exp(-u)

        def error(u: float) -> float:
            s = s_at(u)
            step = 0.001 * min(1.0 / target, s - edge)
            try:
                root = self.root(self.powers(s, bits + 4, 9.0), order)
            except NoTermError:
                return inf
            here, next_ = (
                solve([root], weigh_dirichlet(t))[root] for t in (s, s + step)
            )
            above = (here - next_) / (step * LN2) - least
            return inf if here == inf else log(max(above, 1e-9) / (target - least))

        if edge == -inf:
            start, limit = 0.0, 12.0
        elif edge > self.abscissa:
            start, limit = 0.0, -log(80.0 / MOST_SIGNED_COPIES)
        else:
            start, limit = log(target + 1.0) / 2, log(1e3 * (target + 1.0))
        close = 0.1 * min(1.0, margin * 4) / sqrt(target + 1.0)
        return s_at(secant(error, start, limit, close))


def chained(root: Term) -> Term:
    """The same class, with each unbounded sequence drawn one component at a time."""

    def rule(term: Term, image: Callable[[Term], Term]) -> Term:
        children = [image(child) for child in term.children]
        if type(term) is not Repeat or term.shape != SEQUENCE or term.hi < inf:
            twin: Term = term.rebuilt(children)
            return twin
        chain = Sum([Const(())], [1, 1])
        chain.children.append(Product([*children, chain]))
        first = (
            Repeat(children[0], SEQUENCE, term.lo, term.lo) if term.lo else Const(())
        )
        return Product([first, chain], unchained)

    (image,) = rewrite([root], postorder([root]), rule)
    measure([image])
    return image


def unchained(first: Value, chain: Value) -> Value:
    items = list(first)
    while chain:
        item, chain = chain
        items.append(item)
    return tuple(items)

"""Values of a grammar's Dirichlet series in floats, and the s that suits a size."""

from __future__ import annotations

from functools import cached_property
from math import inf, log1p

from specc.graphs import postorder
from specc.model.grammar import Grammar
from specc.model.multiplicative.atoms import weigh_dirichlet
from specc.model.multiplicative.distinct import DistinctTerm
from specc.model.powers import Oracle
from specc.model.solver import solve
from specc.model.terms import NoTermError, Term
from specc.runtime.multiplicative.totals import (
    NATS_PER_BIT,
    UNSEEN,
    DivergentError,
    tuned_s,
)

MOST_COPIES = 5_000  # of one component, in the alternating series of a PowerSet
ROUGH = 9.0  # nats. A mean that is only to be near its target needs no smaller terms.


class DirichletOracle:
    def __init__(self, grammar: Grammar) -> None:
        self.in_bits = Oracle(grammar)  # n^-s is x^(log2 n), for x = 2^-s

    @cached_property
    def plain(self) -> Term:
        return self.in_bits.expansion(1).root

    @cached_property
    def signed(self) -> bool:
        return any(isinstance(term, DistinctTerm) for term in postorder([self.plain]))

    def powers(self, s: float, nats: float = UNSEEN) -> int:
        """How many copies of one component matter."""
        return self.in_bits.powers(-s * NATS_PER_BIT, nats)

    def tune(self, bits: float, order: int, abscissa: float) -> float:
        """The s for a mean of so many bits, with objects weighted by (1 + bits)^order."""

        def fall(s: float, t: float) -> float:
            powers = (
                self.powers(s) if self.signed else min(self.powers(s, ROUGH), bits + 4)
            )
            if self.signed and powers > MOST_COPIES:
                raise DivergentError
            try:
                root = self.in_bits.expansion(int(powers)).root
            except NoTermError:
                raise DivergentError from None
            points = (s, t, 2 * t - s)[: 2 + order]
            logs = [solve([root], weigh_dirichlet(u))[root] for u in points]
            if logs[0] == inf:
                raise DivergentError
            means = [(a - b) / (t - s) / NATS_PER_BIT for a, b in zip(logs, logs[1:])]
            return logs[0] - logs[1] + log1p(means[0]) - log1p(means[-1])

        sizes = self.plain.least, self.plain.most
        if self.signed and abscissa == -inf:  # The alternating series needs s > 0.
            return tuned_s(fall, bits, sizes, 0.0, 2 * UNSEEN / MOST_COPIES)
        return tuned_s(fall, bits, sizes, abscissa)

"""Unions whose cases differ in nothing but their letters, so that counts can be solved.

A search leaves a blank for each such choice. Given the number of blanks, the counts of
the cases are multinomial, and those that `slack` asks for are accepted by their chance.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, repeat
from math import exp, lgamma, log, log1p, prod
from operator import add
from random import Random
from typing import Any

from specc.model.grammar import Alt, Node, OneOf, Operand, lead
from specc.model.run import Run, Value
from specc.model.targets import Window
from specc.model.terms import Const, Product, Stream, Sum, Term
from specc.model.unfolding import Expansion
from specc.model.variates import Urn, arrange, binomial


class Dealt(OneOf):
    """The cases at these `places` are atoms, or a tag and `atoms` atoms before the same
    factors. `keys` has for each the count that it alone adds to, or None."""

    def __init__(
        self,
        *cases: Operand,
        places: Sequence[int],
        keys: Sequence[str | None],
        atoms: int = 0,
    ) -> None:
        super().__init__(*cases)
        self.places, self.keys, self.atoms = places, keys, atoms

    def heads(self) -> list[list[Node]]:
        """For each case, the nodes whose values are fixed."""
        cases = [self.children[place] for place in self.places]
        heads = [
            [c, *c.children[: self.atoms]] if isinstance(c, Alt) else [c] for c in cases
        ]
        return [[unaliased(node) for node in head] for head in heads]

    def weights(self) -> list[float]:
        return [prod([node.weight for node in head]) for head in self.heads()]

    def values(self) -> list[Value]:
        heads = self.heads()
        return [
            tuple(map(lead, h)) if isinstance(h[0], Alt) else lead(h[0]) for h in heads
        ]

    def term(self, terms: Expansion, power: int) -> Term:
        first = self.children[self.places[0]]
        size = sum([node.size for node in self.heads()[0]])
        blank: Term = Const(
            None, size, log(sum(self.weights())), source=self.source, mark=(self, 1)
        )
        if isinstance(first, Alt) and first.children[self.atoms :]:
            rest = Product(
                [terms.of(factor) for factor in first.children[self.atoms :]]
            )
            blank = Product([blank, rest], add)
        others = [
            terms.of(c) for i, c in enumerate(self.children) if i not in self.places
        ]
        return Sum([blank, *others]) if others else blank

    def source(self, run: Run) -> Stream:
        """The values that were dealt, or else independent ones."""
        if self not in run.fillings:
            values, urn = self.values(), Urn(range(len(self.places)), self.weights())

            def batch(count: int) -> list[Value]:
                tally = urn.tally(run.rng, count)
                return arrange(
                    run.rng, [values[i] for i in tally], list(tally.values())
                )

            batches = map(batch, chain([16, 256, 4096], repeat(16384)))
            run.fillings[self] = chain.from_iterable(batches)
        return run.fillings[self]

    def hand(self, rng: Random, blanks: int, window: Window) -> Any:
        """Counts of the cases within the window, or None: a trial whose chance of each
        result is proportional to its probability, whatever the number of blanks."""
        weights, counts = self.weights(), [0] * len(self.places)
        order = sorted(range(len(weights)), key=lambda i: self.keys[i] is None)
        bounds = [window.get(self.keys[i] or "", (0, blanks)) for i in order]
        for turn, (i, (lo, hi)) in enumerate(zip(order, bounds)):
            p = weights[i] / sum([weights[j] for j in order[turn:]])
            fewest = sum([least for least, _ in bounds[turn:]])
            peak = binomial_mass(fewest, int((fewest + 1) * p), p) if p < 1.0 else 1.0
            if self.keys[i] is None or peak * (hi - lo + 1) >= 1.0:
                counts[i] = binomial(rng, blanks, p)
            else:
                counts[i] = rng.randint(lo, hi)
                if rng.random() * peak >= binomial_mass(blanks, counts[i], p):
                    return None
            if not lo <= counts[i] <= hi:
                return None
            blanks -= counts[i]
        return counts

    def deal(self, run: Run, counts: list[int]) -> None:
        run.fillings[self] = iter(arrange(run.rng, self.values(), counts))


def unaliased(node: Node) -> Node:
    while isinstance(node, OneOf):
        node = node.children[0]
    return node


def binomial_mass(n: int, k: int, p: float) -> float:
    if k > n:
        return 0.0
    ways = lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)
    return exp(ways + k * log(p) + (n - k) * log1p(-p))

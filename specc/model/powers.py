"""How many powers of x a grammar's terms need."""

from __future__ import annotations

from math import ceil, inf, log

from specc.graphs import postorder
from specc.model.grammar import Grammar
from specc.model.solver import Weigh, weigh_at
from specc.model.terms import Const, Repeat, Term
from specc.model.unfolding import Expansion


class Oracle:
    """Expands a grammar into terms, with as many powers of x as each x needs."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.expansions: dict[int, Expansion] = {}

    def expansion(self, powers: int) -> Expansion:
        found = self.expansions.get(powers)
        if found is None:
            found = Expansion(self.grammar, powers, self.grammar.start)
            self.expansions[powers] = found
        return found

    def powers(self, log_x: float, nats: float = 42.0) -> int:
        """How many copies of one component matter, to within e^-nats."""
        copied = [node for node in self.grammar.outer if node.copied]
        if not copied:
            return 1
        plain = self.expansion(1)
        cost = least_costs(plain.root, log_x)
        images = [plain.images.get((c, 1)) for n in copied for c in n.children]
        cheapest = min([cost.get(item, -log_x) for item in images], default=-log_x)
        most = plain.root.most
        if cheapest <= 0.0:
            return int(most if most < inf else plain.root.least + 1000)
        needed = min((nats + max(cost[plain.root], 0.0)) / cheapest, most)
        return ceil(1.25 ** ceil(log(max(needed, 2.0), 1.25)))


def least_costs(
    root: Term, log_x: float, weigh: Weigh | None = None
) -> dict[Term | None, float]:
    """For each term, minus the logarithm of the weight of its heaviest object."""
    order, weigh = postorder([root]), weigh or weigh_at(log_x)
    cost: dict[Term | None, float] = dict.fromkeys(order, inf)
    for _ in order:
        before = dict(cost)
        for term in order:
            inputs = [cost[child] for child in term.children]
            pick = max if isinstance(term, Repeat) and inputs[0] < 0.0 else min
            own = (
                -weigh(term) if isinstance(term, Const) else term.extreme(inputs, pick)
            )
            cost[term] = own
        if cost == before:
            break
    return cost

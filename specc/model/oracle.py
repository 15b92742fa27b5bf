"""Values of a grammar's terms at any x, and the x that suits a size."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import ceil, exp, inf, log, sqrt
from typing import NamedTuple

from specc.model.grammar import Grammar
from specc.model.graphs import postorder
from specc.model.run import remember
from specc.model.solver import Logs, Weigh, solve, weigh_at
from specc.model.terms import Const, Repeat, Term
from specc.model.unfolding import Expansion


class Model(NamedTuple):
    """A class at one value of the parameter."""

    root: Term
    log_x: float
    logs: Logs
    powers: int


class Oracle:
    """`values[x]` holds the logarithm of each rule's generating function at x, and
    `tuned[n]` is the x for size n. Any other is worked out when first needed."""

    def __init__(
        self,
        grammar: Grammar,
        singularity: float = inf,
        values: Mapping[float, Mapping[str, float]] | None = None,
        tuned: Mapping[int, float] | None = None,
    ) -> None:
        self.grammar, self.singularity = grammar, singularity
        self.values, self.tuned = values or {}, tuned or {}
        self.expansions: dict[int, Expansion] = {}

    def expansion(self, powers: int) -> Expansion:
        found = self.expansions.get(powers)
        if found is None:
            found = Expansion(self.grammar, powers, self.grammar.start)
            remember(self.expansions, powers, found)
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

    def at(self, x: float) -> Model:
        log_x = log(x)
        powers = self.powers(log_x)
        expansion, rules = self.expansion(powers), self.grammar.rules
        given = self.values.get(x, {}).items()
        images = (
            (expansion.images.get((rules[name], 1)), value) for name, value in given
        )
        logs = {term: value for term, value in images if term}
        below = [child for term in logs for child in term.children]
        solve([*below, expansion.root], weigh_at(log_x), logs)
        return Model(expansion.root, log_x, logs, powers)

    def parameter(self, size: int) -> float:
        """The x that gives this size its best chance."""
        if self.singularity in self.values:
            return self.singularity
        return self.tuned.get(size) or self.tune(size)

    def tune(
        self, size: int, view: Callable[[Term], Term] = lambda root: root
    ) -> float:
        """An x at which `view` of the class has about this mean size."""
        plain = self.expansion(1).root
        target = max(min(size, plain.most - 0.3), plain.least + 0.3)
        edge, step = log(self.singularity), 0.001 / max(target, 1.0)

        # u runs over the whole line, and the log of the mean is nearly linear in it.
        def log_x(u: float) -> float:
            return u if edge == inf else edge - exp(-u)

        def error(u: float) -> float:
            t = log_x(u)
            root = view(self.expansion(self.powers(t, 7.0)).root)
            here, before = (solve([root], weigh_at(s))[root] for s in (t, t - step))
            above = (here - before) / step - plain.least
            return (
                inf if here == inf else log(max(above, 1e-9) / (target - plain.least))
            )

        if plain.least == plain.most:
            return min(1.0, self.singularity / 2)
        start = 0.0 if edge == inf else log(target + 1.0) / 2
        limit = 600.0 if edge == inf else log(20.0 * (target + 1.0))
        return exp(log_x(secant(error, start, limit, 0.1 / sqrt(target + 1.0))))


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


def secant(
    error: Callable[[float], float], u: float, limit: float, close: float
) -> float:
    """Where an increasing function is near 0, or else `limit` if it is negative there.

    Values are rounded, so that every interpreter takes the same steps.
    """
    lo, hi, slope, last = -inf, inf, 1.5, None
    for _ in range(60):
        value = round(error(u), 4)
        if abs(value) <= close * slope or (u >= limit and value < 0.0):
            return u
        lo, hi = (u, hi) if value < 0.0 else (lo, u)
        if last and value != last[1] and max(value, last[1]) < inf:
            slope = max((value - last[1]) / (u - last[0]), 0.01)
        last = u, value
        u = min(u - max(min(value / slope, 3.0), -3.0), limit)
        if not lo < u < hi:
            u = (lo + hi) / 2
        if hi - lo < 1e-9:
            break
    return lo if lo > -inf else u

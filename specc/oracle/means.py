"""The mean counts of a grammar of moderate size: from its tables, or from its terms."""

from __future__ import annotations

from collections import defaultdict
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import cached_property
from math import inf
from typing import Any

from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.ir.weights import Weights
from specc.model.graphs import components, is_cyclic, postorder
from specc.model.oracle import least_costs
from specc.model.series import Times
from specc.model.solver import Logs, feedback, resolvent, solve
from specc.model.tables import Tables, exactly
from specc.model.terms import Const, NoTermError, Term
from specc.model.unfolding import Expansion
from specc.oracle.fitting import Vector
from specc.oracle.linear import Rows
from specc.oracle.steady import log, steady_graph

MOST_POWERS = 4096
MOST_SIGNED_POWERS = 64  # of a PowerSet, whose derivatives take quadratic time


class TableMeans:
    """The mean counts at exactly one size: derivatives of the log of its coefficient."""

    precision = 1e-11

    def __init__(
        self, system: ir.System, weights: Weights, keys: list[str], size: int
    ) -> None:
        self.grammar, self.size = grammar_of(system, weights), size
        self.grammar.weighted = True
        nodes: list[Any] = self.grammar.nodes
        self.carriers = [[node for node in nodes if node.key == key] for key in keys]
        self.signed = any(node.number is exactly for node in nodes)

    def cost(self) -> float:
        """Roughly the microseconds that one call takes."""
        tables, n = Tables(self.grammar, Decimal), self.size
        tables.prepare()
        terms = sum(
            min(n / 2, *[c.most - c.least for c in series.children])
            for series in tables.order
            if isinstance(series, Times) and series.least <= n
        )
        each = 0.12 * terms + 1.2 * len(tables.order)
        if self.grammar.symmetric and not self.grammar.labelled:  # a table per power
            each = 2 * each + 20 * len(tables.order)
        return float(n * each * (len(self.carriers) + 1) * (1 + self.signed * n / 200))

    def coefficient(self, weights: list[Decimal]) -> Decimal:
        for nodes, weight in zip(self.carriers, weights):
            for node in nodes:
                node.weight = weight
        series = Tables(self.grammar, Decimal).series(self.grammar.start, self.size)
        return Decimal(series.c[self.size])

    def __call__(self, logs: Vector) -> Vector:
        # The alternating sums of a PowerSet lose some digits at each size.
        lost = int(self.size * (0.5 + max(0.0, *logs) / 2)) if self.signed else 0
        with localcontext(Context(38 + lost, Emax=MAX_EMAX, Emin=MIN_EMIN)):
            weights = [Decimal(a).exp(Context(19)) for a in logs]
            total, step, means = self.coefficient(weights), Decimal("1e-19"), []
            if not total:
                raise NoTermError(f"no object has size {self.size}")
            for i, weight in enumerate(weights):
                raised = [*weights[:i], weight * (1 + step), *weights[i + 1 :]]
                means.append(float((self.coefficient(raised) / total - 1) / step))
        return means


class TermMoments:
    """The mean size and counts under the Boltzmann law, on the graph of terms."""

    def __init__(self, system: ir.System, weights: Weights, keys: list[str]) -> None:
        self.grammar, self.keys = grammar_of(system), keys
        self.fixed = {key: log(weight) for key, weight in weights.items()}
        self.roots: dict[int, Term] = {}
        signed = any(node.number is exactly for node in self.grammar.nodes)
        self.most_powers = MOST_SIGNED_POWERS if signed else MOST_POWERS

    @cached_property
    def plain(self) -> Expansion:
        return Expansion(self.grammar, 1, self.grammar.start)

    def powers(self, logs: dict[str, float], log_x: float) -> float:
        """How many copies of one component matter; inf if they do not get lighter."""
        grammar, plain = self.grammar, self.plain
        if grammar.labelled or not grammar.symmetric:
            return 1
        for term in postorder([plain.root]):
            if isinstance(term, Const):
                term.log_weight = log_weight(term, logs)
        cost, needed = least_costs(plain.root, log_x), 1.0
        for node in grammar.nodes:
            item = plain.images.get((node.children[0], 1)) if node.symmetric else None
            if item in cost:
                enough = 20.0 / cost[item] if cost[item] > 0.0 else inf
                bound = getattr(node, "hi", inf)
                needed = max(needed, enough if bound == inf else max(bound, 16))
        return needed

    def root(self, powers: int) -> Term:
        if powers not in self.roots:
            root = Expansion(self.grammar, powers, self.grammar.start).root
            self.roots[powers] = steady_graph(root)
        return self.roots[powers]

    def __call__(self, logs: Vector, log_x: float) -> Vector | None:
        by_key = self.fixed | dict(zip(self.keys, logs))
        needed = self.powers(by_key, log_x)
        if needed == inf:
            return None
        enough = 1 << (int(min(needed, self.most_powers)) - 1).bit_length()
        # A few powers are a lower bound, which rules out most x that are too large.
        for powers in [8, enough] if enough > 32 else [enough]:
            root = self.root(powers)
            values = solve([root], lambda c: log_weight(c, by_key) + c.size * log_x)
            if values[root] == inf:
                return None
            if needed > 4 * enough:
                raise NoTermError("this needs too many powers of x")
        uses = mean_uses(root, values)
        if uses is None:
            return None
        size, counts = 0.0, defaultdict[str, float](float)
        for term, times in uses.items():
            if isinstance(term, Const):
                key, copies = term.mark or ("", 0)
                size += times * term.size
                counts[key] += times * copies
        return [size, *[counts[key] for key in self.keys]]


def log_weight(const: Const, logs: dict[str, float]) -> float:
    key, copies = const.mark or ("", 0)
    return copies * logs.get(key, 0.0)


def mean_uses(root: Term, logs: Logs) -> dict[Term, float] | None:
    """How often each term is drawn for one object; None if there is no finite mean."""
    uses = defaultdict[Term, float](float, {root: 1.0})
    for component in reversed(list(components([root]))):
        edges = {
            t: list(zip(t.children, t.shares([logs[c] for c in t.children], logs[t])))
            for t in component
            if t.children and logs[t] > -inf
        }
        if is_cyclic(component):
            # A recursion is solved for the few terms that cut its cycles, lowest last.
            cut = feedback(component)
            slopes = {term: {i: 1.0} for i, term in enumerate(cut)}
            rows: Rows = [{} for _ in cut]
            inflow = [0.0] * len(cut)
            for term in component:
                slope = defaultdict[int, float](float)
                for child, share in edges.get(term, ()):
                    for i, part in slopes.get(child, {}).items():
                        slope[i] += share * part
                slopes[term] = slope
                for i, part in slope.items():
                    inflow[i] += uses[term] * part
            for j, term in enumerate(cut):
                for i, part in slopes[term].items():
                    rows[i][j] = part
            returns = resolvent(rows, inflow)
            if returns is None:
                return None
            for term, times in zip(cut, returns):
                uses[term] += times
        done = set()
        for term in reversed(component):
            done.add(term)
            for child, share in edges.get(term, ()):
                if child not in done:
                    uses[child] += uses[term] * share
    return uses

"""The numbers of a system of thousands of rules. `large_oracle` is the way in."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import inf
from weakref import WeakKeyDictionary

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.ir.weights import Weights
from specc.model.automata import FINAL, Automaton
from specc.model.grammar import Grammar
from specc.model.oracle import Oracle
from specc.model.run import collector_paused
from specc.model.terms import Const, NoTermError, Odds, Product, Repeat, Sum, Term
from specc.model.unfolding import MOST_IMAGES, Expansion
from specc.oracle.approach import Approach, Point, extrapolated, fitting_power
from specc.oracle.arrays import Lengths
from specc.oracle.equations import ArrayMoments, Equations, Monomial
from specc.oracle.extended import mp
from specc.oracle.singularity import Kind, Singularity
from specc.oracle.steady import exp, log
from specc.oracle.structure import structure_of
from specc.oracle.transfer import PathMeans, path_counts
from specc.progress import stage

AUTOMATON_WORK = 5 * 10**6  # steps; rules that are called from many places are copied
FAR = 1e10  # a mean size at which the singularity shows in full


def automaton_equations(automaton: Automaton) -> Equations:
    sums = [
        [Monomial(m.size, m.keys, (m.target,), log(m.ways)) for m in moves]
        for moves in automaton.moves
    ]
    sums[FINAL] = [Monomial(0, (), ())]
    return Equations(sums, {})


def term_equations(grammar: Grammar, powers: int) -> tuple[Equations, dict[str, int]]:
    """The equations of a grammar's terms, and the unknown of each rule."""
    expansion = Expansion(grammar, powers, grammar.start)
    terms, places = [expansion.root], {expansion.root: 0}

    def unknown(term: Term) -> int:
        if term not in places:
            places[term] = len(terms)
            terms.append(term)
        return places[term]

    def monomial(term: Term, odds: Odds = 1) -> Monomial:
        parts = term.children if isinstance(term, Product) else [term]
        consts = [part for part in parts if isinstance(part, Const)]
        return Monomial(
            int(sum([const.size for const in consts])),
            [c.mark[0] for c in consts if c.mark for _ in range(c.mark[1])],
            [unknown(part) for part in parts if not isinstance(part, Const)],
            0.0 if odds == 1 else log(float(odds)),
        )

    images = {name: expansion.images.get((n, 1)) for name, n in grammar.rules.items()}
    rules = {name: unknown(t) for name, t in images.items() if t and t.least < inf}
    sums, outer = [], {}
    for i, term in enumerate(terms):  # which grows meanwhile
        if isinstance(term, Sum):
            cases = zip(term.children, term.odds)
            sums.append([monomial(c, odds) for c, odds in cases if c.least < inf])
        elif not isinstance(term, Repeat):
            sums.append([monomial(term)])
        elif term.children[0].least < inf:
            sums.append([monomial(term.children[0])])
            outer[i] = Lengths(term.shape, term.lo, term.hi)
        else:
            sums.append([Monomial(0, (), ())])
    return Equations(sums, outer), rules


class LargeOracle:
    """A system as arrays. `automaton` is None unless the class is drawn as rational.

    `equations` have as many `powers` of x as any weights so far have needed.
    """

    def __init__(self, system: ir.System) -> None:
        self.sizes, self.span = system.sizes[system.root], system.root.span
        self.structure = structure_of(system)
        self.automaton: Automaton | None = None
        self.rules: dict[str, int] = {}
        self.powers = 1
        with stage("Setting up the equations", True), collector_paused():
            self.grammar = grammar = grammar_of(system)
            if self.structure.linear and system.settings.method != "rejection":
                with suppress(OverflowError):
                    budget = AUTOMATON_WORK + 10 * len(grammar.nodes)
                    self.automaton = Automaton(grammar, budget)
            if self.automaton:
                self.equations = automaton_equations(self.automaton)
            else:
                self.equations, self.rules = term_equations(grammar, 1)
        self.endless = {
            expr.kind
            for expr in system.exprs
            if isinstance(expr, ir.Collection) and expr.hi == inf
        }

    def deepen(self, weights: Weights) -> None:
        """Add the powers of x that matter up to the radius, which they only lower."""
        grammar = self.grammar
        if grammar.labelled or not grammar.symmetric:
            return
        radius = Weighted(self, weights).singularity().radius
        for node in grammar.nodes:
            node.weight = weights.get(node.key, 1.0) if node.key else 1.0
        powers = Oracle(grammar).powers(log(radius))
        if powers * len(grammar.nodes) > MOST_IMAGES:
            raise SpecError(
                f"with unlabelled sets or cycles, each of these {len(grammar.rules)} "
                f"rules is needed at {powers} powers of x, which is too many",
                self.span,
                "use fewer rules, Seq in place of Set and Cycle, or @labelled",
            )
        if powers > self.powers:
            with stage("Setting up the symmetries", True), collector_paused():
                self.equations, self.rules = term_equations(grammar, powers)
            self.powers = powers

    def moments(self, fixed: Weights, keys: list[str]) -> ArrayMoments:
        self.deepen(fixed)
        return ArrayMoments(self.equations, dict(fixed), keys)

    def path_means(
        self, fixed: Weights, keys: list[str], size: int
    ) -> PathMeans | None:
        if self.automaton is None:
            return None
        return PathMeans(self.automaton, self.equations, dict(fixed), keys, size)

    def counts(self, top: int) -> list[int] | None:
        """The number of objects of each size, if the automaton gives it quickly."""
        if self.automaton is None or self.grammar.labelled:
            return None
        with stage("Counting"):
            return path_counts(self.automaton, top)

    def at(self, weights: Weights) -> Weighted:
        self.deepen(weights)
        return Weighted(self, weights)


ORACLES = WeakKeyDictionary[ir.System, LargeOracle]()


def large_oracle(system: ir.System) -> LargeOracle:
    """For a system that `is_large`: `large_oracle(system).at(weights).singularity()`."""
    if system not in ORACLES:
        ORACLES[system] = LargeOracle(system)
    return ORACLES[system]


def spaced(points: list[Point]) -> list[Point]:
    """The points from the last back, without those that add little to the one before."""
    kept: list[Point] = []
    for point in sorted(points, reverse=True):
        if not kept or point.excess < kept[-1].excess / 1.5:
            kept.append(point)
    return kept


class Weighted:
    """A large system under fixed weights."""

    def __init__(self, oracle: LargeOracle, weights: Weights) -> None:
        self.oracle, self.sizes, self.weights = oracle, oracle.sizes, weights
        self.moments = ArrayMoments(oracle.equations, dict(weights), [])
        self.first = -1.0 - max([0.0, *map(log, weights.values())])
        self.edge = inf  # the logarithm of the radius, once that is known

    def search(self, approach: Approach) -> Approach:
        if self.oracle.automaton:
            approach.power = -1.0  # as at a pole
        try:
            if self.edge == inf:
                return approach.run(self.first, 0.1)
            gap = min(exp(approach.power * log(approach.excess)), 1.0) + 1e-10
            return approach.run(self.edge - gap, gap / 8)
        except NoTermError:
            cause = "the equations of this system could not be solved"
            raise SpecError(cause, self.oracle.span, "use milder weights") from None

    def singularity(self) -> Singularity:
        """The radius, rounded down to eleven digits, and the exponent to two."""
        oracle = self.oracle
        if not oracle.structure.recursive and oracle.endless <= {ir.Kind.SET}:
            return Singularity(mp.inf, Kind.BUMPY if oracle.endless else Kind.FINITE)

        # The rule that diverges may be too rare to show in the start's own mean size.
        pooled = partial(self.moments, [], pooled=True)
        with stage("Finding the singularity", True):
            least = (pooled(self.first - 10.0) or [0.0])[0]
            self.moments.solutions.clear()
            found = self.search(Approach(pooled, least, FAR, 1.0))
        near, *others = spaced(found.points)
        edge, growth = found.hi, 0.0
        if others[1:]:
            power = fitting_power(near, *others[:2])
            if power < 0.0:
                edge = extrapolated(near, others[0], inf, power)
            gaps = [max(edge - point.log_x, 1e-16) for point in (near, others[0])]
            growth = log(near.excess / others[0].excess) / log(gaps[1] / gaps[0])
        self.edge, radius = edge, mp.mpf(f"{exp(edge - 6e-11):.11g}")

        # The mean size is like d^(exponent - 1) if peaked, and exponent / d if flat.
        if growth > 1.2 and not oracle.automaton:
            return Singularity(radius, Kind.BUMPY)
        if growth < 0.9 and not oracle.automaton:
            return Singularity(radius, Kind.PEAKED, round(growth - 1.0, 2) + 0.0)
        mean = (self.moments([], near.log_x) or [0.0])[0] - self.sizes.least
        order = mean * (edge - near.log_x)
        order = max(round(order), 1) if oracle.automaton else round(order, 2)
        return Singularity(radius, Kind.FLAT, float(order))

    def parameter(self, size: int) -> float:
        """The x whose mean size is nearest to this one."""
        least, most = self.sizes.least, self.sizes.most
        if least == most:
            return 1.0
        with stage("Finding the parameter", True):
            excess = max(min(size, most - 0.3) - least, 0.3)
            found = self.search(Approach(partial(self.moments, []), least, excess))
        return exp(found.points[0].log_x)

    def values(self, x: float) -> dict[str, float] | None:
        """The logarithm of each rule's series."""
        moments, rules = self.moments, self.oracle.rules
        if self.oracle.automaton:
            equations, rules = term_equations(self.oracle.grammar, 1)
            moments = ArrayMoments(equations, self.weights, [])
        found = moments.solved([], log(x))
        logs = found and found[0].tolist()
        return {name: logs[i] for name, i in rules.items()} if logs else None

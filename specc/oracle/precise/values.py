"""The values and the mean size of a system of moderate size, at any x under its radius."""

from __future__ import annotations

from math import inf

from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.ir.weights import Weights
from specc.model.grammar import Node
from specc.model.powers import Oracle
from specc.model.solver import solve, weigh_at
from specc.model.terms import NoTermError
from specc.model.unfolding import Expansion
from specc.oracle.extended import HUGE, Real, mp
from specc.oracle.portable import Vector
from specc.oracle.precise.cardinalities import CompactOracle, outermost_bounded
from specc.oracle.precise.newton import Refiner, log_literal, log_of
from specc.oracle.singularity import Singularity

NATS = 46.0  # Powers of x that weigh under e^-46, or 1e-20, are left out,
ROUGH_NATS = 14.0  # and under 1e-6 where four digits will do.
STEP = 1e-12  # of a difference quotient, as a share of the distance to the radius,
ROUGH_STEP = 1e-4  # and the same in floats
ROUGH_MISS = 1e-3  # of a mean size that has four digits, and is slow to find
CLOSEST = 1e-15  # the least distance from the radius that a float can keep
SOLVABLE = 1e-9  # and the least at which floats are sure to solve the system
MANY = 1_000  # nodes at powers of x. Past so many, a mean size is found in floats,
MOST = 8_000  # or past so many at a fold, where floats cannot come as near.


class PreciseOracle:
    """A system under fixed weights."""

    tolerance = 1e-13  # of a mean size

    def __init__(
        self, system: ir.System, weights: Weights, singularity: Singularity
    ) -> None:
        self.weights, self.singularity = weights, singularity
        nodes: dict[ir.Expr, Node] = {}
        grammar = singularity.equip(grammar_of(system, weights, nodes))
        self.terms = self.rough = Oracle(grammar)
        compact = [nodes[expr] for expr in outermost_bounded(system)]
        if compact and not singularity.logs:
            self.rough = CompactOracle(grammar, compact)
            self.tolerance = ROUGH_MISS

    def refiner(self, x: Real) -> tuple[Refiner, Expansion]:
        """One whose guesses suit this x."""
        safe = log_of(min(x, self.singularity.precise * (1 - SOLVABLE)))
        expansion = self.terms.expansion(self.terms.powers(log_of(x), NATS))
        roots = [expansion.root]
        return Refiner(roots, self.weights, solve(roots, weigh_at(safe))), expansion

    def values(self, x: float) -> dict[str, float] | None:
        try:
            refiner, expansion = self.refiner(mp.mpf(x))
            values = refiner.at(mp.mpf(x))
        except (NoTermError, ArithmeticError):
            return None
        rules = self.terms.grammar.rules.items()
        terms = {name: expansion.images.get((node, 1)) for name, node in rules}
        return {
            name: log_literal(values[t]) for name, t in terms.items() if t in values
        }

    def mean_size(self, log_x: float, aim: float) -> Vector | None:
        """The derivative of the series' logarithm in log x, in a search for `aim`."""
        gap = min(mp.log(self.singularity.precise) - log_x, 1)
        if gap < CLOSEST:
            return None
        copies = (self.rough.powers(log_x, NATS) - 1) * len(self.terms.grammar.nodes)
        many = copies > (MOST if self.singularity.logs else MANY)
        if many or self.rough is not self.terms:
            return self.rough_mean_size(log_x, float(gap), aim)
        try:
            x, step = mp.exp(log_x), gap * STEP
            refiner, expansion = self.refiner(x)
            before, after = (
                refiner.at(x * mp.exp(h))[expansion.root] for h in (-step, step)
            )
        except ArithmeticError:
            return None
        if not mp.log(after) < HUGE / 2:  # It stands in for infinity.
            return None
        if not (before and after):
            raise NoTermError("the alternating sum of a PowerSet has lost every digit")
        return [float(mp.log(after / before) / (2 * step))]

    def rough_mean_size(self, log_x: float, gap: float, aim: float) -> Vector | None:
        """With its ratio to the aim rounded to four digits, so that libm does not show."""
        if gap < SOLVABLE:
            return None
        root = self.rough.expansion(self.rough.powers(log_x, ROUGH_NATS)).root
        step = gap * ROUGH_STEP
        before, after = (
            solve([root], weigh_at(log_x + h))[root] for h in (-step, step)
        )
        ratio = ((after - before) / (2 * step) - root.least) / (aim - root.least)
        rounded = root.least + float(f"{ratio:.4g}") * (aim - root.least)
        return [rounded] if after < inf else None

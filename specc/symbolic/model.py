"""An additive class with the oracle's numbers for it, each found when first needed."""

from __future__ import annotations

from functools import cached_property
from math import inf, log, sqrt
from typing import NamedTuple

from specc.ir import nodes as ir
from specc.ir.defaults import default_size
from specc.ir.lower import grammar_of
from specc.oracle.parameter import parameter_for
from specc.oracle.singularity import singularity_of
from specc.oracle.weights import weights_of
from specc.runtime.oracle import Oracle
from specc.runtime.solver import solve, weigh_at
from specc.runtime.terms import NoTermError
from specc.symbolic.growth import Growth, growth_of


class Spread(NamedTuple):
    """The mean and the standard deviation of the size."""

    mean: float
    deviation: float


class Model:
    def __init__(self, system: ir.System) -> None:
        self.system, self.sizes = system, system.sizes[system.root]
        self.size = default_size(system)
        self.weights = weights_of(system, self.size)
        self.grammar = grammar_of(system, self.weights)
        self.singularity = singularity_of(system, self.weights)
        self.oracle = Oracle(self.grammar, self.singularity.radius)

    @cached_property
    def parameter(self) -> float | None:
        """The x whose mean size is nearest to the default size, if it can be tuned."""
        if not self.singularity.radius or self.system.horizon < inf:
            return None
        extremes = self.sizes.least, self.sizes.most
        known = self.grammar, self.weights, self.singularity
        try:
            return parameter_for(*known, self.size, extremes).x
        except NoTermError:
            return None

    @cached_property
    def growth(self) -> Growth | None:
        if self.singularity.exponent is None:
            return None
        return growth_of(self.grammar, self.singularity, self.sizes)

    def log_total(self, x: float) -> float:
        """The logarithm of the generating function."""
        root, _, logs, _ = self.oracle.at(x)
        return logs[root]

    def spread(self, x: float) -> Spread:
        """Under the Boltzmann law, from the derivatives of `log_total` in log x."""
        root, t, logs, _ = self.oracle.at(x)
        h = min(log(self.singularity.radius / x), 1.0) / 1000
        before, after = (solve([root], weigh_at(t + s))[root] for s in (-h, h))
        variance = (after + before - 2 * logs[root]) / h**2
        return Spread((after - before) / (2 * h), sqrt(max(variance, 0.0)))

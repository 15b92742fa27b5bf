"""An additive class with the oracle's numbers for it, each found when first needed."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from math import inf, log, sqrt
from typing import TYPE_CHECKING, NamedTuple

from specc.ir import nodes as ir
from specc.ir.defaults import default_size
from specc.ir.lower import grammar_of
from specc.model.grammar import Grammar
from specc.model.oracle import Oracle
from specc.model.solver import solve, weigh_at
from specc.model.terms import NoTermError
from specc.oracle.parameter import parameter_for
from specc.oracle.singularity import singularity_of
from specc.oracle.structure import is_large
from specc.oracle.weights import weights_of
from specc.symbolic.growth import Growth, growth_of

if TYPE_CHECKING:
    from specc.oracle.large import Weighted


class Spread(NamedTuple):
    """The mean and the standard deviation of the size."""

    mean: float
    deviation: float


class Model:
    """`large` is the oracle of a system of thousands of rules, and else None."""

    def __init__(self, system: ir.System) -> None:
        self.system, self.sizes = system, system.sizes[system.root]
        self.size = default_size(system)
        self.weights = weights_of(system, self.size)
        self.large: Weighted | None = None
        if is_large(system):
            from specc.oracle.large import large_oracle  # which loads NumPy

            self.large = large_oracle(system).at(self.weights)
            self.singularity = self.large.singularity()
        else:
            self.singularity = singularity_of(system, self.weights)

    @cached_property
    def grammar(self) -> Grammar:
        return self.singularity.equip(grammar_of(self.system, self.weights))

    @cached_property
    def oracle(self) -> Oracle:
        return Oracle(self.grammar, self.singularity.radius)

    @cached_property
    def parameter(self) -> float | None:
        """The x whose mean size is nearest to the default size, if it can be tuned."""
        if self.large:
            return self.large.parameter(self.size)
        if self.singularity.drawable:
            extremes = self.sizes.least, self.sizes.most
            known = self.grammar, self.weights, self.singularity
            with suppress(NoTermError):
                return parameter_for(*known, self.size, extremes).x
        return None

    @cached_property
    def growth(self) -> Growth | None:
        singularity = self.singularity
        if singularity.exponent is None or not 0 < singularity.radius < inf:
            return None
        digits = 6 if self.large else 9  # whose radius has twelve
        return growth_of(self.grammar, singularity, self.sizes, digits)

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

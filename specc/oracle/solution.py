"""The way in to the oracle of an additive system, small or large: `solution_of`."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from specc.ir import nodes as ir
from specc.ir.defaults import default_size
from specc.ir.lower import grammar_of
from specc.ir.parts import per_system
from specc.ir.weights import Weights
from specc.model.terms import NoTermError
from specc.oracle.parameter import parameter_for, values_at
from specc.oracle.singularity import Singularities, Singularity
from specc.oracle.structure import is_large
from specc.oracle.weights import weights_of

if TYPE_CHECKING:
    from specc.oracle.large import Weighted

Values = dict[str, float]  # the logarithm of each rule's generating function

MODEST = 0.8  # the share of the radius that X is, where no mean size can be tuned


class Solution:
    """The numbers of a system. Each is found when first needed, the same everywhere."""

    def __init__(
        self, system: ir.System, size: int, singularities: Singularities
    ) -> None:
        self.system, self.size = system, size
        self.singularities = singularities
        self.weights: Weights = singularities.weights
        self.known: dict[float, Values | None] = {}
        self.parts: dict[ir.Expr, Solution] = {}

    def part(self, subsystem: ir.System) -> Solution:
        """That of an `ir.parts.subsystem`, for the same size and weights."""
        if subsystem.root not in self.parts:
            found = Solution(subsystem, self.size, self.singularities)
            self.parts[subsystem.root] = found
        return self.parts[subsystem.root]

    @cached_property
    def large(self) -> Weighted | None:
        if not is_large(self.system):
            return None
        from specc.oracle.large import large_oracle  # which loads NumPy

        return large_oracle(self.system).at(self.weights)

    @cached_property
    def singularity(self) -> Singularity:
        if self.large:
            return self.large.singularity()
        return self.singularities.of(self.system)

    @cached_property
    def x(self) -> float:
        """The x whose mean size is nearest to `size`, or else a modest one."""
        radius = self.singularity.radius
        modest = float(f"{MODEST * radius:.3g}") if radius < inf else 1.0
        return self.parameter(self.size) or modest

    def parameter(self, size: int) -> float | None:
        """The x whose mean size is nearest to this one. None if it cannot be tuned."""
        singularity, sizes = self.singularity, self.system.sizes[self.system.root]
        if self.large:
            return self.large.parameter(size)
        if singularity.drawable:
            with suppress(NoTermError):
                known = grammar_of(self.system, self.weights), self.weights, singularity
                return parameter_for(*known, size, (sizes.least, sizes.most)).x
        return None

    def values(self, x: float) -> Values | None:
        """None where the series diverges, or if the class is not `drawable`."""
        if x not in self.known:
            singularity = self.singularity
            if x > singularity.radius or not singularity.drawable:
                found = None
            elif self.large:
                found = self.large.values(x)
            elif x == singularity.radius:
                found = singularity.logs or None
            else:
                grammar = grammar_of(self.system, self.weights)
                found = values_at(grammar, self.weights, singularity, x)
            self.known[x] = found
        return self.known[x]


@per_system
def solution_of(system: ir.System) -> Solution:
    size = default_size(system)
    return Solution(system, size, Singularities(weights_of(system, size)))

"""An additive class with the oracle's numbers for it, each found when first needed."""

from __future__ import annotations

from functools import cached_property
from math import exp, inf, log, sqrt
from typing import NamedTuple

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import grammar_of
from specc.model.grammar import Grammar
from specc.oracle.solution import solution_of
from specc.symbolic.expansions.growth import DIGITS, LARGE_DIGITS, Growth, growth_of

STEP = 0.001  # of the way to the radius: second differences then keep about six digits


class Spread(NamedTuple):
    """The mean and the standard deviation of the size."""

    mean: float
    deviation: float


class Model:
    """It is `large` if it has thousands of rules."""

    def __init__(self, system: ir.System) -> None:
        self.system, self.sizes = system, system.sizes[system.root]
        self.solution = solution = solution_of(system)
        self.size, self.weights = solution.size, solution.weights
        self.large = solution.large
        self.singularity = solution.singularity

    @cached_property
    def grammar(self) -> Grammar:
        return self.singularity.equip(grammar_of(self.system, self.weights))

    @cached_property
    def parameter(self) -> float | None:
        """The x whose mean size is nearest to the default size, if it can be tuned."""
        return self.solution.parameter(self.size)

    @cached_property
    def growth(self) -> Growth | None:
        singularity = self.singularity
        if singularity.exponent is None or not 0 < singularity.radius < inf:
            return None
        digits = LARGE_DIGITS if self.large else DIGITS
        return growth_of(self.grammar, singularity, self.sizes, digits)

    def log_total(self, x: float) -> float:
        """The logarithm of the generating function."""
        if not (values := self.solution.values(x)):
            raise SpecError(f"the series of this class cannot be summed at x = {x}")
        return values[self.system.start]

    def spread(self, x: float) -> Spread:
        """Under the Boltzmann law, from the derivatives of `log_total` in log x."""
        h = min(log(self.singularity.radius / x), 1.0) * STEP
        before, after = (self.log_total(x * exp(s)) for s in (-h, h))
        variance = (after + before - 2 * self.log_total(x)) / h**2
        return Spread((after - before) / (2 * h), sqrt(max(variance, 0.0)))

"""The law that a system's objects should have, from exact tables."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cached_property
from math import exp, fsum, lgamma, log
from typing import Any, NamedTuple

from specc.graphs import postorder
from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.verify.findings import Untestable
from specc.verify.parts import Inspector

DIGITS = Context(prec=60, Emax=MAX_EMAX, Emin=MIN_EMIN)
STEP = 1e-20  # Over 60 digits, a difference this small gives a slope to 20.


class Window(NamedTuple):
    """The sizes within `spread` of `size`."""

    size: int
    spread: int = 0

    @property
    def lo(self) -> int:
        return self.size - self.spread

    @property
    def hi(self) -> int:
        return self.size + self.spread

    def __str__(self) -> str:
        return f"sizes {self.lo} to {self.hi}" if self.spread else f"size {self.size}"


class Feature(NamedTuple):
    """Something to count in an object: a key of `counts`, or else the parts that come
    from one expression, and that have `size` if it is given."""

    what: str | ir.Expr
    size: int | None = None


class Tilt(NamedTuple):
    """It multiplies an object's weight by `factor` each time that it has the feature."""

    feature: Feature
    factor: Decimal


class Exact:
    """What both universes share. A subclass fills the tables.

    `counts` has how many objects there are of each size up to `top` that has any, and
    `totals` their total weight. They are `whole` if the class has no larger object.
    """

    counts: Mapping[int, Decimal]
    totals: Mapping[int, Decimal]
    top: int
    whole = False

    def __init__(self, system: ir.System, weights: Weights) -> None:
        self.system, self.weights, self.anatomy = system, weights, Inspector(system)
        self.multiplicative = system.settings.multiplicative

    def windows(self, top: int | None) -> list[Window]:
        """Growing sizes at which to test means: up to `top`, or as far as is quick."""
        raise NotImplementedError

    def total(self, window: Window, tilt: Tilt | None) -> Decimal:
        """The weight of the window's objects."""
        raise NotImplementedError

    def cumulant(self, feature: Feature, window: Window, t: float) -> float:
        """The logarithm of the mean of e^(t k), for k the feature's count."""
        tilted = self.total(window, Tilt(feature, DIGITS.exp(Decimal(t))))
        return float(DIGITS.ln(DIGITS.divide(tilted, self.total(window, None))))

    def mean(self, feature: Feature, window: Window) -> float:
        return self.cumulant(feature, window, STEP) / STEP

    def log_labellings(self, size: int) -> float:
        return lgamma(size + 1) if self.system.settings.labelled else 0.0

    def log_count(self, size: int) -> float:
        return logarithm(self.counts[size]) + self.log_labellings(size)

    @cached_property
    def hides_weights(self) -> bool:
        texts = [expr for expr in self.system.exprs if isinstance(expr, ir.Text)]
        hidden = postorder([text.children[0] for text in texts])
        return any(self.weights.cover.get(expr, 1.0) != 1.0 for expr in hidden)

    def chance(self, sample: Any) -> float:
        """An object's probability among those of its size."""
        if self.hides_weights:
            raise Untestable("a string does not show the weights of @cover within it")
        parts, weights = self.anatomy.parts_of(sample), self.weights
        counts = self.anatomy.counts_of(parts)
        weight = fsum(n * log(weights.get(key, 1.0)) for key, n in counts.items())
        weight += fsum(log(weights.cover.get(part.expr, 1.0)) for part in parts)
        total = logarithm(self.totals[sample.size]) + self.log_labellings(sample.size)
        return exp(weight - total)

    def identity(self, sample: Any) -> Any:
        """Equal for the same object. The texts drawn for tokens are no part of its law."""
        if self.system.lexicon is None:
            return sample
        return tuple((expr, size) for expr, _, size in self.anatomy.parts_of(sample))

    def size_law(self, x: float) -> dict[int, float]:
        """The Boltzmann law of the size, given that it is at most `top`."""
        logs = {
            n: logarithm(total) + (-x * log(n) if self.multiplicative else n * log(x))
            for n, total in self.totals.items()
        }
        peak = max(logs.values())
        total = fsum(exp(value - peak) for value in logs.values())
        return {n: exp(value - peak) / total for n, value in logs.items()}


def logarithm(number: Decimal) -> float:
    power = number.adjusted()
    return log(number.scaleb(-power, DIGITS)) + power * log(10)

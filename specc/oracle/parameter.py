"""The parameter x at which the mean size is a given one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import inf, log
from typing import NamedTuple

from specc.ir.weights import Weights
from specc.model.grammar import Grammar
from specc.model.oracle import Oracle
from specc.model.solver import solve, weigh_at
from specc.model.terms import NoTermError
from specc.oracle.extended import Real, mp, root_between
from specc.oracle.polish import Polisher, log_literal, log_of
from specc.oracle.singularity import Singularity

CLOSEST = 1e-15  # the least distance from the singularity that a float can keep
MANY = 1_000  # From so many nodes at powers of x, floats get as near as they can first,
MOST = 8_000  # and from so many, that is all.


class Parameter(NamedTuple):
    """`logs` has the logarithm of each rule's value at x."""

    x: float
    logs: dict[str, float]


class MeanSize:
    """The mean size, along a line that ends at the singularity."""

    def __init__(
        self, oracle: Oracle, weights: Weights, radius: Real, near: float
    ) -> None:
        self.weights, self.radius = weights, radius
        self.expansion = oracle.expansion(oracle.powers(log(near), 46.0))
        self.root = self.expansion.root
        self.limit = 700.0 if radius == inf else -log(CLOSEST)
        self.polishers: dict[float, Polisher] = {}

    def x(self, u: Real) -> Real:
        return mp.exp(u) if self.radius == inf else self.radius * mp.exp(-mp.exp(-u))

    def u(self, x: Real) -> Real:
        return mp.log(x) if self.radius == inf else -mp.log(mp.log(self.radius / x))

    def polisher(self, u: Real) -> Polisher:
        """One whose guesses suit this u."""
        near = round(float(u), 3)
        if near not in self.polishers:
            safe = log_of(min(self.x(near - 0.001), self.radius * (1 - 1e-9)))
            guesses = solve([self.root], weigh_at(safe))
            self.polishers[near] = Polisher([self.root], self.weights, guesses)
        return self.polishers[near]

    def precise(self, u: Real) -> Real:
        polisher, xs = self.polisher(u), (self.x(u - 1e-12), self.x(u + 1e-12))
        before, after = (polisher.at(x)[self.root] for x in xs)
        return mp.log(after / before) / mp.log(xs[1] / xs[0])

    def rough(self, u: Real) -> Real:
        ts = log_of(self.x(u - 1e-4)), log_of(self.x(u + 1e-4))
        before, after = (solve([self.root], weigh_at(t))[self.root] for t in ts)
        return mp.mpf((after - before) / (ts[1] - ts[0]))

    def reaching(self, error: Callable[[Real], Real], a: Real, close: float) -> Real:
        """Where an increasing function vanishes; `limit` if it is still negative there."""
        error = cache(error)
        slope = (error(a) - error(a - 1e-4)) * 1e4
        step = max(min(-1.1 * error(a) / max(slope, 0.1), 3), -3)
        while error(a) * error(b := min(a + step, self.limit)) > 0:
            if b == self.limit:
                return b
            a, step = b, 3 * step
        return root_between(error, a, b, close)


def parameter_for(
    grammar: Grammar,
    weights: Weights,
    singularity: Singularity,
    size: int,
    extremes: tuple[int, float],
) -> Parameter:
    """A mean that no x gives is approached: `extremes` are the least and most sizes."""
    least, most = extremes
    oracle = Oracle(singularity.equip(grammar), singularity.radius)
    target, near = max(min(size, most - 0.3), least + 0.3), oracle.tune(size)
    if least == most:
        return Parameter(near, {})
    mean = MeanSize(oracle, weights, singularity.precise, near)
    copies, u = len(mean.expansion.images) - len(grammar.nodes), mean.u(mp.mpf(near))

    def error(size_at: Callable[[Real], Real]) -> Callable[[Real], Real]:
        return lambda u: mp.log(max(size_at(u) - least, 1e-30) / (target - least))

    try:
        if copies > MANY and not singularity.logs:
            u = mean.reaching(error(mean.rough), u, 1e-7)
        if copies > MOST:
            return Parameter(float(mean.x(round(float(u), 4))), {})
        u = mean.reaching(error(mean.precise), u, 1e-19)
        if u == mean.limit and singularity.logs:  # The mean stays bounded.
            return Parameter(singularity.radius, singularity.logs)
        x = mp.mpf(float(mean.x(u)))
        values, images = mean.polisher(u).at(x), mean.expansion.images
    except ArithmeticError:  # Floats cannot tell this x from the singularity.
        return Parameter(float(f"{near:.12g}"), {})
    terms = {name: images.get((node, 1)) for name, node in grammar.rules.items()}
    logs = {name: log_literal(values[t]) for name, t in terms.items() if t in values}
    return Parameter(float(x), logs)


def values_at(
    grammar: Grammar, weights: Weights, singularity: Singularity, x: float
) -> dict[str, float] | None:
    """The logarithm of each rule's value at an x under the radius."""
    try:
        oracle = Oracle(singularity.equip(grammar), singularity.radius)
        mean = MeanSize(oracle, weights, singularity.precise, x)
        values = mean.polisher(mean.u(mp.mpf(x))).at(mp.mpf(x))
    except (NoTermError, ArithmeticError):
        return None
    images = mean.expansion.images
    terms = {name: images.get((node, 1)) for name, node in grammar.rules.items()}
    return {name: log_literal(values[t]) for name, t in terms.items() if t in values}

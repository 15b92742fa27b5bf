"""The parameter x at which the mean size is a given one."""

from __future__ import annotations

from math import inf, log
from typing import NamedTuple

from specc.ir.lower import Weights
from specc.oracle.extended import Real, mp, root_between
from specc.oracle.polish import Polisher, log_literal, log_of
from specc.oracle.singularity import Singularity
from specc.runtime.grammar import Grammar
from specc.runtime.oracle import Oracle
from specc.runtime.solver import solve, weigh_at

CLOSEST = 1e-15  # the least distance from the singularity that a float can keep
MOST_POWERS = 2000  # Past this many powers of x, the parameter is not polished.


class Parameter(NamedTuple):
    """`logs` has the logarithm of each rule's value at x."""

    x: float
    logs: dict[str, float]


class MeanSize:
    """The mean size in extended precision, along a line that ends at the singularity."""

    def __init__(
        self, oracle: Oracle, weights: Weights, radius: Real, near: float
    ) -> None:
        self.weights, self.radius = weights, radius
        self.expansion = oracle.expansion(oracle.powers(log(near), 46.0))

    def x(self, u: Real) -> Real:
        return mp.exp(u) if self.radius == inf else self.radius * mp.exp(-mp.exp(-u))

    def u(self, x: Real) -> Real:
        return mp.log(x) if self.radius == inf else -mp.log(mp.log(self.radius / x))

    def polisher(self, x: Real) -> Polisher:
        root, safe = self.expansion.root, min(x, self.radius * (1 - 1e-9))
        return Polisher([root], self.weights, solve([root], weigh_at(log_of(safe))))

    def at(self, u: Real) -> Real:
        polisher, root = self.polisher(self.x(u)), self.expansion.root
        xs = self.x(u - 1e-12), self.x(u + 1e-12)
        before, after = (polisher.at(x)[root] for x in xs)
        return mp.log(after / before) / mp.log(xs[1] / xs[0])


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
    target = max(min(size, most - 0.3), least + 0.3)
    rough = oracle.tune(min(size, int(min(most, size))))
    if least == most:
        return Parameter(rough, {})
    if len(oracle.expansion(oracle.powers(log(rough))).images) > 4 * MOST_POWERS + len(
        grammar.nodes
    ):
        return Parameter(float(f"{rough:.9g}"), {})

    mean = MeanSize(oracle, weights, singularity.precise, rough)

    def error(u: Real) -> Real:
        return mp.log((mean.at(u) - least) / (target - least))

    limit = 700.0 if singularity.radius == inf else -log(CLOSEST)
    a = mean.u(mp.mpf(rough))
    fa = error(a)
    step = -fa
    while True:
        b = min(a + step, limit)
        fb = error(b)
        if fa * fb <= 0:
            x = float(mean.x(root_between(error, a, b, 1e-19, fb)))
            break
        if b == limit:  # The mean stays bounded, or floats end before it gets there.
            if singularity.logs:
                return Parameter(singularity.radius, singularity.logs)
            x = float(mean.x(b))
            break
        a, fa, step = b, fb, 3 * step

    values, images = mean.polisher(mp.mpf(x)).at(mp.mpf(x)), mean.expansion.images
    terms = {name: images.get((node, 1)) for name, node in grammar.rules.items()}
    return Parameter(
        x, {name: log_literal(values[t]) for name, t in terms.items() if t in values}
    )

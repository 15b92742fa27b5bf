"""From the Boltzmann sampler of a pointed class to that of the class itself.

This is Algorithm 5 of Bodini and Jacquot (2008), with its use for balanced necklaces.
"""

from __future__ import annotations

from functools import lru_cache
from math import exp, inf, log
from typing import Protocol

from specc.model.balanced import BalancedCycle, Turns
from specc.model.grammar import Grammar
from specc.model.necklaces import totient
from specc.model.profiles import SizeLaw
from specc.model.run import FREE_SIZE_LIMIT, Drawn, Run
from specc.model.variates import exponential


class Pointed(Protocol):
    """A class C with no object of size 0, at the parameter x = radius * e^tilt."""

    radius: float

    def log_value(self, tilt: float) -> float:
        """log C(x), which is inf where it diverges."""

    def pointed(self, run: Run, tilt: float) -> Drawn:
        """An object with probability proportional to size * x^size."""


class Unpointed:
    """Runs the pointed sampler at ux, where u has the density C•(ux) / (u C(x)).

    Its distribution function is C(ux) / C(x), which is inverted by bisection and then
    by secants.
    """

    def __init__(self, source: Pointed) -> None:
        self.source = source
        self.log_value = lru_cache(4096)(source.log_value)

    def boltzmann(self, run: Run, x: float) -> Drawn:
        source, radius = self.source, self.source.radius
        if not 0.0 < x <= radius:
            raise ValueError(
                f"x must be positive and within the singularity, {radius!r}"
            )
        tilt = log(x / radius)
        level = self.log_value(tilt) - exponential(run.rng)
        if level == inf:
            raise ValueError(f"the generating function diverges at x = {x!r}")

        def excess(v: float) -> float:  # at u = exp(-e^v)
            return self.log_value(tilt - exp(v)) - level

        near, far = -80.0, 4.0
        for _ in range(12):
            middle = (near + far) / 2
            near, far = (middle, far) if excess(middle) > 0.0 else (near, middle)
        a, b = near, far
        for _ in range(6):
            if excess(a) != excess(b):
                step = excess(b) * (b - a) / (excess(b) - excess(a))
                a, b = b, min(max(b - step, near), far)
        return source.pointed(run, tilt - exp(b))


class PointedNecklaces:
    """The pointed class of an unlabelled `BalancedCycle` in two colours or more: a
    balanced word at x^k, written k times, where k has the weight phi(k) (S(x^k) - 1).
    """

    def __init__(self, grammar: Grammar, radius: float) -> None:
        (self.node,) = [n for n in grammar.nodes if isinstance(n, BalancedCycle)]
        self.radius, self.turn = radius, sum(self.node.shares)
        self.necklaces = self.node.profile(labelled=False)
        self.words = Turns(self.node.shares, cyclic=False, periodic=False)

    def log_value(self, tilt: float) -> float:
        return SizeLaw(self.necklaces, tilt * self.turn).log_total

    def pointed(self, run: Run, tilt: float) -> Drawn:
        tilt, rate = tilt * self.turn, self.words.log_radius()
        whole = SizeLaw(self.necklaces, tilt, order=1).log_total + log(self.turn)
        rest = run.rng.random()
        for k in range(1, 100):
            law = SizeLaw(self.words, k * tilt + (k - 1) * rate, lo=1)
            share = totient(k) * exp(law.log_total - whole)
            rest -= share
            if rest < 0.0 or share < 1e-18:
                break
        turns = k * law.draw(run.rng)
        if turns * self.turn > FREE_SIZE_LIMIT:
            raise ValueError(f"this x gave an object of over {FREE_SIZE_LIMIT} atoms")
        return turns * self.turn, self.node.beads(run, turns, False, k)

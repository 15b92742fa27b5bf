"""Dirichlet sampling with anticipated rejection, until a size lands in the window."""

from __future__ import annotations

from collections import Counter
from math import exp, inf, log, log2
from random import Random
from typing import NamedTuple

from specc.model.branching import ROUNDING, Fork, Forks, Growth, Move, exact_size
from specc.model.dirichlet import DirichletOracle, chained
from specc.model.factors import weigh_dirichlet
from specc.model.graphs import components, is_cyclic
from specc.model.lengths import SET
from specc.model.primality import OutOfReachError
from specc.model.run import Drawn, Request, Run, remember
from specc.model.solver import solve
from specc.model.terms import NoTermError, Repeat, Sum, Term
from specc.model.variates import Urn, exponential
from specc.model.zeta import LN2

FREE_DIGITS = 100_000  # of a size that `boltzmann` returns


class Pivot:
    """A union on a linear recursion, and samplers for the objects that do without it.

    `shortcut` draws those of the whole class, and `core` those of the union's own class.
    """

    def __init__(self, forks: Forks, root: Term, term: Term) -> None:
        logs = solve([root, *term.children], weigh_dirichlet(forks.s), {term: -inf})
        without = Forks(forks.s, logs)
        self.fork, self.shortcut, self.core = forks[term], without[root], without[term]
        cores = term.evaluate([logs[child] for child in term.children])
        shares = [logs[root] - forks.logs[root], cores - forks.logs[term]]
        short, long = (exp(share - max(shares)) for share in shares)
        # Trials start in these proportions, as both samplers are that much too likely.
        self.shortcut_chance = short / (short + long)


class Tuning(NamedTuple):
    """The sampler of one order at one s. `pivot` is where its trials may be stretched."""

    forks: Forks
    root: Fork
    order: int
    pivot: Pivot | None = None

    def rarity(self, bits: float) -> float:
        """Minus the log of the chance of one object of this size, up to a constant."""
        return self.forks.s * LN2 * bits - self.order * log(1.0 + bits)


class Stretch(NamedTuple):
    """Sizes from lo to hi. The rarest of them has this `rarity`."""

    lo: int
    hi: int
    least: float  # in bits, with room for rounding
    most: float
    rarity: float


class Landing:
    """Trials for one window. Each offers every object in it with the same probability.

    With a pivot, a trial first draws an object in which the pivot's class does not hold
    itself. It then lets the pivot return to itself for as long as the sampler would,
    and stops when the size is large enough. Every object on the way is reached with a
    fixed multiple of its Dirichlet probability. A return at least doubles the size, so
    at most one of them falls in a stretch of one octave.
    """

    def __init__(self, tuning: Tuning, lo: int, hi: int) -> None:
        self.tuning = tuning
        self.stretches: list[Stretch] = []
        while hi >= lo:
            first = max(lo, hi // 2 + 1) if tuning.pivot else lo
            least, most = log2(first), log2(hi)
            rarity = max(tuning.rarity(least), tuning.rarity(most))  # It is convex.
            self.stretches.append(
                Stretch(first, hi, least - ROUNDING, most + ROUNDING, rarity)
            )
            hi = first - 1
        top = max([stretch.rarity for stretch in self.stretches])
        odds = [exp(stretch.rarity - top) for stretch in self.stretches]
        self.urn, self.most = Urn(range(len(odds)), odds), self.stretches[0].most

    def trial(self, growth: Growth) -> Drawn | None:
        pivot, rng = self.tuning.pivot, growth.run.rng
        growth.restart()
        if pivot is None or rng.random() < pivot.shortcut_chance:
            root = pivot.shortcut if pivot else self.tuning.root
            layers, core, fork = [], growth.grow(root, self.most), None
        else:
            fork = pivot.fork
            outer = growth.grow(self.tuning.root, self.most, fork)
            if outer is None or growth.cut is None:
                return None
            layers, core = [(outer, growth.cut)], growth.grow(pivot.core, self.most)
        if core is None:
            return None
        stretch = self.stretches[self.urn.draw(rng)]
        # Likelier objects are thinned. Tossing first saves settling those that fail.
        bar, least = stretch.rarity - exponential(rng), stretch.least
        if self.tuning.forks.s > 0.0:
            least = max(least, bar / (self.tuning.forks.s * LN2) - ROUNDING)
        while True:
            if growth.lands(least, stretch.most):
                record = nested(layers, core)
                size = exact_size(record)
                if size >= stretch.lo:
                    break
            loop = growth.grow(fork, stretch.most, fork) if fork else None
            if loop is None or growth.cut is None:
                return None
            layers.append((loop, growth.cut))
        if size > stretch.hi or self.tuning.rarity(log2(size)) < bar:
            return None
        return size, growth.value(record)


def nested(layers: list[tuple[list[Move], int]], core: list[Move]) -> list[Move]:
    """The steps of an object, from layers that each leave a hole for the next."""
    before = [move for steps, cut in layers for move in steps[:cut]]
    after = [move for steps, cut in reversed(layers) for move in steps[cut:]]
    return before + core + after


def linear_choices(root: Term) -> list[Term]:
    """The unions on recursions that never hold two of their own objects side by side."""
    found: list[Term] = []
    for component in filter(is_cyclic, components([root])):
        inside = set(component)
        if all(
            sum([child in inside for child in term.children]) == 1
            and not (isinstance(term, Repeat) and term.hi > 1)
            for term in component
            if not isinstance(term, Sum)
        ):
            found += [term for term in component if isinstance(term, Sum)]
    return found


class Dirichlet:
    """`boltzmann` at any s, and `search` by rejection with the sampler of this order.

    Order 1 weights each object by the logarithm of its size, which turns a square root
    singularity into one that needs O(log n) trials. `stretched` lets trials use a pivot.
    """

    def __init__(
        self, oracle: DirichletOracle, order: int = 0, stretched: bool = True
    ) -> None:
        self.oracle, self.order, self.stretched = oracle, order, stretched
        self.free: dict[float, Tuning] = {}
        self.tunings: dict[int, Tuning] = {}
        self.landings: dict[Request, Landing] = {}

    def tuning(self, s: float, order: int, bits: float = inf) -> Tuning:
        """The sampler at s, for objects of up to so many bits."""
        try:
            root = chained(self.oracle.root(self.oracle.powers(s, bits), order))
        except NoTermError as error:
            raise OutOfReachError(f"at s = {s!r}, {error}") from None
        logs = solve([root], weigh_dirichlet(s))
        sets = [t for t in logs if isinstance(t, Repeat) and t.shape is SET]
        if logs[root] == inf or any(t.hi > 1e5 and logs[t] > 1e5 for t in sets):
            raise OutOfReachError(f"the series diverges at {s!r}, or very near it")
        forks = Forks(s, logs)
        return Tuning(forks, forks[root], order)

    def pivot(self, tuning: Tuning, bits: float) -> Pivot | None:
        """The linear choice that a few trials make most often. Any would be correct."""
        forks = tuning.forks
        choices = [] if forks.overshoot else linear_choices(tuning.root.term)
        growth, made = Growth(Run(Random(0)), forks), Counter[Move]()
        for _ in range(12 if choices else 0):
            growth.restart()
            growth.grow(tuning.root, bits)
            made.update(growth.record)
        visits = {t: sum([made[m] for m in forks[t].moves]) for t in choices}
        best = max(visits, key=visits.__getitem__, default=None)
        if best is None or visits[best] <= 24:
            return None
        return Pivot(forks, tuning.root.term, best)

    def landing(self, request: Request) -> Landing:
        found = self.landings.get(request)
        if found is None:
            bits = round(log2(request.size))
            tuning = self.tunings.get(bits)
            if tuning is None:
                s = self.oracle.tune(bits, self.order)
                tuning = self.tuning(s, self.order, bits + 4)
                if self.stretched:
                    tuning = tuning._replace(pivot=self.pivot(tuning, bits))
                remember(self.tunings, bits, tuning)
            found = Landing(tuning, max(request.lo, 1), request.hi)
            remember(self.landings, request, found)
        return found

    def search(self, run: Run, request: Request, budget: float) -> Drawn | None:
        """None once the budget is spent. A trial is never cut short by it."""
        landing = self.landing(request)
        growth, stop = Growth(run, landing.tuning.forks), run.work + budget
        while run.work < stop:
            drawn = landing.trial(growth)
            if drawn:
                return drawn
        return None

    def boltzmann(self, run: Run, x: float) -> Drawn:
        abscissa = self.oracle.abscissa
        if not (x >= abscissa and abs(x) < 1e100):
            raise ValueError(
                f"x must be a finite number past the abscissa, {abscissa!r}"
            )
        if x == abscissa and not self.order:
            raise ValueError(f"the series diverges at {x!r}")
        tuning = self.free.get(x) or remember(self.free, x, self.tuning(x, 0))
        growth, most = Growth(run, tuning.forks), FREE_DIGITS * log2(10)
        record = growth.grow(tuning.root, most)
        if record is None or not growth.lands(-1.0, most):
            raise OutOfReachError(f"x = {x!r} gave a size of over {FREE_DIGITS} digits")
        return exact_size(record), growth.value(record)

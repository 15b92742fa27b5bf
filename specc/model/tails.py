"""Chernoff bounds on sizes: what can be ruled out, but for a chance of e^-64."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from math import ceil, inf
from operator import attrgetter

from specc.model.census import Census, Population, merged
from specc.model.graphs import postorder
from specc.model.run import Run
from specc.model.solver import Logs, solve
from specc.model.terms import Const, NoTermError, Term

NEGLIGIBLE = 64.0  # minus the logarithm of a probability, far below any rounding error
TILTS = [256.0 / 3**i for i in range(22)]


class Tails:
    """Bounds on the total `amount` of an object's constants, from the generating
    functions at larger x: E exp(t size) = A(x e^t) / A(x)."""

    def __init__(
        self,
        population: Population,
        negligible: float = NEGLIGIBLE,
        amount: Callable[[Const], float] = attrgetter("size"),
    ) -> None:
        self.population, self.amount = population, amount
        self.negligible = negligible
        self.tilted: dict[float, Logs] = defaultdict(dict)

    def affordable(self, term: Term) -> bool:
        """False if the term involves thousands of powers of x."""
        if self.population.model.powers < 500:
            return True
        below = postorder([term], lambda t: t.children if len(t.children) < 500 else ())
        return all(len(t.children) < 500 for t in below)

    def cumulant(self, term: Term, tilt: float) -> float:
        """log E exp(tilt * amount)"""
        weigh, amount, logs = self.population.weigh, self.amount, self.tilted[tilt]
        if term not in logs:
            try:
                solve([term], lambda const: weigh(const) + tilt * amount(const), logs)
            except NoTermError:
                return inf
        return logs[term] - self.population.logs[term] + 1e-12 * tilt

    def reach(self, term: Term, limit: float) -> float:
        """An amount that an object does not exceed, or inf if none is under `limit`."""
        best = inf
        for tilt in TILTS if self.affordable(term) else ():
            if self.negligible / tilt >= min(best, limit):
                break
            best = min(best, (self.negligible + self.cumulant(term, tilt)) / tilt)
        return ceil(best) - 1 if best < limit else inf


class Renewal:
    """Draws pieces in batches until their sizes, less `shift` each, reach a target."""

    def __init__(self, tails: Tails, piece: Term, shift: int, largest: int) -> None:
        self.population, self.piece, self.shift = tails.population, piece, shift
        self.negligible = tails.negligible
        self.bounds: list[tuple[float, float]] = []
        for tilt in TILTS if tails.affordable(piece) else ():
            if tilt * largest <= self.negligible:
                break
            before = self.surely(largest)
            if self.bound(tails, tilt) and self.surely(largest) == before > 0:
                break
        steepest = self.bounds[0][0] if self.bounds else inf
        if steepest < 1.0 and not self.bound(
            tails, 2.2 * steepest
        ):  # for the last stretch
            self.bound(tails, 1.5 * steepest)

    def bound(self, tails: Tails, tilt: float) -> bool:
        rate = tails.cumulant(self.piece, tilt) - tilt * self.shift
        if rate < inf:
            self.bounds.append((tilt, rate))
        return rate < inf

    def surely(self, room: float) -> int:
        """How many pieces are sure to fit within this room."""
        fits = [(tilt * room - self.negligible) / rate for tilt, rate in self.bounds]
        return int(max([0.0, *fits]))

    def hit(
        self, run: Run, target: int, too_many: Callable[[int], bool] | None = None
    ) -> Census | None:
        """The pieces, if their running total meets the target exactly."""
        grow, piece, shift = self.population.grow, self.piece, self.shift
        batches, count, pieces = [], 2, 0
        while target:
            count = max(self.surely(target), 1) if count > 1 else 1
            pieces += count
            if too_many and too_many(pieces):
                return None
            batch = grow(run, piece, count, target + count * shift)
            if batch is None:
                return None
            batches.append(batch)
            target -= batch.size - count * shift
        return merged(piece, batches)

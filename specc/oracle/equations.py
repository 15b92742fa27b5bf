"""The oracle of a large system: Newton's iteration on arrays, in logarithms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from specc.oracle import steady
from specc.oracle.arrays import Lengths, exps, indices, logs_of
from specc.oracle.fitting import Vector
from specc.oracle.sparse import Elimination, Floats, Indices, total, totals
from specc.progress import tick


class Monomial(NamedTuple):
    """x^size, times the weight of each of `keys`, times each unknown of `factors`."""

    size: int
    keys: Sequence[str]
    factors: Sequence[int]
    log_odds: float = 0.0  # of a constant factor


class Equations:
    """Each unknown is a sum of monomials, or if in `outer`, a collection of such a sum.

    The first unknown is the class itself. `owners` has the unknown of each monomial, and
    an entry of the Jacobian stands at each `(owners[users[i]], factors[i])`.
    """

    def __init__(self, sums: list[list[Monomial]], outer: dict[int, Lengths]) -> None:
        self.count, self.outer = len(sums), outer
        self.monomials = flat = [monomial for row in sums for monomial in row]
        lengths = indices(map(len, sums))
        self.starts = np.cumsum(lengths) - lengths
        self.owners = np.repeat(np.arange(self.count), lengths)
        self.sizes = indices(m.size for m in flat)
        self.users = indices(i for i, m in enumerate(flat) for _ in m.factors)
        self.factors = indices(j for m in flat for j in m.factors)
        self.log_odds = np.array([monomial.log_odds for monomial in flat])
        carriers, alike = defaultdict(list), defaultdict(list)
        for i, monomial in enumerate(flat):
            for key in monomial.keys:
                carriers[key].append(i)
        for unknown, collection in outer.items():
            alike[collection].append(unknown)
        self.carriers = defaultdict[str, Indices](lambda: indices([]))
        self.carriers.update({key: indices(places) for key, places in carriers.items()})
        self.collections = [(own, indices(places)) for own, places in alike.items()]

    @cached_property
    def forward(self) -> Elimination:
        return Elimination(self.owners[self.users], self.factors, self.count)

    @cached_property
    def backward(self) -> Elimination:
        return Elimination(self.factors, self.owners[self.users], self.count)

    def log_weights(self, logs: dict[str, float]) -> Floats:
        """Of each monomial, from the logarithm of each key's weight."""
        found = self.log_odds.copy()
        for key, own in logs.items():
            np.add.at(found, self.carriers[key], own)
        return found

    def counts(self, uses: Floats, keys: Iterable[str]) -> Vector:
        """Of each key, from how often each monomial is used."""
        return [total(uses[self.carriers[key]]) for key in keys]

    @cached_property
    def derivation(self) -> list[tuple[int, int]]:
        """Each unknown with a monomial that needs only those before it; -1 for none."""
        missing = [len(monomial.factors) for monomial in self.monomials]
        owners, users = self.owners.tolist(), defaultdict(list)
        for user, factor in zip(self.users.tolist(), self.factors.tolist()):
            users[factor].append(user)
        ready = [(j, -1) for j, lengths in self.outer.items() if not lengths.lo]
        ready += [(owners[i], i) for i, count in enumerate(missing) if not count]
        chosen: dict[int, int] = {}
        for unknown, monomial in ready:  # which grows meanwhile
            if unknown not in chosen:
                chosen[unknown] = monomial
                for user in users[unknown]:
                    missing[user] -= 1
                    if not missing[user]:
                        ready.append((owners[user], user))
        return list(chosen.items())

    def lower_bound(self, constants: Floats) -> Floats:
        """A finite point under the solution, from which Newton's iteration can climb."""
        values, own = [0.0] * self.count, constants.tolist()
        first = {c: (c.lo, c.log_factors(c.lo).item()) for c, _ in self.collections}
        for unknown, i in self.derivation:
            if i >= 0:
                value = own[i]
                for factor in self.monomials[i].factors:
                    value += values[factor]
                if unknown in self.outer:
                    length, log_factor = first[self.outer[unknown]]
                    value = length * value + log_factor
                values[unknown] = value
        return np.array(values)

    def lattice(self, keys: list[str]) -> tuple[list[int], list[list[int]]]:
        """The size and counts of one object, and steps that reach those of any other."""
        own = np.zeros((len(self.owners), 1 + len(keys)), np.int64)
        own[:, 0] = self.sizes
        for column, key in enumerate(keys, 1):
            np.add.at(own[:, column], self.carriers[key], 1)
        some = np.zeros((self.count, 1 + len(keys)), np.int64)
        for unknown, i in self.derivation:
            if i >= 0:
                vector = sum([some[j] for j in self.monomials[i].factors], own[i])
                length = self.outer[unknown].lo if unknown in self.outer else 1
                some[unknown] = length * vector
        np.add.at(own, self.users, some[self.factors])
        steps = own - some[self.owners]
        for lengths, unknowns in self.collections:  # Each has one monomial, its item.
            items = self.starts[unknowns]
            steps[items] = own[items] * (lengths.lo < lengths.hi)
        return some[0].tolist(), np.unique(steps, axis=0).tolist()

    def image(self, constants: Floats, values: Floats) -> tuple[Floats, Floats] | None:
        """The right sides, and how often each uses each monomial. None if infinite."""
        terms = constants + totals(self.users, values[self.factors], len(constants))
        if not np.isfinite(terms).all():
            return None
        tops = np.maximum.reduceat(terms, self.starts)
        parts = exps(terms - tops[self.owners])
        sums = totals(self.owners, parts, self.count)
        image, rates = tops + logs_of(sums), 1.0 / sums
        for lengths, unknowns in self.collections:
            found = lengths(image[unknowns])
            if found is None:
                return None
            image[unknowns] = found[0]
            rates[unknowns] *= found[1]
        return image, parts * rates[self.owners]

    def solve(self, constants: Floats, values: Floats) -> tuple[Floats, Floats] | None:
        """Like `image`, at the least solution. None if there is none above `values`."""
        last = inf
        for turn in range(100):
            tick()
            found = self.image(constants, values)
            if found is None:
                return None
            residual = found[0] - values
            error = float(np.max(np.abs(residual) / (1.0 + np.abs(values))))
            if error < 1e-15 or last / 2 < error < 1e-13:
                return found
            step = self.forward.solve(found[1][self.users], residual, 1e-4)
            if step is None:
                return None
            # After its first step the iteration only climbs, unless it is past a fold.
            rising = turn and error > 1e-13 and residual.max() > -100 * residual.min()
            if rising and -step.min() > 0.1 * step.max():
                return None
            values, last = values + step, error
        return None


class ArrayMoments:
    """The mean size and counts under the Boltzmann law. Solutions start from old ones."""

    def __init__(
        self, equations: Equations, fixed: dict[str, float], keys: list[str]
    ) -> None:
        self.equations, self.keys = equations, keys
        self.fixed = {key: steady.log(weight) for key, weight in fixed.items()}
        self.logs: Vector | None = None
        self.solutions: dict[float, Floats] = {}  # by log x, for the weights `logs`
        self.guess: Floats | None = None

    def solved(self, logs: Vector, log_x: float) -> tuple[Floats, Floats] | None:
        equations = self.equations
        if logs != self.logs:
            self.guess = next(iter(self.solutions.values()), self.guess)
            self.logs, self.solutions = logs, {}
        weights = equations.log_weights(self.fixed | dict(zip(self.keys, logs)))
        constants = weights + equations.sizes * log_x
        below = [other for other in self.solutions if other <= log_x]
        start = self.solutions[max(below)] if below else self.guess
        with np.errstate(all="ignore"):
            found = None if start is None else equations.solve(constants, start)
            if found is None and not below:
                found = equations.solve(constants, equations.lower_bound(constants))
        if found is not None:
            self.solutions[log_x] = found[0]
        return found

    def __call__(
        self, logs: Vector, log_x: float, pooled: bool = False
    ) -> Vector | None:
        """If `pooled`, averaged over all the unknowns' classes and not just the first."""
        equations, found = self.equations, self.solved(logs, log_x)
        if found is None:
            return None
        shares, start = found[1], np.full(equations.count, pooled / equations.count)
        start[0] += not pooled
        with np.errstate(all="ignore"):
            visits = equations.backward.solve(shares[equations.users], start, 1e-11)
        if visits is not None and visits.min() > -1e-6 * visits.max() > -inf:
            uses = visits[equations.owners] * shares
            size = total(uses * equations.sizes)
            if size < 1e13:  # Past that, rounding may be all that made it converge.
                return [size, *equations.counts(uses, self.keys)]
        del self.solutions[log_x]
        return None

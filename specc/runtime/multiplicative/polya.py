"""Sets and cycles, from their components at s, 2s, 3s, ... (Flajolet, Fusy, Pivoteau 2007).

A component at js is written j times. To mark an object is to weight it by log2 of its
size, which is done by marking one of its parts, chosen by that part's derivative.
"""

from __future__ import annotations

from bisect import bisect
from functools import cached_property
from math import exp, expm1, inf, log, log1p
from typing import Any, NamedTuple

from specc.runtime.multiplicative.primes import OutOfReachError
from specc.runtime.multiplicative.totals import (
    NEUTRAL,
    NOTHING,
    OVERFLOW_NATS,
    UNSEEN,
    DivergentError,
    Total,
    derived,
    odds_of,
    scaled_total,
    sequence_total,
    sum_of_totals,
)
from specc.runtime.multiplicative.trials import DirichletTrial, as_copies
from specc.runtime.tables_series import rotations_of_order
from specc.runtime.variates import poisson

MOST_TOO_SHORT = (
    0.9  # If a bound rules out more, subtraction and rejection cost too much.
)
MOST_SET_TERMS = 10**6  # in the recurrence for the sets of each cardinality
ROOMY_BOUND = (
    200  # With a mean under 10, a Poisson count passes it less than once in e^400.
)


class ItemLaw(NamedTuple):
    total: Total
    draw: Any
    mark: Any = None


def one_of_totals(totals: list[Total], trial: DirichletTrial) -> int:
    return bisect(odds_of(totals), trial.random())


def all_but(whole: Total, part: Total) -> Total | None:
    """The difference, unless it is a small share of the whole."""
    share = exp(part.log - whole.log)
    if share > MOST_TOO_SHORT:
        return None
    return Total(
        whole.log + log1p(-share), (whole.bits - share * part.bits) / (1 - share)
    )


class MultisetLaw:
    """exp(A(s) + A(2s)/2 + ...): a Poisson number of runs of equal components.

    Where the bounds matter, `sets[k]` has k components: k M_k = sum of A(js) M_(k - j).
    """

    def __init__(self, items: list[ItemLaw], lo: int, hi: float) -> None:
        self.items, self.lo, self.hi = items, lo, hi
        self.runs = [scaled_total(a.total, 1 / j) for j, a in enumerate(items, 1)]
        runs = sum_of_totals(self.runs)
        self.mean = exp(min(runs.log, OVERFLOW_NATS))
        self.sets = [NEUTRAL]
        while len(self.sets) < lo:
            self.add_cardinality()
        far = hi >= max(5 * len(items), ROOMY_BOUND) + 2 * lo
        free = None
        if hi == inf or (far and items[0].total.log < log(ROOMY_BOUND / 20)):
            if runs.log > OVERFLOW_NATS / 2:
                raise DivergentError
            whole = Total(self.mean, self.mean * runs.bits)
            free = all_but(whole, sum_of_totals(self.sets[:lo]))
        self.poisson, self.total = free is not None, free or self.by_cardinality()

    def ways(self, k: int) -> list[Total]:
        return [a.total * self.sets[k - j] for j, a in enumerate(self.items[:k], 1)]

    def add_cardinality(self) -> None:
        k = len(self.sets)
        if k * min(k, len(self.items)) > MOST_SET_TERMS:
            raise OutOfReachError("the bounds of a set take too many terms")
        self.sets.append(scaled_total(sum_of_totals(self.ways(k)), 1 / k))

    def by_cardinality(self) -> Total:
        top = -inf
        while len(self.sets) <= self.hi:
            self.add_cardinality()
            top = max(top, self.sets[-1].log)
            if self.sets[-1].log <= top - UNSEEN:
                break
        return sum_of_totals(self.sets[self.lo :])

    @cached_property
    def odds(self) -> list[float]:
        return odds_of(self.runs if self.poisson else self.sets[self.lo :])

    def poisson_runs(self, trial: DirichletTrial) -> list[int]:
        runs = poisson(trial.rng, min(self.mean, 2 * trial.limit + ROOMY_BOUND))
        if runs > trial.limit + 1:  # Each at least doubles the size.
            trial.bits = inf
            return [1] * self.lo
        return [bisect(self.odds, trial.random()) + 1 for _ in range(runs)]

    def exact_runs(self, k: int, trial: DirichletTrial) -> list[int]:
        runs = []
        while k:
            runs.append(one_of_totals(self.ways(k), trial) + 1)
            k -= runs[-1]
        return runs

    def push(self, runs: list[int], room: float, trial: DirichletTrial) -> None:
        if sum(runs) > room:
            trial.bits = inf
        for j in runs:
            trial.todo += as_copies([self.items[j - 1].draw], j)

    def draw(self, trial: DirichletTrial) -> None:
        if self.poisson:
            while sum(runs := self.poisson_runs(trial)) < self.lo:
                pass
        else:
            runs = self.exact_runs(self.lo + bisect(self.odds, trial.random()), trial)
        self.push(runs, self.hi, trial)


def mark_multiset(law: MultisetLaw, trial: DirichletTrial) -> None:
    """A marked run, and a set of the other components."""
    marked = list(map(derived, law.runs))
    if law.poisson:
        j, runs = 0, list[int]()
        while j + sum(runs) < max(law.lo, 1):
            j, runs = one_of_totals(marked, trial) + 1, law.poisson_runs(trial)
    else:
        k = law.lo + one_of_totals(list(map(derived, law.sets[law.lo :])), trial)
        j = (
            one_of_totals([a * m for a, m in zip(marked, law.sets[k - 1 :: -1])], trial)
            + 1
        )
        runs = law.exact_runs(k - j, trial)
    law.push(runs, law.hi - j, trial)
    trial.todo += as_copies([law.items[j - 1].mark], j)


def logarithm_total(a: Total, lo: int, hi: float) -> Total:
    """The sum of A^k / k for k in lo..hi."""

    def term(k: int) -> Total:
        return Total(k * a.log - log(k), k * a.bits)

    if lo > hi or a.log == -inf:
        return NOTHING
    if hi == inf and a.log > -1.0:  # Further down, the terms fall quickly.
        words = sequence_total(a)
        whole = Total(log(words.log), words.bits / words.log)
        rest = all_but(whole, sum_of_totals([term(k) for k in range(1, lo)]))
        if rest:
            return rest
    last = min(hi, lo + (UNSEEN - log(-expm1(a.log))) / -a.log) if a.log < 0.0 else hi
    if last - lo > MOST_SET_TERMS:
        raise OutOfReachError("the bounds of a cycle take too many terms")
    return sum_of_totals([term(k) for k in range(lo, int(last) + 1)])


class CycleLaw:
    """The sum of phi(j)/j log 1/(1 - A(js)): a pattern of k components, written j times.

    A marked pattern is a marked component and a sequence. If j = 1, and there is a
    `chain`, that draws the part of the sequence which the lower bound does not need.
    """

    def __init__(
        self, items: list[ItemLaw], lo: int, hi: float, chain: ItemLaw | None = None
    ) -> None:
        self.items, self.lo, self.hi, self.chain = items, lo, hi, chain
        self.patterns = [
            logarithm_total(a.total, *self.lengths(j)) for j, a in enumerate(items, 1)
        ]
        if chain and self.patterns[0].log > -inf:
            a, whole = items[0].total, self.patterns[0].log
            bits = a.bits * exp(lo * a.log + chain.total.log - whole)
            self.patterns[0] = Total(whole, bits)
        self.parts = [
            scaled_total(total, rotations_of_order(j) / j)
            for j, total in enumerate(self.patterns, 1)
        ]
        self.total = sum_of_totals(self.parts)

    def lengths(self, j: int) -> tuple[int, float]:
        return -(-self.lo // j), self.hi // j if self.hi < inf else inf

    def length(self, j: int, order: int, trial: DirichletTrial) -> int:
        """k, with weight A^k / k, or at order 1 with weight A^k: by inversion."""
        a, pattern, (k, hi) = (
            self.items[j - 1].total,
            self.patterns[j - 1],
            self.lengths(j),
        )
        whole = pattern.log + (log(pattern.bits / a.bits) if order else 0.0)
        point = trial.random()
        while k < hi and k <= trial.limit + 1:  # Each at least doubles the size.
            point -= exp(k * a.log - whole) / k ** (1 - order)
            if point < 0.0:
                break
            k += 1
        return k

    @cached_property
    def odds(self) -> list[float]:
        return odds_of(self.parts)

    def draw(self, trial: DirichletTrial) -> None:
        j = bisect(self.odds, trial.random()) + 1
        trial.todo += as_copies([self.items[j - 1].draw] * self.length(j, 0, trial), j)


def mark_cycle(law: CycleLaw, trial: DirichletTrial) -> None:
    j = one_of_totals(list(map(derived, law.parts)), trial) + 1
    item = law.items[j - 1]
    if j == 1 and law.chain:
        others = [law.chain.draw, *[item.draw] * (law.lo - 1)]
    else:
        others = [item.draw] * (law.length(j, 1, trial) - 1)
    trial.todo += as_copies([*others, item.mark], j)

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
from specc.runtime.tables.series import rotations_of_order

# If a bound rules out more than this share, subtraction and rejection cost too much.
MOST_TOO_SHORT = 0.9
MOST_SET_TERMS = 10**6  # in a sum or a recurrence over the cardinalities
# A set whose mean is under a twentieth of this bound passes it less than once in e^64.
ROOMY_BOUND = 200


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
    bits = (whole.bits - share * part.bits) / (1 - share)
    return Total(whole.log + log1p(-share), bits)


class MultisetLaw:
    """exp(A(s) + A(2s)/2 + ...): a Poisson number of runs of equal components."""

    def __init__(self, items: list[ItemLaw]) -> None:
        self.items = items
        self.runs = [scaled_total(a.total, 1 / j) for j, a in enumerate(items, 1)]
        runs = sum_of_totals(self.runs)
        if runs.log > OVERFLOW_NATS / 2:
            raise DivergentError
        self.mean = exp(runs.log)
        self.total = Total(self.mean, self.mean * runs.bits)

    @cached_property
    def odds(self) -> list[float]:
        return odds_of(self.runs)

    @cached_property
    def goals(self) -> list[Any]:
        runs = [as_copies([item.draw], j) for j, item in enumerate(self.items, 1)]
        return [None, *[goal for (goal,) in runs]]

    def lengths(self, trial: DirichletTrial) -> list[int]:
        """Those of the runs, which arrive at exponential intervals."""
        lengths, odds, random = [], self.odds, trial.random
        left, room = self.mean, trial.limit + 1  # Each at least doubles the size.
        while (left := left + log(1.0 - random())) > 0.0 and room >= 0:
            lengths.append(bisect(odds, random()) + 1)
            room -= 1
        return lengths

    def draw(self, trial: DirichletTrial) -> None:
        trial.todo += map(self.goals.__getitem__, self.lengths(trial))


def mark_multiset(law: MultisetLaw, trial: DirichletTrial) -> None:
    """A marked run, and a set of the other components."""
    law.draw(trial)
    j = one_of_totals(list(map(derived, law.runs)), trial) + 1
    trial.todo += as_copies([law.items[j - 1].mark], j)


class BoundedSetLaw:
    """Sets of lo..hi components. `sets[k]` has k: k M_k = sum of A(js) M_(k - j).

    If the bounds rule out few sets, `free` draws without them until one is long enough.
    """

    def __init__(self, items: list[ItemLaw], lo: int, hi: float) -> None:
        self.items, self.lo, self.hi, self.sets = items, lo, hi, [NEUTRAL]
        while len(self.sets) < lo:
            self.add_cardinality()
        far = hi >= max(5 * len(items), ROOMY_BOUND) + 2 * lo
        if hi == inf or (far and items[0].total.log < log(ROOMY_BOUND / 20)):
            self.free: MultisetLaw | None = MultisetLaw(items)
            if total := all_but(self.free.total, sum_of_totals(self.sets[:lo])):
                self.total = total
                return
        self.free, top = None, -inf
        while len(self.sets) <= hi:
            self.add_cardinality()
            top = max(top, self.sets[-1].log)
            if self.sets[-1].log <= top - UNSEEN:
                break
        self.total = sum_of_totals(self.sets[lo:])

    def ways(self, k: int) -> list[Total]:
        return [a.total * self.sets[k - j] for j, a in enumerate(self.items[:k], 1)]

    def add_cardinality(self) -> None:
        k = len(self.sets)
        if k * min(k, len(self.items)) > MOST_SET_TERMS:
            raise OutOfReachError("the bounds of a set take too many terms")
        self.sets.append(scaled_total(sum_of_totals(self.ways(k)), 1 / k))

    def lengths(self, trial: DirichletTrial, order: int) -> list[int]:
        """Those of the runs. At order 1, the first is to be marked."""
        items = enumerate(self.items if order else (), 1)
        marked = [scaled_total(derived(a.total), 1 / j) for j, a in items]
        while self.free:
            lengths = [one_of_totals(marked, trial) + 1] if order else []
            lengths += self.free.lengths(trial)
            if sum(lengths) >= min(self.lo, trial.limit + 1):
                return lengths
        sets, lengths = self.sets[self.lo :], []
        k = self.lo + one_of_totals(list(map(derived, sets)) if order else sets, trial)
        ways = [a * rest for a, rest in zip(marked, self.sets[k - 1 :: -1])]
        while k:
            lengths.append(one_of_totals(ways or self.ways(k), trial) + 1)
            k, ways = k - lengths[-1], []
        return lengths

    def draw(self, trial: DirichletTrial, order: int = 0) -> None:
        lengths = self.lengths(trial, order)
        if not self.lo <= sum(lengths) <= self.hi:
            trial.bits = inf
        for i, j in enumerate(lengths):
            item = self.items[j - 1]
            trial.todo += as_copies([item.mark if i < order else item.draw], j)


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

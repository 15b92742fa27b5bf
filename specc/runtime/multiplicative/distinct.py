"""Sets without repeats: exp(A(s) - A(2s)/2 + A(3s)/3 - ...)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from math import exp, expm1, fsum, inf, log, log1p
from typing import Any

from specc.runtime.multiplicative.polya import ItemLaw, one_of_totals
from specc.runtime.multiplicative.primes import OutOfReachError
from specc.runtime.multiplicative.totals import (
    NATS_PER_BIT,
    NEUTRAL,
    NOTHING,
    OVERFLOW_NATS,
    UNSEEN,
    DivergentError,
    Total,
    atom_total,
    derived,
    scaled_total,
    sum_of_totals,
)
from specc.runtime.multiplicative.trials import (
    DirichletTrial,
    record_size,
    take_atom,
)
from specc.runtime.variates import poisson

RARE_BITS = 90.0  # A component of weight under 2^-90 is never drawn twice.
DOUBLE_NATS = 34.0  # A difference under e^-34 of its terms is all rounding error.
MOST_CANCELLED = 18.0  # nats: half the digits of a double
USUAL_COMPONENTS = 150.0  # the most, on average: sqrt(ln n) at the largest size


class ListedSetLaw:
    """The sets of a few objects, each (choices, atom), which are taken or left in turn.

    `rests[i][k]` is the total of the ways to finish from object i on, with k taken so
    far. Where only the lower bound matters, k stops there.
    """

    def __init__(
        self, objects: Sequence[Any], s: float, power: int, lo: int, hi: float
    ) -> None:
        self.objects, self.power = objects, power
        self.items = [atom_total(atom, s, power) for _, atom in objects]
        top = int(hi) if hi < len(objects) else lo
        self.after = [*range(1, top + 1), top + (hi < len(objects))]
        rest = [NEUTRAL if k >= lo else NOTHING for k in range(top + 1)]
        self.rests = [[*rest, NOTHING]]
        for item in reversed(self.items):
            last = self.rests[-1]
            rest = [last[k] + item * last[more] for k, more in enumerate(self.after)]
            self.rests.append([*rest, NOTHING])
        self.rests.reverse()
        self.total = self.rests[0][0]

    def draw(self, trial: DirichletTrial, order: int = 0) -> None:
        k = 0
        for (choices, atom), item, rest in zip(
            self.objects, self.items, self.rests[1:]
        ):
            left, taken = rest[k], rest[self.after[k]]
            ways = [left, item * taken]
            if order:
                ways = [derived(left), item * derived(taken), derived(item) * taken]
            way = one_of_totals(ways, trial)
            if way:
                trial.record.append(choices)
                take_atom(atom, self.power, trial)
                k, order = self.after[k], order and way == 1


class PowerSetLaw:
    """The sets of many possible components, which are drawn and then kept or not."""

    def __init__(self, items: list[ItemLaw], lo: int, hi: float) -> None:
        self.items, self.lo, self.hi = items, lo, hi
        totals = [item.total for item in items]
        self.first = first = totals[0].log
        self.thinned = lo <= 1 and hi == inf  # No law of the cardinality is needed.
        if first == -inf:
            self.total = NOTHING if lo else NEUTRAL
            return
        rising = hi == inf and totals[1:] and totals[-1].log >= totals[-2].log > -inf
        if rising or max([a.log for a in totals]) > OVERFLOW_NATS / 2:
            raise DivergentError
        if self.thinned:
            shares = [
                exp(a.log - first) / j * (-1) ** (j - 1)
                for j, a in enumerate(totals, 1)
            ]
            mean = exp(first) * fsum(shares)
            bits = fsum([share * a.bits for share, a in zip(shares, totals)])
            # Of the sets that are not empty, in units of A.
            rest = -expm1(-mean) / exp(first) if first > -UNSEEN else 1.0
            nonempty = Total(mean + first + log(rest), bits / rest)
            self.total = nonempty if lo else Total(mean, bits * exp(first))
            return
        # The multisets, which have the sign +1, bound the rounding errors.
        self.sets, self.cardinalities = self.by_cardinality(-1)
        exact = sum_of_totals(self.cardinalities)
        rough = sum_of_totals(self.by_cardinality(1)[1])
        self.cancelled = rough.log - exact.log
        lost = self.cancelled > DOUBLE_NATS
        self.total = Total(rough.log - DOUBLE_NATS, rough.bits) if lost else exact

    def by_cardinality(self, sign: int) -> tuple[list[float], list[Total]]:
        """The sets of each k components in units of A^k, and their totals from lo on.

        These are Newton's identities, and their derivatives.
        """
        first, sums, slopes = self.first, [], []
        for j, item in enumerate(self.items, 1):
            sums.append(sign ** (j - 1) * exp(item.total.log - j * first))
            slopes.append(sums[-1] * item.total.bits / j)
        top = min(self.hi, self.lo + UNSEEN + 3 * min(exp(first), USUAL_COMPONENTS))
        sets, totals = [1.0], [NEUTRAL]
        for k in range(1, int(top) + 1):
            slope = fsum([a * e for a, e in zip(slopes, reversed(sets))])
            sets.append(fsum([a * e for a, e in zip(sums, reversed(sets))]) / k)
            share = max(sets[k], exp(-OVERFLOW_NATS))
            bits = max(slope, 0.0) / share if sets[k] == share else 0.0
            totals.append(scaled_total(Total(k * first, bits), share))
        return sets, totals[self.lo :]


class Basket:
    """The components that a set has kept, and the one that it is looking at.

    `identity` gives equal keys to the records of equal components.
    """

    def __init__(
        self,
        trial: DirichletTrial,
        s: float,
        power: int,
        identity: Callable[..., Hashable],
    ) -> None:
        self.trial, self.s, self.power, self.identity = trial, s, power, identity
        self.kept: dict[int, list[list[Any]]] = {}  # the records, by size
        self.count, self.start, self.bits = 0, 0, 0.0

    def open(self, goal: Any) -> Any:
        self.start, self.bits = len(self.trial.record), self.trial.bits
        return goal

    def log_weight(self) -> float:
        """That of the new component, or minus infinity if it is too rare to matter."""
        trial, steps = self.trial, self.trial.record[self.start :]
        if self.s * (trial.bits - self.bits) >= RARE_BITS:
            return -inf
        for number in [number for number in trial.pending if number in steps]:
            trial.settle(number)
        atoms = [
            log(step[1]) - log(step[2]) for step in steps if isinstance(step, tuple)
        ]
        return self.power * sum(atoms) - self.s * NATS_PER_BIT * (
            trial.bits - self.bits
        )

    def close(self, log_weight: float, chance: float) -> bool:
        """Keep the new component with this chance, unless it is there already."""
        trial = self.trial
        if log_weight > -inf:
            steps = trial.record[self.start :]
            rivals = self.kept.setdefault(record_size(steps), [])
            if trial.random() >= chance or (
                rivals and self.identity(steps) in map(self.identity, rivals)
            ):
                del trial.record[self.start :]
                trial.bits = self.bits
                trial.work += len(steps)
                return False
            rivals.append(steps)
        self.count += 1
        return True


def thinned_components(law: PowerSetLaw, basket: Basket, order: int) -> Iterator[Any]:
    """A Poisson number of components. One of weight w is kept with log(1 + w) / w,
    unless it is there already, and so ends up there with w / (1 + w)."""
    rng, item, mean = basket.trial.rng, law.items[0], exp(law.first)
    while basket.count < order:
        yield basket.open(item.mark)
        weight = basket.log_weight()
        basket.close(weight, 1.0 / (1.0 + exp(weight)))
    while True:
        needed = basket.count < law.lo  # Then wait for the first arrival, given one.
        wait = -log1p(rng.random() * expm1(-mean)) if needed else 0.0
        for _ in range(needed + poisson(rng, max(mean - wait, 0.0))):
            yield basket.open(item.draw)
            weight = basket.log_weight()
            w = exp(weight)
            basket.close(weight, log1p(w) / w if w else 1.0)
        if basket.count >= law.lo:
            return


def counted_components(law: PowerSetLaw, basket: Basket, order: int) -> Iterator[Any]:
    """A cardinality, then each component, which is kept with the share of the sets
    that could follow it among all that could follow."""
    if law.cancelled > MOST_CANCELLED:
        raise OutOfReachError(
            "at this size, a PowerSet needs too many different components "
            "to be drawn accurately; ask for a larger size, or for fewer"
        )
    totals = list(map(derived, law.cardinalities)) if order else law.cardinalities
    wanted, sets, item = (
        law.lo + one_of_totals(totals, basket.trial),
        law.sets,
        law.items[0],
    )
    while basket.count < wanted:
        yield basket.open(item.mark if basket.count < order else item.draw)
        weight, without = basket.log_weight(), [1.0]
        for k in range(1, wanted - basket.count):
            without.append(sets[k] - exp(weight - law.first) * without[-1])
        if basket.close(weight, without[-1] / sets[len(without) - 1]):
            sets = without

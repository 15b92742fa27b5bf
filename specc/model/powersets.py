"""Unlabelled sets without repeats: exp(A(x) - A(x^2)/2 + A(x^3)/3 - ...)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import exp, fsum, inf, log, log1p
from typing import Any

from specc.model.classic import Steered, Trial
from specc.model.grammar import Node, Operand
from specc.model.graphs import postorder
from specc.model.lengths import SET, Length
from specc.model.process import Process
from specc.model.run import Run, Value
from specc.model.series import CLOSE, OPEN, Goal, Number, Plus, Series
from specc.model.symmetry import ROOMY, Unordered, sets_by_cardinality
from specc.model.tables import Tables, exactly
from specc.model.terms import (
    Capped,
    Const,
    NoTermError,
    Pick,
    Repeat,
    Solvable,
    Sum,
    Term,
)
from specc.model.unfolding import Expansion
from specc.model.walks import digest, preorder


class PowerSet(Unordered):
    """`kinds` bounds the number of different components that there are."""

    copied = True
    number = staticmethod(exactly)  # its series are alternating sums

    def __init__(self, item: Operand, lo: int = 0, hi: float = inf, kinds: float = inf):
        super().__init__(item, lo, hi)
        self.kinds = kinds

    def series(self, tables: Tables) -> Series:
        sets = sets_by_cardinality(self, tables, -1)
        return Subsets(self, tables.of(self.children[0]), sets)

    def term(self, terms: Expansion, power: int) -> Term:
        if power > 1 and power * self.lo > terms.powers:  # too many copies to matter
            return Sum([])
        needed = max(terms.powers // power, 1) if self.kinds == inf else self.kinds
        last = int(min(needed, self.hi))
        items = [terms.of(self.children[0], power * j) for j in range(1, last + 1)]
        return Thinned(self, items, power)


class Subsets(Series):
    """The series of a `PowerSet`, from `sets`: those of each number of components."""

    def __init__(self, node: PowerSet, item: Series, sets: list[Series]) -> None:
        super().__init__(Plus(*sets[node.lo :]), item, *sets)
        self.node = node

    def effort(self, size: int) -> float:
        return size * size * (1.0 + size / 250) / 2  # mostly that of a `Picker`

    def needs(self) -> Sequence[Series]:
        return self.children[:1]

    def steps(self, n: int, key: Any, tables: Tables) -> Sequence[Any]:
        def start(run: Run, todo: list[Any], out: list[Value]) -> None:
            todo.append(Picker(self, n, tables).propose)

        return [OPEN, start, CLOSE]


class Picker:
    """Draws a set of an exact size, one component at a time.

    `sets[k]` counts the sets of k more components that avoid those taken so far. The next
    component is the one that holds a marked atom: it is proposed as if it could be
    repeated, and accepted with the share of the remaining sets that avoid it too.
    """

    def __init__(self, subsets: Subsets, size: int, tables: Tables) -> None:
        self.node, self.item, self.tables = subsets.node, subsets.children[1], tables
        sets = subsets.children[2:]
        self.sets = [
            series.c[: size + 1] for series in sets[: max(size, self.node.lo) + 1]
        ]
        self.left, self.size = size, 0
        self.taken: list[tuple[int, Value]] = []

    def count(self, sets: list[list[Number]], size: int) -> Number:
        """The ways to finish with this size, once one more component is taken."""
        lo, hi = self.node.lo - len(self.taken) - 1, self.node.hi - len(self.taken) - 1
        last = min(int(hi), len(sets) - 1) if hi < inf else max(lo, 0)
        cards = range(max(lo, 0), last + 1)
        return sum([sets[k][size] for k in cards])

    def without(self, weight: Number, size: int, top: int) -> list[list[Number]]:
        """`sets` up to degree `top`, divided by 1 + weight x^size."""
        sets = [row[: top + 1] for row in self.sets]
        for k, row in enumerate(sets):
            if k or self.node.hi == inf:
                fewer = sets[max(k - 1, 0)]
                for n in range(size, top + 1):
                    row[n] -= weight * fewer[n - size]
        return sets

    def propose(self, run: Run, todo: list[Any], out: list[Value]) -> None:
        left = self.left
        if left:
            sizes = [s for s in range(1, left + 1) if self.item.c[s]]
            odds = [s * self.item.c[s] * self.count(self.sets, left - s) for s in sizes]
            top = max(odds)
            (self.size,) = run.rng.choices(sizes, [float(odd / top) for odd in odds])
            todo += self.judge, Goal(self.item, self.size, self.tables)

    def judge(self, run: Run, todo: list[Any], out: list[Value]) -> None:
        item, size, rest = self.node.children[0], self.size, self.left - self.size
        todo.append(self.propose)
        sets = self.without(self.weight_of(item, out[-1]), size, rest)
        rivals = [digest(item, value) for s, value in self.taken if s == size]
        share = float(self.count(sets, rest) / self.count(self.sets, rest))
        if (rivals and digest(item, out[-1]) in rivals) or run.rng.random() >= share:
            out.pop()
        else:
            self.taken.append((size, out[-1]))
            self.sets, self.left = sets, rest

    def weight_of(self, item: Node, value: Value) -> Number:
        weight = 1
        if self.tables.grammar.weighted and 2 * self.size <= self.left:
            for node, _ in preorder(item, value):
                weight *= self.tables.weight(node.weight)
        return weight


class Thinned(Steered, Repeat):
    """The term of a `PowerSet`. Its children are the component at x, x^2, x^3, ...

    A Poisson number of components is drawn. One of weight w is kept with probability
    log(1 + w)/w, unless it is there already, so it ends up there with w/(1 + w).
    """

    def __init__(self, node: PowerSet, items: list[Term], power: int) -> None:
        item, hi = Sum(items[:1]), min(node.hi, node.kinds)
        if ROOMY + 2 * node.lo <= hi < inf:  # Then it is passed under once in e^64.
            item, hi = Capped(items[0], hi / 8), inf
        super().__init__(item, SET, node.lo, hi)
        self.node, self.power = node, power
        self.children += items[1:]

    def by_cardinality(self, logs: Sequence[float], top: int) -> list[float]:
        """The sets of 0..top components, by Newton's identities."""
        sums = [exp(t) * (j % 2 or -1) for j, t in enumerate(logs[:top], 1)]
        sets = [1.0]
        for k in range(1, top + 1):
            sets.append(fsum([a * e for a, e in zip(sums, reversed(sets))]) / k)
        return sets

    def total(self, logs: Sequence[float], lo: int, hi: float) -> float:
        """The logarithm of the sets of lo..hi components."""
        if hi == inf and logs[1:] and inf > logs[-1] > max(logs[-2], 0.0) - 1e-12:
            raise NoTermError("a component of this PowerSet has weight 1 or more")
        if max(logs) > 700.0:
            return inf
        lo = max(lo, 0)
        if hi < inf:
            value = fsum(self.by_cardinality(logs, int(hi))[lo:]) if hi >= 0 else 0.0
            return log(value) if value > 0.0 else -inf
        whole = fsum([exp(t) / (j if j % 2 else -j) for j, t in enumerate(logs, 1)])
        head = fsum(self.by_cardinality(logs, lo)[:lo]) * exp(-max(whole, 0.0))
        return whole + log1p(-head) if head < 0.9 else self.total(logs, lo, lo + 40)

    def evaluate(self, logs: Sequence[float]) -> float:
        return self.total(logs, self.lo, self.hi)

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        # The other children are at higher powers, so no recursion runs through them.
        first = logs[0] + self.total(logs, self.lo - 1, self.hi - 1) - own
        return [exp(min(first, 700.0))] + [0.0] * (len(logs) - 1)

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return super().extreme(sizes[:1], pick)

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        raise NoTermError("a PowerSet cannot be pointed")

    def law(self, logs: Sequence[float]) -> Length:
        return Length(logs[0], SET, self.lo, inf)

    def overshoot(self, process: Process) -> float:
        below = postorder([self])
        consts = [term for term in below if isinstance(term, Const)]
        # An object must be known by its choices, for a repeat to be seen.
        hidden = any(c.source for c in consts)
        hidden |= any(isinstance(term, Solvable) for term in below)
        if self.lo > 1 or self.hi < self.node.kinds or hidden:
            raise NoTermError("this PowerSet has no Boltzmann sampler")
        if any(const.log_weight > 0.0 and not const.size for const in consts):
            return inf
        rate = max([process.weigh(c) / c.size for c in consts if c.size], default=0.0)
        return -130.0 / rate if rate < 0.0 else inf

    def steer(self, trial: Trial) -> Iterator[Term]:
        choice, record, rng = trial.process[self], trial.record, trial.run.rng
        item, place = self.children[0], len(record)
        record.append(choice[0])
        kept: list[tuple[int, int, int]] = []  # size, and where its outcomes lie
        while True:
            for _ in range(choice.law.draw(rng)):
                start, before = len(record), trial.size
                yield item
                found = trial.size - before, start, len(record)
                if self.survives(trial, found, kept):
                    kept.append(found)
                else:
                    trial.size = before
                    del record[start:]
            if len(kept) >= self.lo:
                record[place] = choice[len(kept)]
                return

    def survives(
        self,
        trial: Trial,
        found: tuple[int, int, int],
        kept: list[tuple[int, int, int]],
    ) -> bool:
        size, start, stop = found
        if stop - start > 2000:  # too many choices to repeat, or to weigh anything
            return True
        outcomes = trial.record[start:stop]
        weight = exp(sum([outcome.form.log_weight for outcome in outcomes]))
        if trial.run.rng.random() * weight > log1p(weight):
            return False
        rivals = [trial.record[a:b] for s, a, b in kept if s == size]
        if not rivals or outcomes in rivals:
            return not rivals
        item, node = self.children[0], self.node.children[0]
        keys = [digest(node, trial.replay.value(item, r)) for r in [outcomes, *rivals]]
        return keys[0] not in keys[1:]

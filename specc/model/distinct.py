"""Sets without repeats, where sizes multiply: exp(A(s) - A(2s)/2 + A(3s)/3 - ...)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from math import exp, expm1, fsum, inf, log, log1p, log2, prod
from typing import Any

from specc.model.branching import Growth, Move, Pending, Selective, exact_size
from specc.model.divisors import DivisorTables, chosen
from specc.model.factors import Among, Factor, NumberTerm
from specc.model.grammar import Alt, Atom, Node, OneOf, Prod, Seq
from specc.model.graphs import postorder
from specc.model.lengths import SET, Length
from specc.model.primality import OutOfReachError
from specc.model.run import Run, Value
from specc.model.series import CLOSE, OPEN, Goal, Number, Plus, Series
from specc.model.symmetry import Unordered, sets_by_cardinality, taken_or_left
from specc.model.tables import Tables
from specc.model.terms import Pick, Sum, Term
from specc.model.unfolding import Expansion
from specc.model.variates import Urn
from specc.model.walks import digest, preorder
from specc.model.zeta import LN2

MOST_LISTED = 500  # components, up to which a set takes or leaves each in turn
Listed = tuple[Value, int, float]  # an object, its size and its weight


class Distinct(Unordered):
    """A `PowerSet` of components whose sizes multiply."""

    copied = True

    def series(self, tables: Tables) -> Series:
        sets = sets_by_cardinality(self, tables, -1)
        return DistinctSeries(self, tables.of(self.children[0]), sets)

    def term(self, terms: Expansion, power: int) -> Term:
        objects = listed_objects(self.children[0])
        if objects is not None:
            items = [NumberTerm(Factor(v, k, weight=w), power) for v, k, w in objects]
            return taken_or_left(items, self.lo, self.hi)
        last = int(min(max(terms.powers // power, 1), self.hi))
        powers = [terms.of(self.children[0], power * j) for j in range(1, last + 1)]
        return DistinctTerm(self, power, powers)


def listed_objects(root: Node) -> list[Listed] | None:
    """Every object, if unions, products and sequences of atoms make only a few."""
    found: dict[Node, list[Listed]] = {}
    for node in postorder([root]):
        if not all(child in found for child in node.children):
            return None
        parts = [found[child] for child in node.children]
        if isinstance(node, Among):
            if node.endless:
                return None
            found[node] = [(node.value_of(k), k, node.weight) for k in node.listed]
        elif isinstance(node, Atom):
            found[node] = [(node.text, 1, node.weight)]
        elif isinstance(node, OneOf):
            found[node] = [entry for part in parts for entry in part]
        elif isinstance(node, (Prod, Alt)):
            found[node] = joined(node, product(*parts))
        elif isinstance(node, Seq) and node.hi <= MOST_LISTED:
            lengths = range(node.lo, int(node.hi) + 1)
            rows = (row for k in lengths for row in product(*parts, repeat=k))
            found[node] = joined(node, rows)
        else:
            return None
        if len(found[node]) > MOST_LISTED:
            return None
    return found[root]


def joined(node: Node, rows: Iterator[Sequence[Listed]]) -> list[Listed]:
    """The objects with these parts, up to the first that is one too many."""
    return [
        (
            node.join(None, [value for value, _, _ in row]),
            prod([size for _, size, _ in row]),
            prod([weight for _, _, weight in row], start=node.weight),
        )
        for row in islice(rows, MOST_LISTED + 1)
    ]


class DistinctTerm(Selective):
    """The term of a set with many possible components: these at s, 2s, 3s, ...

    At order 1, one component is drawn at order 1 itself, and the children go on with its
    terms. A component is taken back only if it is light, which bounds the waste.
    """

    def __init__(self, node: Distinct, power: int, items: list[Term]) -> None:
        super().__init__(Sum(items[:1]), SET, node.lo, node.hi)
        self.children += items[1:]
        self.node, self.power, self.copies, self.order = node, power, len(items), 0

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        twin: DistinctTerm = self.rebuilt([*self.children, *map(point, self.children)])
        twin.order = 1
        return twin

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        item = self.node.children[0]
        if pick is min and isinstance(item, Among):
            return self.power * sum(map(log2, islice(item.members(), self.lo)))
        return super().extreme(sizes[:1], pick)

    @property
    def thinned(self) -> bool:
        """Whether the bounds are too weak to need the odds of each cardinality."""
        return self.lo <= 1 and self.hi == inf

    def by_cardinality(self, logs: Sequence[float], sign: int = -1) -> list[float]:
        """The sets of 0, 1, 2, ... components by Newton's identities, in units of A^k.

        With the sign +1 they are the multisets, which bound the rounding errors.
        """
        first = logs[0]
        ratios = [exp(t - j * first) for j, t in enumerate(logs[: self.copies], 1)]
        sums = [ratio * sign**j for j, ratio in enumerate(ratios)]
        top = int(min(self.hi, self.lo + 40 + 3 * exp(min(first, 5.0))))
        sets = [1.0]
        for k in range(1, top + 1):
            sets.append(fsum([a * e for a, e in zip(sums, reversed(sets))]) / k)
        return sets

    def odds(self, logs: Sequence[float], sign: int = -1) -> dict[int, float]:
        """The log weight of each cardinality that the bounds allow."""
        sets, first = self.by_cardinality(logs, sign), logs[0]
        scale = logs[self.copies] - first if self.order else 0.0
        marked = [
            sign**j * exp(t - scale - (j + 1) * first) / (j + 1)
            for j, t in enumerate(logs[self.copies :])
        ]
        found = {}
        for k in range(max(self.lo, self.order), len(sets)):
            pairs = zip(marked, reversed(sets[:k]))
            weight = fsum([a * e for a, e in pairs]) if self.order else sets[k]
            found[k] = log(max(weight, 1e-300)) + k * first + scale
        return found

    def evaluate(self, logs: Sequence[float]) -> float:
        if logs[0] == -inf or (self.order and logs[self.copies] == -inf):
            return -inf if self.lo or self.order else 0.0
        own = logs[: self.copies]
        if max(logs) > 700.0 or (
            self.hi == inf and own[1:] and own[-1] >= own[-2] > -inf
        ):
            return inf
        if not self.thinned:
            exact, rough = (log_sum(self.odds(logs, sign)) for sign in (-1, 1))
            return max(exact, rough - 34.0)
        whole = alternating(own)
        if self.order:
            return (
                whole
                + log(alternating(logs[self.copies :], logs[self.copies]))
                + (logs[self.copies])
            )
        if not self.lo:
            return whole
        return whole + log(-expm1(-whole)) if whole > 1e-200 else own[0]

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        # No recursion runs through the other children, which are at higher powers.
        place, rest = self.copies * self.order, self.rebuilt(())
        rest.lo, rest.hi, rest.order = max(self.lo - 1, 0), self.hi - 1, 0
        shares = [0.0] * len(logs)
        shares[place] = exp(logs[place] + rest.evaluate(logs[: self.copies]) - own)
        return shares

    def steer(self, growth: Growth) -> Iterator[Term]:
        record, place = growth.record, len(growth.record)
        record.append(Move())
        basket = Basket(self.node.children[0], growth)
        logs = [growth.forks.logs[child] for child in self.children]
        yield from (self.thin if self.thinned else self.pick_each)(basket, logs)
        record[place] = Move(self.children[0], basket.count)

    def thin(self, basket: Basket, logs: list[float]) -> Iterator[Term]:
        """A Poisson number of components. One of weight w is kept with log(1 + w)/w,
        unless it is there already, and so ends up there with w/(1 + w)."""
        rng = basket.growth.run.rng
        while basket.count < self.order:
            yield basket.open(self.children[self.copies])
            basket.close(1.0 / (1.0 + basket.weight()))
        law = basket.growth.forks[self].law or Length(
            logs[0], SET, self.lo > self.order, inf
        )
        basket.growth.forks[self].law = law
        while True:
            for _ in range(law.draw(rng)):
                yield basket.open(self.children[0])
                weight = basket.weight()
                basket.close(log1p(weight) / weight if weight else 1.0)
            if basket.count >= self.lo:
                return

    def pick_each(self, basket: Basket, logs: list[float]) -> Iterator[Term]:
        """A cardinality, then each component, which is kept with the share of the sets
        that could follow it among all that could follow."""
        fork = basket.growth.forks[self]
        if fork.law is None:
            odds = self.odds(logs)
            total = log_sum(odds)
            if total < log_sum(self.odds(logs, 1)) - 18.0:
                raise OutOfReachError(
                    "at this size, a PowerSet needs too many different components "
                    "to be drawn accurately; ask for a larger size, or for fewer"
                )
            urn = Urn(list(odds), [exp(t - total) for t in odds.values()])
            fork.law = urn, self.by_cardinality(logs)
        urn, sets = fork.law
        wanted = urn.draw(basket.growth.run.rng)
        while basket.count < wanted:
            marked = basket.count < self.order
            yield basket.open(self.children[self.copies * marked])
            weight, without = basket.weight() * exp(-logs[0]), [1.0]
            for k in range(1, wanted - basket.count):
                without.append(sets[k] - weight * without[-1])
            if basket.close(without[-1] / sets[len(without) - 1]):
                sets = without


def alternating(logs: Sequence[float], unit: float = 0.0) -> float:
    """a1 - a2/2 + a3/3 - ..., from the logarithms of the terms."""
    return fsum([exp(t - unit) / (j if j % 2 else -j) for j, t in enumerate(logs, 1)])


def log_sum(logs: dict[int, float]) -> float:
    top = max(logs.values(), default=-inf)
    return top + log(fsum([exp(t - top) for t in logs.values()]) or 1.0)


class Basket:
    """The components that a set has kept, and the one that it is looking at."""

    def __init__(self, item: Node, growth: Growth) -> None:
        self.item, self.growth, self.count = item, growth, 0
        self.kept: dict[int, list[list[Move]]] = {}  # the steps of the light, by size
        self.start, self.bits, self.light = 0, 0.0, False

    def open(self, term: Term) -> Term:
        self.start, self.bits = len(self.growth.record), self.growth.bits
        return term

    def weight(self) -> float:
        """That of the new component; or 0, where it is too small to matter."""
        growth = self.growth

        def log_weight(steps: list[Move]) -> float:
            bits = growth.bits - self.bits
            return (
                sum([move.log_weight for move in steps]) - growth.forks.s * LN2 * bits
            )

        self.light = growth.forks.s * (growth.bits - self.bits) < 90.0
        if not self.light:
            return 0.0
        steps = growth.record[self.start :]
        for move in steps:
            if isinstance(move, Pending) and move in growth.pending:
                growth.settle(move)
        return exp(log_weight(steps))

    def close(self, chance: float) -> bool:
        """Keep the new component with this chance, unless it is there already."""
        growth = self.growth
        if self.light:
            steps = growth.record[self.start :]
            rivals = self.kept.setdefault(exact_size(steps), [])
            if growth.run.rng.random() >= chance or self.repeats(steps, rivals):
                del growth.record[self.start :]
                growth.bits = self.bits
                return False
            rivals.append(steps)
        self.count += 1
        return True

    def repeats(self, steps: list[Move], rivals: list[list[Move]]) -> bool:
        if not rivals or steps in rivals:
            return bool(rivals)
        keys = [digest(self.item, self.growth.value(some)) for some in [steps, *rivals]]
        return keys[0] in keys[1:]


class DistinctSeries(Series):
    """The series of a `Distinct`, from `sets`: those of each number of components."""

    def __init__(self, node: Distinct, item: Series, sets: list[Series]) -> None:
        super().__init__(Plus(*sets[node.lo :]), item, *sets)
        self.node = node

    def needs(self) -> Sequence[Series]:
        return self.children[:1]

    def steps(self, n: int, key: Any, tables: Any) -> Sequence[Any]:
        return [OPEN, DivisorPicker(self, n, tables).propose, CLOSE]


class DivisorPicker:
    """Draws a set whose size is one divisor, a component at a time.

    `sets[k]` counts the sets of k more components that avoid those taken so far. The next
    one holds a marked prime factor of the size: it is proposed as if it could be
    repeated, and accepted with the share of the remaining sets that avoid it too.
    """

    def __init__(
        self, series: DistinctSeries, index: int, tables: DivisorTables
    ) -> None:
        self.node, self.item, self.tables = series.node, series.children[1], tables
        self.sets = [row.c[: index + 1] for row in series.children[2:]]
        self.left, self.part = index, 0
        self.taken: set[bytes] = set()

    def finishes(self, sets: list[list[Number]], index: int) -> Number:
        """The ways to finish with this divisor, once one more component is taken."""
        lo, hi = (bound - len(self.taken) - 1 for bound in (self.node.lo, self.node.hi))
        first = int(max(lo, 0))
        return sum(
            [row[index] for row in sets[first : 1 + int(hi if hi < inf else first)]]
        )

    def propose(self, run: Run, todo: list[Any], out: list[Value]) -> None:
        left, lattice, item = self.left, self.tables.lattice, self.item
        if left:
            ways = [
                (lattice.depth(i) * item.c[i] * self.finishes(self.sets, left - i), i)
                for i in lattice.below(left)
                if item.c[i]
            ]
            self.part = chosen(run.rng, iter(ways), sum([weight for weight, _ in ways]))
            todo += self.judge, Goal(item, self.part, self.tables)

    def judge(self, run: Run, todo: list[Any], out: list[Value]) -> None:
        item, rest = self.node.children[0], self.left - self.part
        todo.append(self.propose)
        weights = [
            self.tables.weight(node.weight) for node, _ in preorder(item, out[-1])
        ]
        sets, key = self.without(prod(weights), rest), digest(item, out[-1])
        share = self.finishes(sets, rest) / self.finishes(self.sets, rest)
        if key in self.taken or run.rng.random() >= share:
            out.pop()
        else:
            self.taken.add(key)
            self.sets, self.left = sets, rest

    def without(self, weight: Number, top: int) -> list[list[Number]]:
        """`sets` at the divisors of `top`, for components other than the new one."""
        lattice, part = self.tables.lattice, self.part
        if not lattice.divides(part, top):
            return self.sets
        sets, cofactors = [row[: top + 1] for row in self.sets], lattice.below(
            top - part
        )
        for k, row in enumerate(sets):
            if k or self.node.hi == inf:
                fewer = sets[max(k - 1, 0)]
                for i in cofactors:
                    row[i + part] -= weight * fewer[i]
        return sets

"""The recursive method (Nijenhuis and Wilf) over the divisors of a number.

A divisor's index is its vector of exponents, read in a mixed radix, so indices add when
divisors multiply. Sets and cycles are marked at one of their size's prime factors.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, product
from math import gcd, inf, prod
from operator import itemgetter, mul
from random import Random
from typing import Any

from specc.runtime.multiplicative.trials import Derivation, as_copies
from specc.runtime.tables.series import all_divisors, rotations_of_order

FEW_DIVISORS = 32  # A row with no more entries but 0 is multiplied term by term.
CHOICE_BITS = 128  # A choice among fractions is right to within 2^-128.
PRODUCT_STEPS = 0.1  # for a term of a convolution, which runs without the interpreter
# Counts grow long: so many prime factors add a step to each term.
DEPTH_PER_STEP = 1500
FRACTION_STEPS = 20  # for each step on integers


class DivisorLattice:
    """The divisors of the product of primes[i] ** exponents[i].

    The class cannot tell the first `free` primes apart. Their exponents descend.
    """

    def __init__(
        self, primes: Sequence[int], exponents: Sequence[int], free: int
    ) -> None:
        radices = [exponent + 1 for exponent in exponents]
        self.primes, self.top = primes, prod(radices) - 1
        self.strides = [prod(radices[:i]) for i in range(len(radices))]
        self.vectors = [v[::-1] for v in product(*map(range, reversed(radices)))]
        # The first divisor with the same exponents as each, which has the same counts.
        self.twins = [
            sum(map(mul, self.strides, [*sorted(v[:free], reverse=True), *v[free:]]))
            for v in self.vectors
        ]

    def indices(self, numbers: Iterable[int]) -> Iterator[int]:
        """Of those that are among the divisors."""
        for number in numbers:
            index = 0
            for prime, stride, most in zip(self.primes, self.strides, self.vectors[-1]):
                while most and number % prime == 0:
                    number, index, most = number // prime, index + stride, most - 1
            if number == 1:
                yield index

    def divides(self, part: int, index: int) -> bool:
        return all(map(int.__le__, self.vectors[part], self.vectors[index]))

    def below(self, index: int) -> list[int]:
        """The divisors of a divisor, in order. Reversed, they are their cofactors."""
        found = [0]
        for exponent, stride in zip(self.vectors[index], self.strides):
            steps = range(0, (exponent + 1) * stride, stride)
            found = [step + i for step in steps for i in found] if exponent else found
        return found

    def depth(self, index: int) -> int:
        """The number of prime factors, with repeats."""
        return sum(self.vectors[index])


class DivisorRow(list[Any]):
    """The weight of a class at each divisor. `few` starts the list of those that are not 0.

    `dense` is the number of whole convolutions that each entry takes.
    """

    def __init__(self, tables: DivisorTables, dense: int = 0) -> None:
        self.tables, self.dense = tables, dense
        self.few: dict[int, None] = {}
        self.plain: list[Any] = []  # a copy, since a subclass of list is slow to read
        tables.rows.append(self)


class DivisorTables:
    """The rows that `rules(self)` makes and fills, for `power` copies of each object."""

    def __init__(self, lattice: DivisorLattice, rules: Any, power: int = 1) -> None:
        self.lattice, self.power, self.filled = lattice, power, 0
        self.rows: list[DivisorRow] = []
        self.family = {power: self}
        self.getter: tuple[int, Any] = 0, None
        self.rules = rules(self)

    def cost(self) -> float:
        """The steps that filling takes."""
        lattice, depth = self.lattice, self.lattice.depth(-1)
        own = [lattice.vectors[i] for i in set(lattice.twins)]
        pairs = sum([prod([exponent + 1 for exponent in vector]) for vector in own])
        dense = sum([row.dense for row in self.rows])
        steps = pairs * dense * (PRODUCT_STEPS + depth / DEPTH_PER_STEP)
        steps += (lattice.top + 1 + len(own) * (3 + len(lattice.primes))) * len(
            self.rows
        )
        return steps * (FRACTION_STEPS + depth if self.rules.fractional else 1)

    def fill(self, last: int) -> None:
        for row in self.rows:
            row += [0] * (last + 1 - len(row))
            row.plain += [0] * (last + 1 - len(row.plain))
        for n in range(self.filled, last + 1):
            twin = self.lattice.twins[n]
            if twin == n:
                self.rules.fill(n)
            for row in self.rows:
                row[n] = row.plain[n] = row[twin]
                if row[n] and len(row.few) <= FEW_DIVISORS:
                    row.few[n] = None
            self.filled = n + 1

    def parts(self, left: DivisorRow, right: DivisorRow, n: int) -> list[int] | None:
        """The divisors of n at which `left` may count in a product, if they are few."""
        if len(left.few) <= FEW_DIVISORS or not n:
            return [i for i in {**left.few, n: None} if self.lattice.divides(i, n)]
        if len(right.few) <= FEW_DIVISORS:
            return [n - i for i in self.parts(right, left, n) or ()]
        return None

    def convolution(self, left: DivisorRow, right: DivisorRow, n: int) -> Any:
        parts = self.parts(left, right, n)
        if parts is not None:
            return sum([left[i] * right[n - i] for i in parts])
        if self.getter[0] != n:
            self.getter = n, itemgetter(*self.lattice.below(n))
        left.plain[n], right.plain[n], at = left[n], right[n], self.getter[1]
        return sum(map(mul, at(left.plain), reversed(at(right.plain))))

    def splits(self, left: DivisorRow, right: DivisorRow, n: int) -> Iterator[Any]:
        """(weight, left's divisor) for the terms of that convolution."""
        parts = self.parts(left, right, n) or self.lattice.below(n)
        return ((left[i] * right[n - i], i) for i in parts)


def numbers_row(
    tables: DivisorTables, members: Iterable[int], without: Any = ()
) -> DivisorRow:
    """1 at the indices of `members`, but for the numbers left out."""
    row = DivisorRow(tables)
    row += [0] * (tables.lattice.top + 1)
    left_out = set(tables.lattice.indices(without))
    for i in members:
        row[i] = int(i not in left_out)
    return row


def exact_weight(numerator: int, denominator: int, power: int) -> Any:
    return (
        numerator if denominator == 1 else Fraction(numerator, denominator)
    ) ** power


def way_by_weight(
    rng: Random, ways: Iterable[tuple[Any, Any]], total: Any = None
) -> Any:
    """The key of one of the (weight, key): exactly, if the weights are integers."""
    if total is None:
        ways = list(ways)
        total = sum([weight for weight, _ in ways])
    if isinstance(total, int):
        point: Any = rng.randrange(total)
    else:
        point = total * Fraction(rng.getrandbits(CHOICE_BITS), 1 << CHOICE_BITS)
    return next(key for weight, key in ways if (point := point - weight) < 0)


class Descent(Derivation):
    """A draw from the tables, for the number that has these primes."""

    def __init__(self, rng: Random, lattice: DivisorLattice, primes: list[int]) -> None:
        super().__init__(rng)
        self.lattice, self.primes = lattice, primes

    def choose(self, *weights: Any) -> int:
        case: int = way_by_weight(self.rng, zip(weights, range(len(weights))))
        return case

    def divisor(self, n: int) -> int:
        return prod(map(pow, self.primes, self.lattice.vectors[n]))

    def then(self, *steps: Any) -> None:
        self.todo += reversed(steps)

    def run(self, goal: Any) -> list[Any]:
        goal(self.lattice.top, self)
        while self.todo:
            step = self.todo.pop()
            if callable(step):
                step(self)
            else:
                self.record.append(step)
        return self.record


class ProductRow(DivisorRow):
    def __init__(self, left: DivisorRow, right: DivisorRow, dense: bool) -> None:
        super().__init__(left.tables, dense)
        self.left, self.right = left, right

    def fill(self, n: int) -> None:
        self[n] = self.tables.convolution(self.left, self.right, n)

    def split(self, n: int, descent: Descent) -> tuple[int, int]:
        ways = self.tables.splits(self.left, self.right, n)
        part = way_by_weight(descent.rng, ways, self[n])
        return part, n - part


class CollectionRow(DivisorRow):
    """From lo to hi components, which `item` counts and `draw_item` draws."""

    def __init__(self, item: DivisorRow, draw_item: Any, lo: int, hi: float) -> None:
        self.place, self.lattice = len(item.tables.rows), item.tables.lattice
        super().__init__(item.tables)
        most = self.lattice.depth(-1)  # Each component holds a prime factor.
        self.item, self.draw_item = item, draw_item
        self.lo, self.hi = min(lo, most + 1), hi if hi < most else inf

    def roots(self, n: int) -> Iterator[tuple[int, Any]]:
        """Each j such that n is a j-th power, and this row for j copies of an object."""
        tables = self.tables
        for j in all_divisors(gcd(*self.lattice.vectors[n])) if n else ():
            power = tables.power * j if tables.rules.weighted else 1
            if power not in tables.family:
                other = DivisorTables(self.lattice, type(tables.rules), power)
                tables.family[power], other.family = other, tables.family
            if power > tables.power:
                tables.family[power].fill(n // j)
            yield j, tables.family[power].rows[self.place]

    def unmarked(self, marked: Any, n: int) -> Any:
        depth = self.lattice.depth(n)
        whole = isinstance(marked, int) and marked % depth == 0
        return marked // depth if whole else Fraction(marked, depth)


class SetRow(CollectionRow):
    """`sets[k]` has k components; or with no upper bound, k or more.

    A marked set is a run of j copies of a marked component, and a set of j fewer. Sets
    without repeats obey the same recurrence, with the `sign` -1 for each further copy.
    """

    def __init__(
        self, item: DivisorRow, draw_item: Any, lo: int, hi: float, sign: int = 1
    ) -> None:
        super().__init__(item, draw_item, lo, hi)
        self.sign, self.bounded = sign, self.hi < inf
        top = int(self.hi) if self.bounded else self.lo
        self.sets = [DivisorRow(self.tables, max(k, 1)) for k in range(top + 1)]
        # The marked runs of from so many to so many copies, and each k's kinds of run.
        spans: list[tuple[int, float]] = [(j, j) for j in range(1, top + 1)]
        last = spans if self.bounded else [(k, inf) for k in range(1, top + 1)]
        self.spans = [spans[: k - 1] + last[k - 1 : k] for k in range(1, top + 1)]
        self.spans.insert(0, [] if self.bounded else [(1, inf)])
        self.runs = {span: DivisorRow(self.tables) for span in chain(*self.spans)}

    def runs_at(self, n: int, first: int, last: float) -> Iterator[tuple[Any, Any]]:
        for j, row in self.roots(n):
            if first <= j <= last:
                marked = self.lattice.depth(n // j) * row.item[n // j]
                yield self.sign ** (j - 1) * marked, (j, row)

    def fill(self, n: int) -> None:
        for span, row in self.runs.items():
            row[n] = sum([weight for weight, _ in self.runs_at(n, *span)])
        for k, row in enumerate(self.sets):
            pairs = [(self.runs[s], self.sets[max(k - s[0], 0)]) for s in self.spans[k]]
            marked = sum([self.tables.convolution(*pair, n) for pair in pairs])
            row[n] = self.unmarked(marked, n) if n else int(k == 0)
        self[n] = sum([row[n] for row in self.sets[self.lo :]])


def draw_set_row(row: SetRow, n: int, descent: Descent) -> None:
    rng, splits = descent.rng, row.tables.splits
    k = row.lo + descent.choose(*[sets[n] for sets in row.sets[row.lo :]])
    while n:
        ways = (
            (weight, (i, span))
            for span in row.spans[k]
            for weight, i in splits(row.runs[span], row.sets[max(k - span[0], 0)], n)
        )
        i, span = way_by_weight(rng, ways, row.sets[k][n] * row.lattice.depth(n))
        j, copy = way_by_weight(rng, row.runs_at(i, *span))
        descent.todo += as_copies([partial(copy.draw_item, i // j)], j)
        n, k = n - i, max(k - j, 0)


def distinct_components(
    row: SetRow, n: int, descent: Descent, identity: Callable[..., Hashable]
) -> Iterator[Any]:
    """`sets[k]` counts the sets of k more components that avoid those taken so far.

    The next one holds a marked prime factor. It is proposed as if it could be repeated,
    and accepted with the share of the remaining sets that avoid it too.
    """
    lattice, item, record = row.lattice, row.item, descent.record
    sets, taken = [counts[: n + 1] for counts in row.sets], set[Hashable]()

    def finishes(sets: list[list[Any]], n: int) -> Any:
        first = max(row.lo - len(taken) - 1, 0)
        stop = int(row.hi) - len(taken) if row.bounded else first + 1
        return sum([counts[n] for counts in sets[first:stop]])

    while n:
        parts = [i for i in lattice.below(n) if item[i]]
        ways = [(lattice.depth(i) * item[i] * finishes(sets, n - i), i) for i in parts]
        part, start = way_by_weight(descent.rng, ways), len(record)
        yield partial(row.draw_item, part)
        key, rest, without = identity(record[start:]), n - part, sets
        if lattice.divides(part, rest):
            atoms = [step for step in record[start:] if isinstance(step, tuple)]
            weight = prod([exact_weight(a, b, row.tables.power) for _, a, b in atoms])
            without = [counts[: rest + 1] for counts in sets]
            for k in range(row.bounded, len(sets)):
                for i in lattice.below(rest - part):
                    without[k][i + part] -= weight * without[max(k - 1, 0)][i]
        if key in taken or descent.random() >= finishes(without, rest) / finishes(
            sets, rest
        ):
            del record[start:]
        else:
            taken.add(key)
            sets, n = without, rest


class CycleRow(CollectionRow):
    """A marked cycle is j copies of a word that starts with a marked component.

    `words[k]` has k + 1 components; and the last, with no upper bound, any more as well.
    """

    def __init__(self, item: DivisorRow, draw_item: Any, lo: int, hi: float) -> None:
        super().__init__(item, draw_item, lo, hi)
        top = int(self.hi) if self.hi < inf else self.lo
        self.shorter = [[k - 1] if k else [] for k in range(top)]
        if self.hi == inf:
            self.shorter[-1].append(top - 1)
        self.words = [DivisorRow(self.tables, len(ks)) for ks in self.shorter]

    def ways(self, n: int) -> list[tuple[Any, Any]]:
        return [
            (rotations_of_order(j) * words[n // j], (j, copy, k))
            for j, copy in self.roots(n)
            for k, words in enumerate(copy.words)
            if self.lo <= j * (k + 1) <= self.hi
        ]

    def fill(self, n: int) -> None:
        for row, ks in zip(self.words, self.shorter):
            row[n] = sum(
                [self.tables.convolution(self.words[k], self.item, n) for k in ks]
            )
        self.words[0][n] += self.lattice.depth(n) * self.item[n]
        self[n] = n and self.unmarked(sum([weight for weight, _ in self.ways(n)]), n)


def draw_cycle_row(row: CycleRow, n: int, descent: Descent) -> None:
    j, row, k = way_by_weight(descent.rng, row.ways(n))
    n, goals = n // j, []
    while n:  # Take off the last component.
        ways = [
            (weight, (shorter, i))
            for shorter in row.shorter[k]
            for weight, i in row.tables.splits(row.words[shorter], row.item, n)
        ]
        alone = (k == 0) * row.lattice.depth(n) * row.item[n]
        k, rest = way_by_weight(descent.rng, [*ways, (alone, (0, 0))])
        goals.append(partial(row.draw_item, n - rest))
        n = rest
    descent.todo += as_copies(goals, j)

"""The atoms of a class whose sizes multiply.

Nodes, series and terms measure a size n in bits, as log2 n. Sizes then add, the neutral
size is 0 and any other is at least 1, so the other constructors serve unchanged.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import takewhile
from math import exp, fsum, inf, log, log2

from specc.model.grammar import Atom
from specc.model.primality import TRIAL_BOUND, is_prime, primes_below
from specc.model.run import Value
from specc.model.series import Number, Series
from specc.model.tables import Tables
from specc.model.terms import Const, Pick, Term
from specc.model.unfolding import Expansion
from specc.model.zeta import (
    GIANT_BITS,
    LN2,
    giant_primes,
    power_sum,
    prime_zeta,
    zeta_tail,
)


class Among(Atom):
    """One of these numbers, which is its own size and value."""

    endless = False

    def __init__(self, *listed: int) -> None:
        super().__init__(None, 0)
        self.listed, self.lookup = listed, frozenset(listed)

    def holds(self, k: int) -> bool:
        return k in self.lookup

    def members(self) -> Iterator[int]:
        """In increasing order."""
        return iter(self.listed)

    def value_of(self, k: int) -> Value:
        return k

    @cached_property
    def head(self) -> list[int]:
        """The members that are drawn from a table."""
        return list(self.listed)

    @cached_property
    def head_bits(self) -> list[float]:
        return list(map(log2, self.head))

    def beyond(self, s: float, order: int) -> tuple[float, float]:
        """The total weight of the ordinary members past the head, and of the giants."""
        return 0.0, 0.0

    def series(self, tables: Tables) -> Series:
        return NumberSeries(self, tables.weight(self.weight))

    def term(self, terms: Expansion, power: int) -> Term:
        return NumberTerm(self, power)


class Factor(Among):
    """An atom of size k, whose value is its text."""

    def __init__(
        self, text: Value, k: int, *, weight: float = 1.0, key: str | None = None
    ) -> None:
        super().__init__(k)
        self.text, self.weight, self.key = text, weight, text if key is None else key

    def value_of(self, k: int) -> Value:
        return self.text


class Integers(Among):
    """Any positive integer but those listed."""

    endless = True
    odd = False  # whether the large members are
    table = 256  # the least bound on the head

    def __init__(self, without: Sequence[int] = ()) -> None:
        super().__init__(*without)

    def holds(self, k: int) -> bool:
        return k not in self.lookup

    def members(self) -> Iterator[int]:
        return filter(self.holds, range(1, 1 << 62))

    @cached_property
    def octave(self) -> int:
        """The head ends at 2^octave, well past the first member."""
        return (max(self.table, 16 * next(self.members())) - 1).bit_length()

    @cached_property
    def head(self) -> list[int]:
        return list(takewhile((1 << self.octave).__gt__, self.members()))

    def beyond(self, s: float, order: int) -> tuple[float, float]:
        start, giants = 1 << self.octave, zeta_tail(s, 1 << GIANT_BITS, order)
        missing = power_sum([k for k in self.listed if k >= start], s, order)
        return max(zeta_tail(s, start, order) - giants - missing, 0.0), giants


class Primes(Integers):
    """Any prime but those listed, which are primes."""

    odd = True
    table = TRIAL_BOUND

    def holds(self, k: int) -> bool:
        return k not in self.lookup and is_prime(k)

    @cached_property
    def head(self) -> list[int]:
        return [p for p in primes_below(1 << self.octave) if p not in self.lookup]

    def beyond(self, s: float, order: int) -> tuple[float, float]:
        ceiling = zeta_tail(s, 1 << self.octave, order)
        if ceiling <= 1e-17 * self.head[0] ** -s:
            return 0.0, 0.0
        known = power_sum([*self.head, *self.listed], s, order)
        giants = giant_primes(s, order)
        return min(max(prime_zeta(s, order) - known - giants, 0.0), ceiling), giants


class NumberSeries(Series):
    """The series of an atom. Its coefficient is `weight` at each member."""

    def __init__(self, node: Among, weight: Number) -> None:
        super().__init__()
        self.node, self.weight = node, weight

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return extreme_bits(self.node, pick)


def extreme_bits(node: Among, pick: Pick) -> float:
    if pick is min:
        return node.head_bits[0]
    return inf if node.endless else node.head_bits[-1]


class NumberTerm(Const):
    """`power` copies of an atom, each with weight k^-s; at order 1, times their bits."""

    def __init__(self, node: Among, power: int) -> None:
        super().__init__(None, node.head_bits[0] * power, log(node.weight) * power)
        self.node, self.power, self.order = node, power, 0

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return extreme_bits(self.node, pick) * self.power

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        twin = copy(self)
        twin.order = 1
        return twin

    def member_logs(self, s: float) -> list[float]:
        """Log weights: of the head's members, then of the two parts beyond it."""
        node, s = self.node, s * self.power
        logs = [-s * LN2 * bits for bits in node.head_bits]
        if self.order:
            logs = [t + log(b) if b else -inf for t, b in zip(logs, node.head_bits)]
        return logs + [log(w) if w else -inf for w in node.beyond(s, self.order)]

    def log_value(self, s: float) -> float:
        if self.node.endless and s * self.power <= 1.0:
            return inf
        logs = self.member_logs(s)
        top = max(logs)
        if top == -inf:
            return top
        scale = self.log_weight + self.order * log(self.power)
        return scale + top + log(fsum([exp(t - top) for t in logs]))


def weigh_dirichlet(s: float) -> Callable[[Const], float]:
    """For the solver: the logarithm of each constant's Dirichlet series at s."""
    return lambda c: c.log_value(s) if isinstance(c, NumberTerm) else c.log_weight

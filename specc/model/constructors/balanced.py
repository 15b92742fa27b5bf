"""Words and necklaces whose letters occur in a fixed ratio (Bodini and Jacquot 2008).

A turn is one share of each letter. M(p) is the number of words of p turns.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import repeat
from math import comb, factorial, inf, isqrt, prod
from typing import Any

from specc.model.constructors.necklaces import totient
from specc.model.grammar import Node, Operand
from specc.model.profiles import Profile
from specc.model.series import Number, Series
from specc.model.sized import Sized
from specc.model.tables import Tables
from specc.model.terms import Pick, Product, Term
from specc.model.unfolding import Expansion

STIRLING = (1188, -1680, 1260, -360, 12)  # the series of log n! has their inverses


def divisors_of(n: int) -> list[int]:
    small = [d for d in range(1, isqrt(n) + 1) if n % d == 0]
    return sorted({*small, *[n // d for d in small]})


def stirling_rest(n: Any, lib: Any) -> Any:
    """log n! - (n log n - n)"""
    if n < 40:
        return lib.log(factorial(n)) - n * lib.log(n) + n
    series, square = 0, lib.exp(-2 * lib.log(n))
    for denominator in STIRLING:
        series = series * square + 1 / denominator
    return lib.log(2 * lib.pi * n) / 2 + series / n


class Turns(Profile):
    """The words of each number of turns; if `cyclic`, over their length. With `periodic`,
    those that are a shorter word repeated get their due, as Burnside's lemma has it."""

    head = 64

    def __init__(self, shares: Sequence[int], cyclic: bool, periodic: bool) -> None:
        self.shares, self.beads = shares, sum(shares)
        self.cyclic, self.periodic = cyclic, periodic and len(shares) > 1
        self.exponent = (1 - len(shares)) / 2 - cyclic

    @classmethod
    def of(cls, shares: Sequence[int], cyclic: bool, labelled: bool) -> Turns:
        # Unlabelled, a necklace of one colour is the same thing as its word.
        cyclic = cyclic and (labelled or len(shares) > 1)
        return cls(shares, cyclic, cyclic and not labelled)

    def log_radius(self, lib: Any = math) -> Any:
        return sum([v * (lib.log(v) - lib.log(self.beads)) for v in self.shares])

    def log_words(self, turns: Any, lib: Any = math) -> Any:
        """log(M(p) r^p)"""
        letters = [stirling_rest(v * turns, lib) for v in self.shares]
        return stirling_rest(self.beads * turns, lib) - sum(letters)

    def repeats(self, turns: int, lib: Any = math) -> dict[int, Any]:
        """For each d, the logarithm of phi(d) M(p / d) r^p."""
        if not self.periodic:
            return {1: self.log_words(turns, lib)}
        rate = self.log_radius(lib)
        return {
            d: lib.log(totient(d))
            + self.log_words(turns // d, lib)
            + rate * (turns - turns // d)
            for d in divisors_of(turns)
        }

    def scaled(self, n: Any, residue: int, lib: Any = math) -> Any:
        if not n:
            return -inf if self.cyclic else 0.0
        total = self.log_words(n, lib)
        if self.periodic and n < self.head:  # Later, they are under 2^-64 of the whole.
            total += lib.log(
                sum([lib.exp(w - total) for w in self.repeats(n, lib).values()])
            )
        return total - lib.log(self.beads * n) if self.cyclic else total


class BalancedSeq(Node):
    """The words over these atoms, with so many `shares` of each in a turn."""

    def __init__(self, *letters: Operand, shares: Sequence[int]) -> None:
        super().__init__(*letters)
        self.shares = shares
        self.profiles: dict[bool, Turns] = {}

    def profile(self, labelled: bool) -> Turns:
        if labelled not in self.profiles:
            self.profiles[labelled] = Turns.of(self.shares, self.symmetric, labelled)
        return self.profiles[labelled]

    def words(self, turns: int) -> int:
        total, ways = 0, 1
        for share in self.shares:
            total += share * turns
            ways *= comb(total, share * turns)
        return ways

    def count(self, turns: int, labelled: bool) -> int:
        beads = sum(self.shares) * turns
        return self.words(turns) * (factorial(beads) if labelled else 1)

    def series(self, tables: Tables) -> Series:
        return Beads(self)

    def term(self, terms: Expansion, power: int) -> Term:
        labelled = terms.grammar.labelled
        atoms = [terms.of(atom, power) for atom in self.children]
        turn = Product(
            [a for atom, v in zip(atoms, self.shares) for a in repeat(atom, v)]
        )
        sized = Sized(turn, self.profile(labelled))
        sized.lo = int(self.symmetric)
        return sized


class BalancedCycle(BalancedSeq):
    symmetric = True

    def count(self, turns: int, labelled: bool) -> int:
        beads = sum(self.shares) * turns
        if labelled:
            return super().count(turns, labelled) // beads
        return (
            sum([totient(d) * self.words(turns // d) for d in divisors_of(turns)])
            // beads
        )


class Beads(Series):
    """The series of a balanced class, from its closed form."""

    def __init__(self, node: BalancedSeq) -> None:
        super().__init__()
        self.node, self.turn = node, sum(node.shares)

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(self.turn * self.node.symmetric, inf)

    def effort(self, size: int) -> float:
        return size * size / (500.0 * self.turn)

    def coefficient(self, n: int, tables: Tables) -> Number:
        node, turns = self.node, n // self.turn
        if n % self.turn:
            return 0
        weights = [
            tables.weight(a.weight) ** (v * turns)
            for a, v in zip(node.children, node.shares)
        ]
        return (
            node.count(turns, tables.grammar.labelled) * tables.unit(n) * prod(weights)
        )

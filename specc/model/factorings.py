"""Requests for sizes that multiply: from tables over divisors, or else by rejection."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import inf, log2, prod
from threading import RLock
from typing import NamedTuple

from specc.model.divisors import DivisorTables, Lattice, Signature
from specc.model.factors import Among
from specc.model.grammar import Grammar
from specc.model.landing import Dirichlet
from specc.model.primality import Allowance, OutOfReachError, factorization
from specc.model.run import Drawn, NoObjectError, Request, Run, remember
from specc.model.series import Number

MOST_DIGITS = 10_000  # of a size
MOST_DIVISORS = 2**18
# In steps of about a microsecond:
QUICK_TABLES = 5 * 10**4  # Tables this cheap are used before rejection is tried.
LARGEST_TABLES = 2 * 10**7
FACTORING = 5 * 10**6


def written(n: int) -> str:
    """A size for a message."""
    return str(n) if n < 10**40 else f"about {Decimal(n):.6g}"


def asked(lo: int, hi: int) -> str:
    if lo == hi:
        return f"size {written(lo)}"
    if written(lo) == written(hi):
        return f"a size within {written((hi - lo + 1) // 2)} of {written(hi)}"
    return f"a size from {written(lo)} to {written(hi)}"


class Inventory(NamedTuple):
    """The sizes in a window that objects have, and the running total of their weights."""

    sizes: list[int]
    sums: list[Number]
    tables: list[tuple[DivisorTables, list[int]]]  # for each size, with its primes

    def draw(self, run: Run) -> Drawn:
        point = self.sums[-1] * Fraction(run.rng.getrandbits(128), 2**128)
        place = bisect(self.sums, point)
        tables, primes = self.tables[place]
        return self.sizes[place], tables.draw(run, primes)


class Factored:
    """The recursive method, for each size of a window in turn.

    Work is charged whether or not it was done before, so that what is within reach, and
    with it what a seed gives, does not depend on earlier requests.
    """

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        atoms = [node for node in grammar.nodes if isinstance(node, Among)]
        self.dense = any(atom.endless for atom in atoms)
        self.named = sorted({k for atom in atoms for k in atom.listed} - {1})
        self.tables: dict[Signature, tuple[DivisorTables, float]] = {}

    @cached_property
    def landmark(self) -> int:
        """A multiple of every prime that the grammar can tell from the others."""
        return prod(self.named)

    @cached_property
    def rows(self) -> int:
        return len(DivisorTables(self.grammar, Lattice(Signature((), ()), [])).order)

    def candidates(self, lo: int, hi: int, allowance: Allowance) -> list[int]:
        """Every size in the window, or else the products of the grammar's numbers."""
        excuse = "the window holds too many sizes"
        if self.dense:
            allowance.spend(min(hi - lo + 1, 10**9) * 25, excuse)
            return list(range(lo, hi + 1))
        products = {1}
        for k in reversed(self.named):
            newest = products
            while newest:
                allowance.spend(len(newest) * (1 + hi.bit_length() / 4000), excuse)
                newest = {m for n in newest if (m := n * k) <= hi} - products
                products |= newest
        found = sorted([n for n in products if lo <= n <= hi])
        allowance.spend(len(found) * (25 + hi.bit_length()), excuse)
        return found

    def signature(self, n: int, allowance: Allowance) -> tuple[Signature, list[int]]:
        exponents = factorization(n, allowance, self.named)
        named = sorted([p for p in exponents if self.landmark % p == 0])
        free = sorted(exponents.keys() - named, key=lambda p: (-exponents[p], p))
        signature = Signature(
            tuple([exponents[p] for p in free]),
            tuple([(p, exponents[p]) for p in named]),
        )
        return signature, free + named

    def tables_for(
        self, signature: Signature, primes: list[int], allowance: Allowance
    ) -> DivisorTables:
        divisors = prod([exponent + 1 for exponent in signature.exponents])
        excuse = f"its {written(divisors)} divisors are too many for this class"
        allowance.spend(inf if divisors > MOST_DIVISORS else 0, excuse)
        allowance.spend((divisors + 10) * (self.rows + len(primes)), excuse)
        if signature not in self.tables:
            if sum([len(t.lattice.twins) for t, _ in self.tables.values()]) > 10**5:
                self.tables.clear()
            tables = DivisorTables(self.grammar, Lattice(signature, primes))
            self.tables[signature] = tables, tables.cost()
        tables, cost = self.tables[signature]
        allowance.spend(cost, excuse)
        return tables

    def inventory(self, lo: int, hi: int, budget: float) -> Inventory:
        """Raises `OutOfReachError`, before any table is filled, if it would take longer."""
        allowance, factoring = Allowance(budget), Allowance(min(budget, FACTORING))
        shared: dict[Signature, DivisorTables] = {}
        entries = []
        for n in self.candidates(max(lo, 1), hi, allowance):
            signature, primes = self.signature(n, factoring)
            if signature not in shared:
                shared[signature] = self.tables_for(signature, primes, allowance)
            entries.append((n, shared[signature], primes))
        entries = [entry for entry in entries if entry[1].total]
        return Inventory(
            [n for n, _, _ in entries],
            list(accumulate([tables.total for _, tables, _ in entries])),
            [(tables, primes) for _, tables, primes in entries],
        )

    def nearest(self, lo: int, hi: int, limit: int) -> Iterator[int]:
        """The sizes next to a window on either side, as far as they are quick to find."""
        for edge, side in ((lo, -1), (hi, 1)):
            width = 2 if self.dense else max(edge >> 10, 8)
            with suppress(OutOfReachError):
                while 1 <= edge + side <= limit:
                    first, last = sorted([edge + side, min(edge + side * width, limit)])
                    sizes = self.inventory(first, last, 6 * QUICK_TABLES).sizes
                    if sizes:
                        yield sizes[-1 if side < 0 else 0]
                        break
                    edge += side * width
                    width *= 4 if width <= hi else width


class Factorings:
    """The possible sizes of a multiplicative class, and the way to an object of one.

    `method` is "recursive" for tables alone, "rejection" for trials alone, or "auto".
    Either way, all the objects of a window are equally likely.
    """

    limit = 10**MOST_DIGITS

    def __init__(
        self, tables: Factored, trials: Dirichlet, method: str = "auto"
    ) -> None:
        self.tables, self.trials, self.method = tables, trials, method
        self.inventories: dict[tuple[int, int, float], Inventory | str] = {}
        self.lock = RLock()

    def inventory(self, lo: int, hi: int, budget: float) -> Inventory | str:
        """The window's sizes, or why they cannot be listed. Raises if there are none."""
        with self.lock:
            found = self.inventories.get((lo, hi, budget))
            if found is None:
                try:
                    found = self.tables.inventory(lo, hi, budget)
                except OutOfReachError as error:
                    found = str(error)
                remember(self.inventories, (lo, hi, budget), found)
            if isinstance(found, Inventory) and not found.sizes:
                raise self.emptiness(lo, hi)
            return found

    def emptiness(self, lo: int, hi: int) -> NoObjectError:
        plain = self.trials.oracle.plain
        sizes = list(map(written, self.tables.nearest(lo, hi, self.limit)))
        if sizes:
            offer = (
                f"sizes are {' and '.join(sizes)}"
                if sizes[1:]
                else f"size is {sizes[0]}"
            )
            return NoObjectError(f"no object has {asked(lo, hi)}; the nearest {offer}")
        for bound, bits in (("least", plain.least), ("most", plain.most)):
            if bits < inf and (bits > log2(max(hi, 1))) == (bound == "least"):
                size = Decimal(2) ** Decimal(min(bits, 3e6))
                offer = f"all sizes are at {bound} about {size:.6g}"
                return NoObjectError(f"no object has {asked(lo, hi)}; {offer}")
        return NoObjectError(f"no object has {asked(lo, hi)}")

    def needs_tables(self, lo: int, hi: int) -> bool:
        """Whether rejection is ruled out, or would wait for ever for so narrow a window."""
        if self.method != "auto":
            return self.method == "recursive"
        return lo == hi or (self.tables.dense and (hi - lo + 1) * 10**8 < hi)

    def check(self, lo: int, hi: int) -> None:
        plain = self.trials.oracle.plain
        if hi < 1 or log2(hi) < plain.least - 1e-6 or log2(lo or 1) > plain.most + 1e-6:
            raise self.emptiness(lo, hi)
        self.first_inventory(lo, hi)

    def first_inventory(self, lo: int, hi: int) -> Inventory | None:
        needed = self.needs_tables(lo, hi)
        found = self.inventory(lo, hi, LARGEST_TABLES if needed else QUICK_TABLES)
        if needed and isinstance(found, str):
            remedy = "allow a tolerance, such as 0.01"
            if self.method == "recursive":
                remedy = "use @method auto, with a tolerance such as 0.01"
            raise OutOfReachError(f"{asked(lo, hi)} is out of reach: {found}; {remedy}")
        return None if isinstance(found, str) else found

    def draw(self, run: Run, request: Request) -> Drawn:
        lo, hi = request.lo, request.hi
        found = self.first_inventory(lo, hi)
        if found and self.method != "rejection":
            with self.lock:
                return found.draw(run)

        # Rejection usually succeeds in its first round. If not, the window may be empty.
        usual = 10**6 + 4 * hi.bit_length() ** 2
        drawn = self.trials.search(run, request, usual)
        if drawn is None:
            larger = self.inventory(lo, hi, LARGEST_TABLES / 2)
            if isinstance(larger, Inventory) and self.method != "rejection":
                with self.lock:
                    return larger.draw(run)
            drawn = self.trials.search(run, request, 5 * 10**7 + 25 * usual)
        if drawn is None:
            raise NoObjectError(
                f"rejection found no object of {asked(lo, hi)} in {run.work} steps; "
                "there may be none, so widen the tolerance"
            )
        return drawn

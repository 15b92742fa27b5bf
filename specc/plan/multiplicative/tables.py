"""The recurrences that count a class at the divisors of a size, and the draws from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, prod
from typing import Any, NamedTuple

from specc.graphs import postorder
from specc.ir import nodes as ir
from specc.plan.multiplicative.classes import (
    Case,
    Class,
    Collection,
    Numbers,
    StandardForm,
    Union,
    inside,
    least_set,
)
from specc.plan.names import codes_of, identifiers
from specc.plan.plan import Section
from specc.runtime.multiplicative import divisors
from specc.runtime.multiplicative.inventory import Inventory, every_size, product_sizes

# Different ones in a size, about ln ln n: to tell which rows are sparse.
USUAL_PRIMES = 4


@dataclass(eq=False)
class Pair(Class):
    left: Class
    right: Class


class Term(NamedTuple):
    """A case of a union: a weight, times a row unless its size is 1.

    Each of `splits` is a row that divides the size in two. `steps` are each a "code", a
    "number" or a "class", its Python or its name, and which part of the size it takes.
    """

    weight: tuple[int, int]
    row: str
    splits: list[str]
    steps: list[tuple[str, str, int]]


class Row(NamedTuple):
    """`kind` is "union", "pair", or the name of an `ir.Kind` or `ir.Domain`."""

    name: str
    kind: str
    source: str = ""
    terms: Sequence[Term] = ()
    operands: Sequence[str] = ()
    dense: bool = False
    listed: tuple[int, ...] = ()
    bounds: tuple[int, float] = (0, inf)


@dataclass(frozen=True)
class Tables(Section):
    """`rows` are in the order to make them. `inner` are in the order to fill them at each
    divisor, and `outer` are needed only at the size itself."""

    template = "multiplicative/tables.py.j2"
    rows: list[Row]
    inner: list[Row]
    outer: list[Row]
    start: str
    weights: list[tuple[int, int]]  # all but 1
    named: list[int]
    dense: bool
    bits: tuple[float, float]
    drawn: bool
    numbered: bool  # whether the choices hold any number

    @property
    def fractional(self) -> bool:
        return any(denominator > 1 for _, denominator in self.weights)

    @property
    def distinct(self) -> bool:
        return any(row.kind == ir.Kind.POWERSET.name for row in self.rows)

    def inventory(self) -> Inventory:
        """What the module's tables will say, for the compiler's own use."""
        facts = {
            "part": self,
            "weighted": bool(self.weights),
            "fractional": self.fractional,
        }
        sizes = every_size if self.dense else product_sizes
        return Inventory(type("Counts", (Counts,), facts), self.named, sizes, self.bits)


class Counts:
    """The rows of `part`, filled by the runtime as the emitted code would have it."""

    part: Tables

    def __init__(self, tables: divisors.DivisorTables) -> None:
        self.tables, self.rows = tables, dict[str, Any]()
        for row in self.part.rows:
            self.rows[row.name] = self.made(row)
        self.start = self.rows[self.part.start]

    def made(self, row: Row) -> divisors.DivisorRow:
        tables, lattice = self.tables, self.tables.lattice
        operands = [self.rows[name] for name in row.operands]
        match row.kind:
            case "union":
                return divisors.DivisorRow(tables)
            case "pair":
                return divisors.ProductRow(operands[0], operands[1], row.dense)
            case "LISTED":
                return divisors.numbers_row(tables, lattice.indices(row.listed))
            case "INTEGERS":
                return divisors.numbers_row(tables, range(lattice.top + 1), row.listed)
            case "PRIMES":
                return divisors.numbers_row(tables, lattice.strides, row.listed)
            case "CYCLE":
                return divisors.CycleRow(operands[0], None, *row.bounds)
        sign = 1 if row.kind == "SET" else -1
        return divisors.SetRow(operands[0], None, *row.bounds, sign)

    def fill(self, n: int) -> None:
        part, rows, power = self.part, self.rows, self.tables.power
        for row in part.inner + part.outer * (n == self.tables.lattice.top):
            if row.kind == "union":
                rows[row.name][n] = sum(
                    divisors.exact_weight(*term.weight, power)
                    * (rows[term.row][n] if term.row else n == 0)
                    for term in row.terms
                )
            else:
                rows[row.name].fill(n)


class TablePlanner:
    def __init__(self, form: StandardForm) -> None:
        self.form, self.codes = form, codes_of(form.layout)
        self.pairs: dict[tuple[Class, Class], Pair] = {}
        self.sizes: dict[int, Numbers] = {}
        self.classes = postorder([form.start], self.below)
        self.names = identifiers({c: c.title for c in reversed(self.classes)})
        self.neutral = least_set(self.classes, self.is_neutral)
        builders = [c for c in self.classes if isinstance(c, Pair | Collection)]
        roots = [
            p
            for c in builders
            for p in ([c.left, c.right] if isinstance(c, Pair) else [c])
        ]
        self.inner = set(postorder(roots, self.below))
        # At how many divisors each is not 0, at most.
        self.spread: dict[Class, float] = {}
        for found in self.classes:
            self.spread[found] = self.spread_of(found)

    def tails(self, case: Case) -> list[Class]:
        """The product of the case's factors from each one on."""
        factors, size = case.factors, case.atom.size
        if size > 1:
            atom = Numbers("atom", ir.Domain.LISTED, (size,))
            factors.insert(0, self.sizes.setdefault(size, atom))
        tails = factors[-1:]
        for left in factors[-2::-1]:
            pair = Pair(f"{left.title} {tails[-1].title}", left, tails[-1])
            tails.append(self.pairs.setdefault((left, tails[-1]), pair))
        return tails[::-1]

    def below(self, found: Class) -> list[Class]:
        if isinstance(found, Union):
            return [row for case in found.cases for row in self.tails(case)[:1]]
        return [found.left, found.right] if isinstance(found, Pair) else inside(found)

    def is_neutral(self, found: Class, neutral: set[Class]) -> bool:
        """Whether it has an object of size 1."""
        if isinstance(found, Union):
            return any(neutral.issuperset(self.tails(case)[:1]) for case in found.cases)
        if isinstance(found, Numbers):
            listed = found.domain is ir.Domain.LISTED
            return (
                found.domain is not ir.Domain.PRIMES and (1 in found.listed) == listed
            )
        if isinstance(found, Collection):
            return not found.expr.lo
        return neutral.issuperset(self.below(found))

    def needs(self, found: Class) -> list[Class]:
        """The rows whose entry at a divisor counts towards its own at the same divisor."""
        if isinstance(found, Pair):
            sides = (found.left, found.right), (found.right, found.left)
            return [side for side, other in sides if other in self.neutral]
        return (
            []
            if isinstance(found, Collection) and found.expr.lo > 1
            else self.below(found)
        )

    def spread_of(self, found: Class) -> float:
        if isinstance(found, Numbers):
            endless = {ir.Domain.PRIMES: USUAL_PRIMES, ir.Domain.INTEGERS: inf}
            return endless.get(found.domain, len(found.listed))
        parts = [self.spread.get(part, inf) for part in self.below(found)]
        spread = prod(parts) if isinstance(found, Pair) else sum(parts, 1.0)
        return inf if isinstance(found, Collection) else float(spread)

    def term(self, case: Case) -> Term:
        tails, steps, place = self.tails(case), [], int(case.atom.size > 1)
        for part in case.parts:
            if isinstance(part, str):
                steps.append(("code", self.codes.spelled(part), 0))
            else:
                kind = "number" if isinstance(part, Numbers) else "class"
                steps.append((kind, self.names[part], place))
                place += 1
        names = [self.names[tail] for tail in tails]
        return Term(case.atom.step[1:], "".join(names[:1]), names[:-1], steps)

    def row(self, found: Class) -> Row:
        name = self.names[found]
        if isinstance(found, Union):
            return Row(name, "union", found.source, [self.term(c) for c in found.cases])
        if isinstance(found, Numbers):
            return Row(name, found.domain.name, listed=found.listed)
        operands = [self.names[part] for part in self.below(found)]
        if isinstance(found, Collection):
            expr = found.expr
            return Row(
                name, expr.kind.name, operands=operands, bounds=(expr.lo, expr.hi)
            )
        few = (
            min(self.spread[part] for part in self.below(found))
            <= divisors.FEW_DIVISORS
        )
        return Row(
            name, "pair", operands=operands, dense=found in self.inner and not few
        )

    def section(self, bits: tuple[float, float], drawn: bool) -> Tables:
        rows = {c: self.row(c) for c in self.classes}
        made = postorder(
            self.classes, lambda c: () if isinstance(c, Union) else self.below(c)
        )
        filled = [
            c for c in postorder(self.classes, self.needs) if not isinstance(c, Numbers)
        ]
        # A set that comes before its own components goes over its inner rows again.
        again = [
            c
            for i, c in enumerate(filled)
            if isinstance(c, Collection) and c.item in filled[i:]
        ]
        numbers = [c for c in self.classes if isinstance(c, Numbers)]
        weights = {term.weight for row in rows.values() for term in row.terms}
        return Tables(
            rows=[rows[c] for c in made],
            inner=[rows[c] for c in [*filled, *again] if c in self.inner],
            outer=[rows[c] for c in filled if c not in self.inner],
            start=self.names[self.form.start],
            weights=sorted(weights - {(1, 1)}),
            named=sorted({k for c in numbers for k in c.listed} - {1}),
            dense=any(c.domain is not ir.Domain.LISTED for c in numbers),
            bits=bits,
            drawn=drawn,
            numbered=bool(self.form.numbers),
        )

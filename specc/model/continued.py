"""The recursive method at any size, on tables continued by their asymptotic law.

At an algebraic singularity, a scaled coefficient is n^a times a series in 1/n (Flajolet
and Odlyzko 1990). A polynomial through the end of each table stands in for that series,
if a second one agrees with it. The cost of a draw then hardly depends on the grammar.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from math import cos, exp, gcd, inf, isclose, log, pi
from operator import mul
from threading import RLock
from typing import Any

from specc.model.menus import perform
from specc.model.recursive import Recursive
from specc.model.run import Drawn, Request, Run, collector_paused
from specc.model.series import Goal, Plus, Series, Times
from specc.model.tables import Tables

HEADS = (600, 1200, 2400)  # the lengths of table to try
HEAD_WORK = 3 * 10**7
AGREEMENT = 1e-9

Tail = tuple[float, Sequence[float]]  # a, and the polynomial from its highest term


class Endless(dict[int, float]):
    """A table, and beyond it a `Tail` for each residue that has objects."""

    def __init__(self, table: Sequence[float], period: int, tails: dict[int, Tail]):
        super().__init__(enumerate(table))
        self.period, self.tails = period, tails

    def __missing__(self, n: int) -> float:
        exponent, polynomial = self.tails.get(n % self.period, (0.0, ()))
        total, u = 0.0, 1.0 / n
        for coefficient in polynomial:
            total = total * u + coefficient
        return float(total * n**exponent)


def interpolated(xs: Sequence[float], ys: Sequence[float]) -> list[float]:
    """The polynomial through these points, highest term first, by Newton's form."""
    slopes, polynomial = list(ys), list[float]()
    for k in range(1, len(xs)):
        for i in range(len(xs) - 1, k - 1, -1):
            slopes[i] = (slopes[i] - slopes[i - 1]) / (xs[i] - xs[i - k])
    for x, slope in zip(reversed(xs), reversed(slopes)):
        polynomial = [
            a - x * b for a, b in zip([*polynomial, slope], [0.0, *polynomial])
        ]
    return polynomial


def exponent_of(table: Sequence[float], ns: Sequence[int]) -> float:
    slope = log(table[ns[-1]] / table[ns[-9]]) / log(ns[-1] / ns[-9])
    return round(4 * slope) / 4


def through(table: Sequence[float], ns: range, power: float, terms: int) -> list[float]:
    """A polynomial in 1/n for table[n] / n^power. Chebyshev's points keep it steady."""
    shares = [(1 - cos(pi * k / (terms - 1))) / 2 for k in range(terms)]
    wanted = [1 / (s / ns[0] + (1 - s) / ns[-1]) for s in shares]
    points = [ns[i] for i in sorted({round((n - ns[0]) / ns.step) for n in wanted})]
    return interpolated([1 / n for n in points], [table[n] / n**power for n in points])


def tail_of(table: Sequence[float], ns: range) -> Tail | None:
    """The law of the entries at `ns`, which are the end of one residue."""
    if len(ns) < 40 or not all(table[n] for n in ns):
        return None
    exponent = exponent_of(table, ns)
    fits = [through(table, ns, exponent, terms) for terms in range(4, 11)]
    gap, best = min((abs(a[-1] / b[-1] - 1), b) for a, b in zip(fits, fits[1:]))
    law = Endless((), 1, {0: (exponent, best)})
    faithful = all(
        isclose(law[n], table[n], rel_tol=1e-10) for n in [*ns[::7], *ns[-30:]]
    )
    return (exponent, best) if gap < AGREEMENT and faithful else None


def drift_of(table: Sequence[float]) -> float:
    """The d of a factor e^(dn), which a radius of few digits leaves in a table."""
    last = max([n for n, c in enumerate(table) if c], default=0)
    ns = range(last, last // 4, -12)[::-1]
    if len(ns) < 20 or not all(table[n] for n in ns):
        return 0.0
    *_, limit, slope = through(table, ns, exponent_of(table, ns) + 1, 9)
    return slope / limit if abs(slope) < 1e-9 * limit else 0.0


def endless(table: Sequence[float]) -> Endless | None:
    """None unless the table has died out, or follows a law along each residue."""
    top, first = len(table), len(table) // 5
    if max(table[-first:]) <= 1e-25 * max(table):
        return Endless(table, 1, {})
    sizes = [n for n in range(first, top) if table[n]]
    spacing = gcd(*[n - sizes[0] for n in sizes]) or top
    for period in [spacing * k for k in (1, 2, 3, 4, 6)]:
        starts = [n for n in range(first, first + period) if any(table[n::period])]
        tails = {n % period: tail_of(table, range(n, top, period)) for n in starts}
        if all(tails.values()):
            return Endless(table, period, {r: t for r, t in tails.items() if t})
    return None


def holds(series: Series, n: int, tables: Tables) -> bool:
    """Whether a coefficient is the sum of its choices, or both have died out."""
    total = sum([weight for weight, _ in series.choices(n, tables)])
    noise = 1e-25 * max(map(series.c.__getitem__, range(tables.degree)))
    return isclose(total, series.c[n], rel_tol=1e-8, abs_tol=noise)


def extend(tables: Tables, drift: float) -> bool:
    """Make every table endless, if each has a law and the laws solve the equations."""
    order, head = tables.order, tables.degree
    scales, short = [exp(-drift * n) for n in range(head + 1)], [s.c for s in order]
    longer: list[Any] = [endless(list(map(mul, table, scales))) for table in short]
    if not all(longer):
        return False
    for series, table in zip(order, longer):
        series.c = table
    checks = [(s, 2 * head + k) for s in order if s.most == inf for k in (0, 1)]
    checks += [(s, 10**8 + k) for s in order if isinstance(s, Plus) for k in range(12)]
    if all(holds(series, n, tables) for series, n in checks):
        return True
    for series, table in zip(order, short):
        series.c = table
    return False


class Continued:
    """Draws in time n log n, once a few tables are filled at the singularity."""

    def __init__(self, short: Recursive, radius: float) -> None:
        self.short, self.grammar, self.radius = short, short.grammar, radius
        self.rough = radius == float(f"{radius:.13g}")  # as a large system's is
        self.checked: dict[int, bool] = {}
        self.lock = RLock()

    def cost(self, size: int) -> float:
        """Microseconds for one draw and a share of the tables; inf if it is no use."""
        return self.setup / 4 + 5.0 * size if size > HEADS[0] else inf

    @cached_property
    def setup(self) -> float:
        usable = 0.0 < self.radius < inf and self.short.tables[0].number is float
        cost = self.short.cost(HEADS[0]) if usable else inf
        return cost if cost < HEAD_WORK else inf

    @cached_property
    def fitted(self) -> tuple[Series, Tables] | None:
        tables = Tables(self.grammar, float, self.radius)
        # Whatever starts or stops at some size must do so well within the tables.
        for head in HEADS:
            if 5 * tables.settled() < head and self.short.cost(head) < HEAD_WORK:
                with suppress(ArithmeticError, ValueError):
                    root = tables.series(self.grammar.start, head)
                    if extend(tables, drift_of(root.c) if self.rough else 0.0):
                        return root, tables
        return None

    def reaching(self, size: int) -> tuple[Series, Tables] | None:
        """The fitted tables, if their last long products still hold near this size."""
        far = 1 << size.bit_length() - 1
        with self.lock:
            if self.fitted and far not in self.checked:
                tables = self.fitted[1]
                products = [s for s in tables.order if isinstance(s, Times)]
                long = [s for s in products if min([c.most for c in s.children]) == inf]
                checks = [holds(s, far + k, tables) for s in long[-2:] for k in (0, 1)]
                self.checked[far] = all(checks)
            return self.fitted if self.checked.get(far) else None

    def draw(self, run: Run, request: Request) -> Drawn | None:
        """None if the coefficients follow no such law."""
        fitted = self.reaching(request.hi + 1)
        size = run.rng.randint(request.lo, request.hi)
        sizes = chain(range(size, request.hi + 1), range(request.lo, size))
        if fitted is None or not (
            size := next(filter(fitted[0].c.__getitem__, sizes), 0)
        ):
            return None
        if self.grammar.labelled:
            run.deal_labels(size)
        with collector_paused():
            return size, perform(run, Goal(fitted[0], size, fitted[1]))[0]

"""The recursive method: exact sizes from tables of coefficients, with no rejection."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from threading import RLock
from typing import Any

from specc.model.grammar import Grammar, Node
from specc.model.menus import perform
from specc.model.run import Drawn, NoObjectError, Request, Run, remember
from specc.model.series import Goal, Number, Series, Times
from specc.model.tables import Tables, exactly
from specc.model.variates import Urn

TABLE_WORK = 3 * 10**8  # microseconds of filling tables that one request may cost
WIDE = Context(prec=19, Emax=MAX_EMAX, Emin=MIN_EMIN)


def arithmetic(tables: Tables) -> AbstractContextManager[Any]:
    """The context for computing with these tables, whatever the caller's own is."""
    if tables.number is not Decimal:
        return nullcontext()
    return localcontext(WIDE)


class Recursive:
    """Samples by the recursive method, on floats scaled by x where their range allows.

    Elsewhere it uses decimals, or the kind of number that a constructor asks for.
    """

    def __init__(self, grammar: Grammar, x: float = 1.0) -> None:
        self.grammar = grammar
        asked = {node.number for node in grammar.nodes}
        kinds: list[Callable[[Any], Any]] = [float, Decimal]
        if asked != {float} or (grammar.weighted and grammar.symmetric):
            kinds = [exactly if exactly in asked else Decimal]
        self.tables = [Tables(grammar, k, x if k is float else 1) for k in kinds]
        self.windows: dict[tuple[Node, int, int], tuple[Tables, list[Goal]]] = {}
        self.laws: dict[float, Urn] = {}
        self.lock = RLock()

    def cost(self, size: int) -> float:
        """Roughly the microseconds that tables up to this size take to fill."""
        tables = self.tables[0]
        with self.lock:
            tables.prepare()
        terms = sum(
            min(size, *[c.most - c.least for c in series.children])
            for series in tables.order
            if isinstance(series, Times) and series.least <= size
        )
        rate = 0.02 if tables.number is float else 0.1
        if tables.number is exactly:
            rate *= (
                1.0 + size / 250 + 10 * size * self.grammar.weighted
            )  # long fractions
        return float(size * rate * terms + sum([s.effort(size) for s in tables.order]))

    def filled(self, node: Node, lo: int, hi: int) -> tuple[Tables, Series]:
        """The cheapest tables that give the sizes lo..hi to full precision."""
        for tables in self.tables[:-1]:
            try:
                series = tables.series(node, hi)
            except ArithmeticError:
                continue
            top = max(max(s.c[: hi + 1]) for s in tables.order)
            wanted = [c for c in series.c[lo : hi + 1] if c]
            if wanted and top < 1e100 and min(wanted) > 1e-100:
                return tables, series
        tables = self.tables[-1]
        with arithmetic(tables):
            return tables, tables.series(node, hi)

    def goals(self, node: Node, lo: int, hi: int) -> tuple[Tables, list[Goal]]:
        """A goal for each size in lo..hi that has an object."""
        found = self.windows.get((node, lo, hi))
        if found is None:
            if self.cost(hi) > TABLE_WORK:
                raise NoObjectError(
                    f"size {hi} is too large for the recursive method on this class; "
                    "ask for a smaller size, or see `specc analyze` for the other methods"
                )
            with self.lock:
                tables, series = self.filled(node, lo, hi)
            goals = [Goal(series, n, tables) for n in range(lo, hi + 1) if series.c[n]]
            found = remember(self.windows, (node, lo, hi), (tables, goals), 1024)
        return found

    def draw(self, run: Run, request: Request) -> Drawn:
        """An object whose size is uniform among those possible in the request."""
        start, lo, hi = self.grammar.start, request.lo, request.hi
        tables, goals = self.goals(start, lo, hi)
        if not goals:
            raise NoObjectError.of_size(lo, hi, self.nearest(lo, hi))
        goal = goals[int(run.rng.random() * len(goals))]
        if self.grammar.labelled:
            run.deal_labels(goal.size)
        if tables.number is not Decimal:
            return goal.size, perform(run, goal)[0]
        with arithmetic(tables):
            return goal.size, perform(run, goal)[0]

    def nearest(self, lo: int, hi: int) -> list[int]:
        sizes = [g.size for g in self.goals(self.grammar.start, 0, hi + 32)[1]]
        return [n for n in sizes if n < lo][-1:] + [n for n in sizes if n > hi][:1]

    def boltzmann(self, run: Run, x: float) -> Drawn:
        law = self.laws.get(x) or remember(self.laws, x, self.size_law(x))
        size = law.draw(run.rng)
        return self.draw(run, Request(size, size, size))

    def size_law(self, x: float) -> Urn:
        """The Boltzmann law of sizes. The tables must show the series to converge."""
        tables, top = self.tables[-1], 64
        while self.cost(top) < TABLE_WORK / 30:
            with self.lock, localcontext(WIDE):
                series = tables.series(self.grammar.start, top)
                coefficients = map(as_decimal, series.c[: top + 1])
                weights = [c * Decimal(x) ** n for n, c in enumerate(coefficients)]
                total = sum(weights)
                if sum(weights[top * 3 // 4 :]) * 10**18 < total:
                    return Urn(range(top + 1), [float(w / total) for w in weights])
            top += top // 2
        raise ValueError(f"the generating function converges too slowly at x = {x!r}")


def as_decimal(number: Number) -> Decimal:
    if isinstance(number, Fraction):
        return Decimal(number.numerator) / number.denominator
    return Decimal(number)

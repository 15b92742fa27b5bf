"""The recursive method: exact sizes from tables of coefficients, with no rejection."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from itertools import accumulate, islice
from threading import RLock
from typing import Any

from specc.runtime.grammar import Grammar, Node
from specc.runtime.run import Drawn, NoObjectError, Request, Run, Value, remember
from specc.runtime.series import OPEN, Close, Goal, Number, Series, Times
from specc.runtime.tables import Tables, exactly
from specc.runtime.variates import Urn

MENU_SIZES = 300  # Up to this size, the choices of a goal are worked out once and kept.
MENU_ENTRIES = 400  # Below this many, a menu also makes its entries' later choices.
TABLE_WORK = 3 * 10**8  # microseconds of filling tables that one request may cost
WIDE = Context(prec=19, Emax=MAX_EMAX, Emin=MIN_EMIN)


class Menu:
    """The step that picks among lists of steps, with cumulative probabilities `odds`."""

    __slots__ = ("entries", "odds", "ready")

    def __init__(self, entries: Sequence[tuple[float, Sequence[Any]]]) -> None:
        self.entries = entries
        self.odds = list(accumulate([share for share, _ in entries[:-1]]))
        self.ready: list[Sequence[Any] | None] = [None] * len(entries)

    def prepare(self, index: int) -> Sequence[Any]:
        """An entry's steps, reversed for the stack and with menus for its goals."""
        steps = [
            menu_for(step) if step.__class__ is Goal else step
            for step in reversed(self.entries[index][1])
        ]
        self.ready[index] = steps
        return steps


def share_of(weight: Number, total: Number) -> float:
    return float(weight / total)


def live_choices(goal: Goal) -> Iterator[tuple[Number, Any]]:
    return (c for c in goal.series.choices(goal.size, goal.tables) if c[0])


def simplified(steps: Sequence[Any]) -> list[Any]:
    """The same steps with forced choices made, and values that are known worked out."""
    todo, done, allowance = list(reversed(steps)), list[Any](), 64
    while todo:
        step = todo.pop()
        if step.__class__ is Goal and allowance:
            choices = list(islice(live_choices(step), 2))
            if len(choices) == 1:
                inner = step.series.steps(step.size, choices[0][1], step.tables)
                todo += reversed(inner)
                allowance -= 1
                continue
        if step.__class__ is Close and done:
            known = done[-1].__class__ is tuple
            if len(done) > known and done[-1 - known] is OPEN:
                values = done.pop() if known else ()
                done.pop()
                step = tuple(step.edit(list(values))) if step.edit else (values,)
        if step.__class__ is tuple and done and done[-1].__class__ is tuple:
            step = done.pop() + step
        done.append(step)
    return done


def opened(goal: Goal) -> list[tuple[float, Sequence[Any]]]:
    series, size, tables = goal.series, goal.size, goal.tables
    total = series.total(size)
    return [
        (share_of(weight, total), series.steps(size, key, tables))
        for weight, key in live_choices(goal)
    ]


def menu_for(goal: Goal) -> Menu:
    """A goal's menu. It settles as many choices with one draw as it has room for."""
    menu: Menu | None = goal.tables.menus.get((goal.series, goal.size))
    if menu is None:
        entries = []
        queue = opened(goal)
        room = (MENU_ENTRIES if goal.size < 10 else 2 * goal.size) - len(queue)
        for share, steps in queue:  # which grows meanwhile
            steps = simplified(steps)
            at = next((i for i, s in enumerate(steps) if s.__class__ is Goal), None)
            worthwhile = goal.size < 10 or share > 0.05
            if at is not None and room > 0 and worthwhile:
                inner = opened(steps[at])
                room -= len(inner)
                queue += [
                    (share * p, [*steps[:at], *s, *steps[at + 1 :]]) for p, s in inner
                ]
            else:
                entries.append((share, steps))
        menu = goal.tables.menus[goal.series, goal.size] = Menu(entries)
    return menu


def scan(run: Run, goal: Goal) -> Sequence[Any]:
    """Make a goal's choice by running through its weights."""
    series, size, tables = goal.series, goal.size, goal.tables
    total, rest, chosen = series.total(size), run.rng.random(), None
    for weight, key in series.choices(size, tables):
        if weight:
            chosen, rest = key, rest - share_of(weight, total)
            if rest < 0.0:
                break
    return series.steps(size, chosen, tables)


def perform(run: Run, goal: Goal) -> list[Value]:
    """Draw a fragment. A step is a goal or its menu, a tuple of values to add, `OPEN`
    and its `Close`, or else a function of the run, the steps to do and the values."""
    todo: list[Any] = [goal]
    out: list[Value] = []
    marks: list[int] = []
    random, pop = run.rng.random, todo.pop
    while todo:
        step = pop()
        kind = step.__class__
        if kind is Menu:
            index = bisect(step.odds, random())
            todo += step.ready[index] or step.prepare(index)
        elif kind is tuple:
            out += step
        elif step is OPEN:
            marks.append(len(out))
        elif kind is Close:
            mark, edit = marks.pop(), step.edit
            out[mark:] = edit(out[mark:]) if edit else (tuple(out[mark:]),)
        elif kind is not Goal:
            step(run, todo, out)
        elif step.size <= MENU_SIZES:
            todo.append(menu_for(step))
        else:
            todo += reversed(scan(run, step))
    return out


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
            rate *= 1.0 + size / 250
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
                    "ask for a smaller size, or give a tolerance under @method auto"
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
                    return Urn(range(top + 1), [share_of(w, total) for w in weights])
            top += top // 2
        raise ValueError(f"the generating function converges too slowly at x = {x!r}")


def as_decimal(number: Number) -> Decimal:
    if isinstance(number, Fraction):
        return Decimal(number.numerator) / number.denominator
    return Decimal(number)

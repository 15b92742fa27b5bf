"""Drawing from filled tables: the machine that runs steps, and its shortcuts."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import Any, NamedTuple

from specc.model.run import NoObjectError, Run, Value
from specc.model.series import CLOSE, OPEN, Close, Goal, Number

MENU_SIZES = 400  # Up to this size, the choices of a goal are worked out once and kept.
MENUS = 12_000  # about the most that one table should have
MENU_OBJECTS = 500  # A goal with no more objects than this gets an entry for each.
WIDE_SHARE = 0.20317  # In any other, only a choice that is likelier than this is cut.

# Values to add; for each tuple to open, its first values; other steps, last one first.
Ready = tuple[Sequence[Value], Sequence[Sequence[Value]], Sequence[Any]]


class Opened(NamedTuple):
    """The choices of one goal, among the steps that come before and after it."""

    before: Sequence[Any]
    goal: Goal
    after: Sequence[Any]


class Menu:
    """A goal's choices as stretches of the unit interval, so that one draw picks one.

    When first hit, a wide stretch is cut by the next choice that follows it. What a
    number leads to is the same whatever was cut before, so seeds replay.
    """

    __slots__ = ("table", "width")

    def __init__(self, goal: Goal) -> None:
        # Interpreters round differently, so no count or share may be on a threshold.
        total, unit = goal.series.total(goal.size), goal.tables.unit(goal.size)
        few = 7 * total < (7 * MENU_OBJECTS + 2) * unit
        self.width = (
            0.4937 / MENU_OBJECTS if few else WIDE_SHARE
        )  # the least that is cut again

        # Replaced whole, for the sake of threads: the ends of the stretches, what each
        # is ready to do, and until then the choice that it stands for.
        self.table: tuple[list[float], list[Ready | None], list[Any]]
        self.table = [1.0], [None], [None]
        self.cut(self.table, 0, Opened((), goal, ()))

    def cut(self, table: Any, at: int, opened: Opened) -> Any:
        ends, ready, choices = map(list, table)
        start, stop = ends[at - 1] if at else 0.0, ends[at]
        weights, keys = zip(*live_choices(opened.goal))
        sums = list(accumulate(weights))
        inner = [start + (stop - start) * float(s / sums[-1]) for s in sums[:-1]]
        ends[at:at] = [min(end, stop) for end in inner]
        ready[at:at] = [None] * len(inner)
        choices[at : at + 1] = [(opened, key) for key in keys]
        table = self.table = ends, ready, choices
        return table

    def prepare(self, number: float) -> Ready:
        table = self.table
        while True:
            ends, ready, choices = table
            at = bisect(ends, number)
            (before, goal, after), key = choices[at]
            inner = goal.series.steps(goal.size, key, goal.tables)
            steps = simplified([*before, *inner, *after])
            first = next((i for i, s in enumerate(steps) if s.__class__ is Goal), None)
            if first is None or ends[at] - (at and ends[at - 1]) < self.width:
                break
            if len(steps) > 60 or not has_menu(steps[first]):
                break
            opened = Opened(steps[:first], steps[first], steps[first + 1 :])
            table = self.cut(table, at, opened)
        found = ready[at] = made_ready(steps)
        return found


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
                step = tuple(step.edit(list(values)))
        if step.__class__ is tuple and done and done[-1].__class__ is tuple:
            step = done.pop() + step
        done.append(step)
    return done


def made_ready(steps: list[Any]) -> Ready:
    todo, heads = steps[::-1], [()]
    while todo and (todo[-1] is OPEN or todo[-1].__class__ is tuple):
        step = todo.pop()
        heads[-1:] = [heads[-1], ()] if step is OPEN else [heads[-1] + step]
    rest = [menu_for(s) if s.__class__ is Goal and has_menu(s) else s for s in todo]
    return heads[0], heads[1:], rest


def has_menu(goal: Goal) -> bool:
    """In a large grammar, only the smallest goals come up often enough to repay one."""
    size = goal.size
    return size <= 20 or size <= min(MENU_SIZES, MENUS // len(goal.tables.order))


def menu_for(goal: Goal) -> Menu:
    menus, key = goal.tables.menus, (goal.series, goal.size)
    menu: Menu = menus.get(key) or menus.setdefault(key, Menu(goal))
    return menu


def scan(run: Run, goal: Goal) -> Sequence[Any]:
    """Make a goal's choice by running through its weights."""
    series, size, tables = goal.series, goal.size, goal.tables
    total = series.total(size)
    for _ in range(20):  # The weights may add up to a little more or less than that.
        rest = run.rng.random() * 1.000001
        for weight, key in series.choices(size, tables):
            if weight:
                rest -= float(weight / total)
                if rest < 0.0:
                    return series.steps(size, key, tables)
    raise NoObjectError(f"the tables have lost their precision at size {size}")


def perform(run: Run, goal: Goal) -> list[Value]:
    """Draw a fragment. A step is a goal or its menu, a tuple of values to add, `OPEN`
    and its `Close`, or else a function of the run, the steps to do and the values."""
    todo: list[Any] = [goal]
    out: list[Value] = []  # the values since the last `OPEN`
    outer: list[list[Value]] = []
    random = run.rng.random
    while todo:
        step = todo.pop()
        if step is CLOSE:
            value, out = tuple(out), outer.pop()
            out.append(value)
        elif step.__class__ is Menu:
            ends, ready, _ = step.table
            number = random()
            values, heads, rest = ready[bisect(ends, number)] or step.prepare(number)
            out += values
            if rest:
                todo += rest
                for head in heads:
                    outer.append(out)
                    out = [*head]
        elif step.__class__ is tuple:
            out += step
        elif step is OPEN:
            outer.append(out)
            out = []
        elif step.__class__ is Close:
            values, out = step.edit(out), outer.pop()
            out += values
        elif step.__class__ is not Goal:
            step(run, todo, out)
        elif has_menu(step):
            todo.append(menu_for(step))
        else:
            todo += reversed(scan(run, step))
    return out

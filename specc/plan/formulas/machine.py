"""A small system as a pushdown machine, whose tasks are its random decisions.

All that follows from a decision is done with it: products are written in place, and the
size grows at once by the least that the new tasks must add. So a draw is abandoned as
soon as it is sure to pass its limit.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from math import inf

from specc.ir import nodes as ir
from specc.plan.layout import Layout
from specc.plan.names import written_in

MOST_STEPS = 12  # that follow from one decision: about a line of code

Step = str | ir.Union | ir.Collection  # codes to write, or a decision to make


class TooLongError(Exception):
    """One decision leads to more steps than code can show."""


@dataclass(frozen=True)
class Move:
    """Write `codes`, add `growth` to the least size, and take `steps` in their order."""

    codes: str
    growth: int
    steps: tuple[Step, ...]


class Machine:
    """`moves` has each task's outcomes. A counted collection has one, for a component.

    The task of an unbounded sequence is only to decide, past its least number of
    components, whether one more follows.
    """

    def __init__(self, system: ir.System, layout: Layout) -> None:
        self.system, self.layout = system, layout
        self.steps = cache(self.steps_of)
        self.start = move(self.steps(system.root), self.least(system.root))
        self.moves: dict[ir.Union | ir.Collection, list[Move]] = {}
        for rule in system.rules.values():
            for expr in written_in(rule.body):
                if isinstance(expr, ir.Union | ir.Collection) and is_task(expr):
                    self.moves[expr] = self.outcomes(expr)

    def least(self, expr: ir.Expr) -> int:
        return int(self.system.sizes[expr].least)

    def steps_of(self, expr: ir.Expr) -> tuple[Step, ...]:
        prefix, parts = self.layout.prefix(expr), expr.children
        last: Step = self.layout.suffix(expr)
        if isinstance(expr, ir.Union | ir.Collection) and is_task(expr):
            parts, last = [], expr
        if isinstance(expr, ir.Collection) and not is_counted(expr):
            parts = expr.children * expr.lo
        return joined([prefix, *(s for part in parts for s in self.steps(part)), last])

    def outcomes(self, task: ir.Union | ir.Collection) -> list[Move]:
        if isinstance(task, ir.Union):
            least = self.least(task)
            return [move(self.steps(c), self.least(c) - least) for c in task.children]
        steps, growth = self.steps(task.children[0]), self.least(task.children[0])
        if is_counted(task):
            return [Move("", growth, steps)]
        return [move((*steps, task), growth), Move(self.layout.suffix(task), 0, ())]


def is_task(expr: ir.Union | ir.Collection) -> bool:
    return len(expr.children) > 1 if isinstance(expr, ir.Union) else expr.lo < expr.hi


def is_counted(expr: ir.Expr) -> bool:
    """Whether it is a collection whose number of components is drawn all at once."""
    if not isinstance(expr, ir.Collection) or expr.lo == expr.hi:
        return False
    return expr.hi < inf or expr.kind is not ir.Kind.SEQUENCE


def joined(steps: Iterable[Step]) -> tuple[Step, ...]:
    """With neighbouring codes made one step."""
    found: list[Step] = []
    for step in filter(None, steps):
        if isinstance(step, str) and found and isinstance(last := found[-1], str):
            found[-1] = last + step
        else:
            found.append(step)
    if sum(len(s) if isinstance(s, str) else 1 for s in found) > MOST_STEPS:
        raise TooLongError
    return tuple(found)


def move(steps: tuple[Step, ...], growth: int) -> Move:
    if steps and isinstance(codes := steps[0], str):
        return Move(codes, growth, steps[1:])
    return Move("", growth, steps)

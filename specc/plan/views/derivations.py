"""A small class of sums, products and sequences as a table that lists its objects.

A stream with no repeats lists the objects once that is quicker than drawing them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from specc.ir import nodes as ir
from specc.plan.layout import Layout

# Past any of these, the table would add more to a module than it is worth.
MOST_ROWS = 40
MOST_STEPS = 100  # in one case
MOST_LETTERS = 256  # in one class of characters

# What has a row: a union or a class of letters; a list, with its length so far; or codes.
Choice = ir.Expr | tuple[ir.Collection, int] | str
Step = Choice | int  # or so many atoms
Case = tuple[Sequence[str], int, tuple[int, ...]]


class Derivations(NamedTuple):
    """The `rows` are as `derivations` takes them, and `least` is the least size."""

    rows: list[list[Case]]
    least: int


class TooLargeError(Exception):
    pass


def is_listable(system: ir.System) -> bool:
    """Whether its objects are equally likely, and each has one string of choices."""

    def is_plain(expr: ir.Expr) -> bool:
        match expr:
            case ir.Collection():
                return expr.kind is ir.Kind.SEQUENCE
            case ir.Text():
                return not expr.filtered
            case ir.Atom():
                return not expr.drawn
        return isinstance(expr, ir.Ref | ir.Product | ir.Alternative | ir.Union)

    settings = system.settings
    weighted = settings.weight or settings.frequency or settings.cover
    plain = not (weighted or settings.labelled or settings.multiplicative)
    return plain and all(map(is_plain, system.exprs))


def steps_of(expr: ir.Expr, layout: Layout) -> list[Step]:
    """Its codes, atoms and open choices, left to right."""
    steps: list[Step] = []
    todo: list[ir.Expr | str] = [expr]
    while todo:
        part = todo.pop()
        if isinstance(part, str):
            steps.append(part)
        elif isinstance(part, ir.Atom):
            steps += [part] if part.letters else [layout.prefix(part), part.size]
        else:
            steps.append(layout.prefix(part))
            todo.append(layout.suffix(part))
            if isinstance(part, ir.Union):
                steps.append(part)
            elif isinstance(part, ir.Collection):
                steps.append((part, 0))
            else:
                todo += reversed(part.children)
        if len(steps := list(filter(None, steps))) + len(todo) > MOST_STEPS:
            raise TooLargeError
    return steps


def cases_of(choice: Choice, layout: Layout) -> Iterator[list[Step]]:
    if isinstance(choice, str):
        yield [choice]
    elif isinstance(choice, tuple):
        each, had = choice
        if had >= each.lo:
            yield []
        if had < each.hi:
            more = had + 1 if each.hi < inf else min(had + 1, each.lo)
            yield [*steps_of(each.children[0], layout), (each, more)]
    elif isinstance(choice, ir.Atom):
        if sum(hi - lo + 1 for lo, hi in choice.letters) > MOST_LETTERS:
            raise TooLargeError
        for lo, hi in choice.letters:
            for point in range(lo, hi + 1):
                yield [chr(point), 1]
    else:
        yield from (steps_of(case, layout) for case in choice.children)


def table_of(
    system: ir.System, layout: Layout
) -> list[dict[tuple[int, ...], list[str]]]:
    """For each row, the codes that lead to each (atoms, further rows...)."""
    rows: list[dict[tuple[int, ...], list[str]]] = []
    choices: list[Choice] = []

    def number(choice: Choice) -> int:
        if choice not in choices:
            choices.append(choice)
        if len(choices) > MOST_ROWS:
            raise TooLargeError
        return choices.index(choice)

    start = steps_of(system.root, layout)
    alone = start == [system.root]  # If not, the start has a row with one case.
    number(system.root if alone else "")
    while len(rows) < len(choices):
        choice = choices[len(rows)]
        rows.append({})
        for steps in cases_of(choice, layout) if choice else [start]:
            parts = [step for step in steps if not isinstance(step, int)]
            codes = ""
            while parts and isinstance(first := parts[0], str):
                codes, parts = codes + first, parts[1:]
            atoms = sum(step for step in steps if isinstance(step, int))
            rows[-1].setdefault((atoms, *map(number, parts)), []).append(codes)
    return rows


def derivations_of(system: ir.System, layout: Layout) -> Derivations | None:
    if not is_listable(system):
        return None
    try:
        table = table_of(system, layout)
    except TooLargeError:
        return None
    least = [inf] * len(table)

    def size(atoms: int, *parts: int) -> float:
        return atoms + sum(least[part] for part in parts)

    for _ in table:
        least = [min(size(*case) for case in row) for row in table]

    def spelled(options: list[str]) -> Sequence[str]:
        return "".join(options) if set(map(len, options)) == {1} else options

    rows = [
        [(spelled(row[case]), int(size(*case) - own), case[1:]) for case in row]
        for row, own in zip(table, least)
    ]
    return Derivations(rows, int(least[0]))

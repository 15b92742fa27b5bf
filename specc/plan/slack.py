"""What a module needs for `slack`: the targets, and the counts that can occur."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from specc.ir import nodes as ir
from specc.plan.plan import Section

Vector = tuple[int, ...]  # a size, and the count of each key that has a frequency

# The lattice is left out past so many entries of vectors, which take a few seconds.
MOST_ENTRIES = 3 * 10**6


@dataclass(frozen=True)
class Slack(Section):
    """Trials build whole objects, but where the family has made them `on_counts`."""

    template = "additive/slack.py.j2"
    frequencies: dict[str, tuple[int, int]]
    lattice: list[Vector]  # empty if it rules nothing out
    on_counts: bool
    least: int | None  # the least size, if every larger one has objects too


def slack_for(system: ir.System, on_counts: bool) -> Slack:
    frequency = sorted(system.settings.frequency.items())
    fractions = {key: share.value.as_integer_ratio() for key, share in frequency}
    known = len(system.exprs) * len(fractions) <= MOST_ENTRIES and not any(
        isinstance(expr, ir.Hadamard) for expr in system.exprs
    )
    lattice = lattice_of(system, [*fractions]) if known else []
    if len(lattice) > len(fractions) + 1 and all(
        abs(step[i]) == 1 for i, step in enumerate(lattice[1:])
    ):
        lattice = []  # It holds every vector.
    least, step = system.sizes[system.root].regular or (0, 0)
    return Slack(fractions, lattice, on_counts, least if step == 1 else None)


def lattice_of(system: ir.System, keys: list[str]) -> list[Vector]:
    """One object's vector, and a basis of the steps from it to that of any other."""
    some: dict[ir.Expr, Vector] = {}
    zero = (0,) * (len(keys) + 1)

    def total(terms: Iterable[tuple[int, Vector]], start: Vector = zero) -> Vector:
        for times, vector in terms:
            start = tuple([a + times * b for a, b in zip(start, vector)])
        return start

    def vector_of(expr: ir.Expr) -> Vector | None:
        parts = [some[child] for child in expr.children if child in some]
        if isinstance(expr, ir.Union | ir.Ref):
            return parts[0] if parts else None
        if isinstance(expr, ir.Collection) and not expr.lo:
            return zero
        if len(parts) < len(expr.children):
            return None
        if isinstance(expr, ir.Balanced):
            return total(zip(expr.shares, parts))
        size, key = expr.size if isinstance(expr, ir.Atom) else 0, system.key(expr)
        times = expr.lo if isinstance(expr, ir.Collection) else 1
        return total(
            [(times, p) for p in parts], (size, *[int(k == key) for k in keys])
        )

    parents, waiting = defaultdict(list), deque(system.exprs)
    for expr in system.exprs:
        for child in dict.fromkeys(expr.children):
            parents[child].append(expr)
    while waiting:
        if (expr := waiting.popleft()) not in some and (vector := vector_of(expr)):
            some[expr] = vector
            waiting += parents[expr]
    steps = []
    for expr, own in some.items():
        parts = [some[child] for child in expr.children if child in some]
        if isinstance(expr, ir.Union):
            steps += [total([(-1, own)], part) for part in parts]
        elif isinstance(expr, ir.Collection) and expr.lo < expr.hi:
            steps += parts
        elif isinstance(expr, ir.Balanced):
            steps.append(own)
    return [some[system.root], *echelon(steps)]


def echelon(vectors: list[Vector]) -> list[Vector]:
    """A triangular basis of the integer combinations, by Euclid's algorithm."""
    rows: dict[int, Vector] = {}
    for vector in dict.fromkeys(vectors):
        for column in range(len(vector)):
            row = rows.get(column) or (0,) * len(vector)
            while vector[column]:
                times = row[column] // vector[column]
                row, vector = vector, tuple(
                    [a - times * b for a, b in zip(row, vector)]
                )
            if row[column]:
                rows[column] = row
    return [rows[column] for column in sorted(rows)]

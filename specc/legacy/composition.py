"""What a module needs for `slack`: the counts that can occur, and those to solve for."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from specc.ir import nodes as ir
from specc.ir.lower import Call, Lowering
from specc.legacy.plan import call
from specc.model.dealing import Dealt
from specc.model.graphs import components
from specc.model.targets import Targets

Vector = list[int]  # a size, and the count of each key that has a frequency


def targets_of(system: ir.System) -> Call:
    frequency = sorted(system.settings.frequency.items())
    fractions = {key: (f.value.numerator, f.value.denominator) for key, f in frequency}
    if any(isinstance(expr, ir.Hadamard) for expr in system.exprs):
        return call(Targets, fractions)
    base, differences = lattice_of(system, list(fractions))
    return call(Targets, fractions, base, echelon(differences))


def lattice_of(system: ir.System, keys: list[str]) -> tuple[Vector, list[Vector]]:
    """One object's vector, and steps from it that reach that of every other."""
    some: dict[ir.Expr, Vector] = {}

    def total(parts: Iterable[tuple[int, Vector]], own: Vector | None = None) -> Vector:
        vector = own or [0] * (len(keys) + 1)
        for times, part in parts:
            vector = [a + times * b for a, b in zip(vector, part)]
        return vector

    def vector_of(expr: ir.Expr) -> Vector | None:
        parts = [some[child] for child in expr.children if child in some]
        if isinstance(expr, ir.Union):
            return parts[0] if parts else None
        if isinstance(expr, ir.Collection) and not expr.lo:
            return total([])
        if len(parts) < len(expr.children):
            return None
        if isinstance(expr, ir.Balanced):
            return total(zip(expr.shares, parts))
        size = expr.size if isinstance(expr, ir.Atom) else 0
        own = [size, *[int(key == system.key(expr)) for key in keys]]
        times = expr.lo if isinstance(expr, ir.Collection) else 1
        return total([(times, part) for part in parts], own)

    for component in components([system.root]):
        while found := [e for e in component if e not in some and vector_of(e)]:
            some.update({expr: vector_of(expr) or [] for expr in found})
    steps = []
    for expr, own in some.items():
        parts = [some[child] for child in expr.children if child in some]
        if isinstance(expr, ir.Union):
            steps += [total([(-1, own)], part) for part in parts]
        elif isinstance(expr, ir.Collection) and expr.lo < expr.hi:
            steps += parts
        elif isinstance(expr, ir.Balanced):
            steps.append(own)
    return some[system.root], steps


def echelon(vectors: list[Vector]) -> list[Vector]:
    """A triangular basis of the integer combinations, by Euclid's algorithm."""
    rows: dict[int, Vector] = {}
    for vector in map(list, dict.fromkeys(map(tuple, vectors))):
        for column in range(len(vector)):
            row = rows.get(column) or [0] * len(vector)
            while vector[column]:
                times = row[column] // vector[column]
                row, vector = vector, [a - times * b for a, b in zip(row, vector)]
            if row[column]:
                rows[column] = row
    return [rows[column] for column in sorted(rows)]


class DealingLowering(Lowering):
    """Makes a `Dealt` of each union whose cases alone hold some keys with a frequency."""

    def call(self, expr: ir.Expr, parts: list[Any]) -> Call:
        keywords = self.dealing(expr) if isinstance(expr, ir.Union) else None
        return Call(Dealt, parts, keywords) if keywords else super().call(expr, parts)

    def rules(self) -> dict[str, Call]:
        system = self.system
        hidden = (ir.Point, ir.Hadamard, ir.Balanced)
        self.possible = not self.labelled and not any(
            isinstance(expr, hidden)
            or (isinstance(expr, ir.Collection) and expr.kind is not ir.Kind.SEQUENCE)
            for expr in system.exprs
        )
        uses = (
            c for e in system.exprs if not isinstance(e, ir.Ref) for c in e.children
        )
        self.uses = Counter(system.key(ir.target(child)) for child in uses)
        return super().rules()

    def dealing(self, union: ir.Union) -> dict[str, Any] | None:
        system, groups = self.system, defaultdict(list)
        for place, case in enumerate(union.children if self.possible else ()):
            tagged = isinstance(case, ir.Alternative)
            factors = list(map(ir.target, case.children if tagged else [case]))
            atoms = next(
                (i for i, f in enumerate(factors) if not isinstance(f, ir.Atom)), None
            )
            head, rest = factors[:atoms], factors[len(factors[:atoms]) :]
            size = sum(system.sizes[atom].least for atom in head)
            named = map(system.key, [case, *head] if tagged else head)
            keys = [key for key in named if key in system.settings.frequency]
            if len(keys) < 2 and all(self.uses[key] == 1 for key in keys):
                groups[size, len(head) * tagged, *rest].append(
                    (place, keys[0] if keys else None)
                )
        if not groups:
            return None
        shape = max(
            groups, key=lambda shape: sum(k is not None for _, k in groups[shape])
        )
        places, keys = map(list, zip(*groups[shape]))
        if len(places) < 2 or all(key is None for key in keys):
            return None
        return {"places": places, "keys": keys} | (
            {"atoms": shape[1]} if shape[1] else {}
        )

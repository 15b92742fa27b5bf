"""The series of cycle-pointed trees, whose terms the model's `CyclePointed` explains."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from specc.ir import nodes as ir
from specc.plan.tables.form import Monomial, Pieces, Series

if TYPE_CHECKING:
    from specc.plan.tables.lowering import Lowering


def cycle_pointed(tables: Lowering, tree: ir.Unrooted) -> list[Pieces]:
    """The cases of a sum that has each free tree once for each unit of its size."""
    vertex, hi = tables.series(tree.children[0]), tree.subtrees.hi
    cases: list[Pieces] = [[tables.marked(vertex), *tables.pieces(tree.subtrees)]]
    if tables.labelled:
        return cases
    planted, end = tables.series(tree.planted), Monomial(tables.layout.end)
    marked = tables.marked(planted)
    cases.append([tables.copies("mirrored", 2, 2, marked), end])
    if hi == inf or tables.is_idle(planted, 0, hi):
        others = tables.pieces(ir.target(tree.planted).children[1])
        cases.append([vertex, tables.copies("copies", 2, inf, marked), *others])
    elif hi >= 2:
        runs, fewer = list[Pieces](), list[Series]()
        for k, sets in enumerate(tables.sets(planted, 0, hi - 2, "copies", end)):
            fewer = [tables.sum([series] for series in [*fewer, sets])]
            runs.append([tables.copies("copies", int(hi) - k, hi - k, marked), *fewer])
        cases.append([vertex, tables.sum(runs)])
    return cases

"""One tree or one sequence, whose pieces are short but of any number of shapes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import gcd

from specc.oracle.extended import mp
from specc.plan.plan import Section
from specc.plan.search.graph import UnsuitableError
from specc.plan.search.lowering import Lowered, Mixtures
from specc.plan.search.small.productions import Rewriting
from specc.plan.search.small.simple import RARE_PIECE
from specc.plan.search.small.table import ProductionTable
from specc.runtime.exact.forests import best_chance, mixture_peak

# Trials fail in proportion to the mean size of a piece, which may be up to this.
LONGEST_MEAN = 16

# The mean is the slope of the generating function between x and x times this.
NEXT_X = 1 + 2**-20

# The factors by which x may be raised, to draw trees of few and long pieces.
STEEPER = (1.5, 1.3, 1.2, 1.1, 1.05, 1.03, 1.02, 1.015, 1.01)

# A bound on trials may be so many times what a usual tree is worth.
LOOSEST_BOUND = 20

Ways = dict[int, float]  # the probability of the likeliest way to each number of atoms


@dataclass(frozen=True)
class Steep:
    """Where x is multiplied by exp(tilt), and a piece's value by exp(growth)."""

    tilt: float
    growth: float
    values: dict[str, float]  # of the other symbols
    mean: float


@dataclass(frozen=True)
class PieceSearch(Section):
    """`mean` is a piece's number of atoms. A tree has a `steep` law of pieces too."""

    template = "search/pieces.py.j2"
    prefix: str
    table: ProductionTable
    mean: float
    steep: Steep | None
    in_order: bool
    alphabets: Mapping[str, tuple[tuple[int, int], ...]]
    mixtures: Mixtures


def piece_search(
    pieces: Rewriting, table: ProductionTable, lowered: Lowered, step: int, size: int
) -> PieceSearch:
    """For the sizes from this one on, which come at this step."""
    if gcd(*likely_gains(pieces)) != step:
        raise UnsuitableError("some sizes hang on a rare piece, and so need a budget")
    if (mean := mean_piece(pieces, 1.0)) > LONGEST_MEAN:
        raise UnsuitableError("the pieces are long")
    steep = pieces.odds and steeper(pieces, pieces.odds, mean, size)
    letters = lowered.alphabets, lowered.mixtures
    return PieceSearch(table.prefix, table, mean, steep, pieces.in_order, *letters)


def likely_gains(table: Rewriting) -> Ways:
    """The numbers of atoms that a piece has by some way that is not rare."""
    found: dict[str, Ways] = {symbol: {} for symbol in table.grammar}

    def ways(text: str, chance: float) -> Iterator[tuple[int, float]]:
        if not text:
            yield 0, chance
            return
        for atoms, p in found.get(text[0], {int(text[0] == table.atom): 1.0}).items():
            if chance * p >= RARE_PIECE:
                yield from ((atoms + n, q) for n, q in ways(text[1:], chance * p))

    def likeliest(row: dict[str, float]) -> Ways:
        return dict(sorted(way for text in row for way in ways(text, row[text])))

    while (new := {s: likeliest(row) for s, row in table.grammar.items()}) != found:
        found = new
    return found[table.piece]


def mean_piece(table: Rewriting, factor: float) -> float:
    """Its number of atoms, to a few digits, where x is raised by this factor."""
    here, beside = (table.values(x)[table.piece] for x in (factor, factor * NEXT_X))
    return float(f"{(beside / here - 1) / (NEXT_X - 1):.4g}")


def steeper(
    table: Rewriting, odds: tuple[float, float], mean: float, size: int
) -> Steep:
    """The x whose mixture needs the fewest trials at this size."""
    found = []
    for factor in STEEPER:
        with suppress(UnsuitableError):
            values = table.values(factor)
            tilt, growth = (float(mp.log(v)) for v in (factor, values.pop(table.piece)))
            found.append(
                (mixture_peak(tilt * size, growth, *odds), tilt, growth, values)
            )
    usual = best_chance(max(int(size / mean), 1), *odds)
    if not found or min(found)[0] > LOOSEST_BOUND * usual:
        raise UnsuitableError("trees of a few long pieces are too common")
    _, tilt, growth, values = min(found)
    changed = {symbol: value for symbol, value in values.items() if value != 1}
    return Steep(tilt, growth, changed, mean_piece(table, values[table.atom]))

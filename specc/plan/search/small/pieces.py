"""One tree or one sequence, whose pieces are short but of any number of shapes."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from math import gcd, inf, log

from specc.ir import nodes as ir
from specc.oracle.extended import mp
from specc.plan.layout import Layout
from specc.plan.names import Codes, codes_of, identifiers
from specc.plan.plan import Section
from specc.plan.search.graph import UnsuitableError
from specc.plan.search.lowering import Lowered, Mixtures
from specc.plan.search.pieces import holes_come_last
from specc.plan.search.schemas import Schema
from specc.plan.search.small.productions import Rewriting, normalised
from specc.plan.search.small.simple import RARE_PIECE
from specc.runtime.boltzmann.lengths import SEQUENCE, Repeat
from specc.runtime.exact.forests import TreeTest, best_chance
from specc.runtime.exact.rewriting import Productions, reweighted, symbol_values

# Trials fail in proportion to the mean size of a piece, which may be up to this.
LONGEST_MEAN = 16

# The mean is the slope of the generating function between x and x times this.
NEXT_X = 1 + 2**-20

# What rounding may leave of a value's equation, and of the logarithm of 1 at a pole.
SETTLED, AT_POLE = 1e-14, 1e-12

# The factors by which x may be raised, to draw trees of few and long pieces.
STEEPER = (1.5, 1.3, 1.2, 1.1, 1.05, 1.03, 1.02, 1.015, 1.01)

# A bound on trials may be so many times what a usual tree is worth.
LOOSEST_BOUND = 20

# A table of up to so many productions is written in the names of its symbols.
FEW_PRODUCTIONS = 8


@dataclass(frozen=True)
class Row:
    """A symbol's texts, with their probabilities. `comment` is the user's text."""

    symbol: str
    comment: str
    texts: dict[str, float]


@dataclass(frozen=True)
class Tree:
    """`steep` has the value of each symbol where x is raised for the `test`."""

    test: TreeTest
    steep: dict[str, float]
    mean: float  # atoms of a piece there
    in_order: bool  # whether a piece's holes always come last


@dataclass(frozen=True)
class PieceSearch(Section):
    """A `tree`, or else a sequence. With `free`, also the Boltzmann sampler at any x."""

    template = "search/pieces.py.j2"
    prefix: str
    title: str
    codes: Codes
    constants: dict[str, str]  # the names of some other characters
    rows: tuple[Row, ...]
    spacious: bool
    top: str
    least: int
    mean: float
    tree: Tree | None
    free: bool
    alphabets: Mapping[str, tuple[tuple[int, int], ...]]
    mixtures: Mixtures

    def spelled(self, text: str) -> str:
        """Python for a text."""
        names = self.codes.names | self.constants
        if not (text and names.keys() >= set(text)):
            return ascii(text)
        runs = [(names[symbol], len([*run])) for symbol, run in groupby(text)]
        return " + ".join(name if n == 1 else f"{n} * {name}" for name, n in runs)


def piece_search(
    system: ir.System,
    layout: Layout,
    lowered: Lowered,
    schema: Schema,
    prefix: str,
    free: bool,
    first_size: int,
) -> PieceSearch:
    """For the sizes from `first_size` on. Other classes raise `UnsuitableError`."""
    graph, top = lowered.graph, schema.top
    if schema.tuned or len(schema.parts) != 1 or (top.fewest, top.most) != (1, 1):
        raise UnsuitableError("the class is more than one tree or sequence")
    (core,) = schema.parts
    table = Rewriting(graph, top.kind, core, layout)
    regular = system.sizes[system.root].regular
    if gcd(*table.likely_gains(RARE_PIECE)) != (regular[1] if regular else 1):
        raise UnsuitableError("some sizes hang on a rare piece, and so need a budget")
    if not core.cut:
        move_to_pole(table, graph.laws[core.kind], lowered.edge)
    if (mean := mean_piece(table, 1.0)) > LONGEST_MEAN:
        raise UnsuitableError("the pieces are long")
    codes, count = codes_of(layout), sum(map(len, table.grammar.values()))
    spacious = bool(codes.names) and count <= FEW_PRODUCTIONS
    tree = None
    if core.cut:
        if lowered.edge or table.grammar.keys() & set(table.top):
            raise UnsuitableError("the tree's top is not fixed")
        (p_leaf, _, _), (p_piece, _, _) = graph.laws[core.cut.either].outcomes
        test, values = steeper(table, (p_piece, p_leaf), mean, first_size)
        steep = {s: v for s, v in values.items() if s != table.piece and v != 1}
        tree = Tree(
            test,
            steep,
            mean_piece(table, steep[table.atom]),
            holes_come_last(graph, core.cut),
        )
    return PieceSearch(
        prefix=prefix,
        title=rule_of(graph.titles[core.kind]),
        codes=codes,
        constants=constants_of(table, spacious, prefix),
        rows=rows_of(table, system),
        spacious=spacious,
        top=table.top,
        least=top.least,
        mean=mean,
        tree=tree,
        free=free,
        alphabets=lowered.alphabets,
        mixtures=lowered.mixtures,
    )


def settled(grammar: Productions, known: dict[str, float]) -> dict[str, float]:
    """The values of the symbols, if they are finite and plain iteration reaches them."""
    with suppress(OverflowError):
        values = symbol_values(grammar, known)
        terms = reweighted(grammar, values)
        gaps = [sum(row.values()) / values[symbol] - 1 for symbol, row in terms.items()]
        if all(abs(gap) < SETTLED for gap in gaps):
            return values
    raise UnsuitableError("a recursion within the pieces is near its own singularity")


def mean_piece(table: Rewriting, factor: float) -> float:
    """Its number of atoms, to a few digits, where x is raised by this factor."""
    here, beside = (
        settled(table.grammar, {table.atom: x})[table.piece]
        for x in (factor, factor * NEXT_X)
    )
    return float(f"{(beside / here - 1) / (NEXT_X - 1):.4g}")


def move_to_pole(table: Rewriting, law: object, edge: float) -> None:
    """There every number of components is as likely as any other."""
    if not isinstance(law, Repeat) or law.length.shape != SEQUENCE:
        raise UnsuitableError("the core is no sequence")
    values = settled(table.grammar, {table.atom: float(mp.exp(edge))})
    ratio = law.length.log_a + log(values[table.piece])
    if (law.length.lo, law.length.hi) != (0, inf) or abs(ratio) > AT_POLE:
        raise UnsuitableError("the sequence is not the cause of the pole")
    table.grammar = normalised(reweighted(table.grammar, values))


def steeper(
    table: Rewriting, odds: tuple[float, float], mean: float, size: int
) -> tuple[TreeTest, dict[str, float]]:
    """The test that needs the fewest trials at this size, and the values at its x."""
    found = []
    for factor in STEEPER:
        with suppress(UnsuitableError):
            values = settled(table.grammar, {table.atom: factor})
            logs = float(mp.log(factor)), float(mp.log(values[table.piece]))
            found.append((TreeTest(*odds, *logs), values))
    best = min(found, key=lambda pair: pair[0].peak(size), default=None)
    usual = best_chance(max(int(size / mean), 1), *odds)
    if not best or best[0].peak(size) > LOOSEST_BOUND * usual:
        raise UnsuitableError("trees of a few long pieces are too common")
    return best


def constants_of(table: Rewriting, spacious: bool, prefix: str) -> dict[str, str]:
    """By their characters. Unless `spacious`, only those that the code uses."""
    names = {table.atom: "ATOM", table.hole: "HOLE", table.stop: "STOP"}
    names |= {table.piece: "PIECE"} | ({table.leaf: "LEAF"} if table.leaf else {})
    rules = {s: rule_of(title) for s, title in table.titles.items() if s not in names}
    if spacious:
        names |= {s: f"NODE_{name.upper()}" for s, name in identifiers(rules).items()}
    return {symbol: prefix.upper() + name for symbol, name in names.items()}


def rows_of(table: Rewriting, system: ir.System) -> tuple[Row, ...]:
    """The first row that comes from a rule quotes it."""
    sources = {n: rule.span.text for n, rule in system.rules.items() if rule.span}
    return tuple(
        Row(
            symbol,
            " ".join(sources.pop(rule_of(title), title).split()),
            table.grammar[symbol],
        )
        for symbol, title in table.titles.items()
    )


def rule_of(title: str) -> str:
    return title.partition(",")[0]

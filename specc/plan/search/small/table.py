"""Productions as a table in a module, with the Boltzmann sampler that reads it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

from specc.ir import nodes as ir
from specc.plan.names import Codes, identifiers
from specc.plan.plan import Section
from specc.plan.search.small.productions import Rewriting

# A table of up to so many productions is written in the names of its symbols.
FEW_PRODUCTIONS = 8


@dataclass(frozen=True)
class Row:
    """A symbol's texts, with their probabilities. `comment` is the user's text."""

    symbol: str
    comment: str
    texts: dict[str, float]


@dataclass(frozen=True)
class ProductionTable(Section):
    """With `free`, also the Boltzmann sampler at any x. Only a tree has `odds`."""

    template = "search/productions.py.j2"
    prefix: str
    title: str
    codes: Codes
    constants: dict[str, str]  # the names of some other characters
    rows: tuple[Row, ...]
    spacious: bool
    top: str
    trees: int  # the holes in it
    least: int
    odds: tuple[float, float] | None
    free: bool

    def spelled(self, text: str) -> str:
        """Python for a text."""
        names = self.codes.names | self.constants
        if not (text and names.keys() >= set(text)):
            return ascii(text)
        runs = [(names[symbol], len([*run])) for symbol, run in groupby(text)]
        return " + ".join(name if n == 1 else f"{n} * {name}" for name, n in runs)


def production_table(
    table: Rewriting, system: ir.System, codes: Codes, prefix: str, free: bool
) -> ProductionTable:
    count = sum(map(len, table.grammar.values()))
    spacious = bool(codes.names) and count <= FEW_PRODUCTIONS
    names = {table.atom: "ATOM", table.hole: "HOLE", table.stop: "STOP"}
    names |= {table.piece: "PIECE"} | ({table.leaf: "LEAF"} if table.leaf else {})
    if spacious:
        rules = {s: rule_of(t) for s, t in table.titles.items() if s not in names}
        names |= {s: f"NODE_{name.upper()}" for s, name in identifiers(rules).items()}
    # The first row that comes from a rule quotes it.
    sources = {n: rule.span.text for n, rule in system.rules.items() if rule.span}
    comments = {s: sources.pop(rule_of(t), t) for s, t in table.titles.items()}
    return ProductionTable(
        prefix=prefix,
        title=rule_of(table.titles[table.piece]),
        codes=codes,
        constants={symbol: prefix.upper() + name for symbol, name in names.items()},
        rows=tuple(
            Row(symbol, " ".join(comments[symbol].split()), texts)
            for symbol, texts in table.grammar.items()
        ),
        spacious=spacious,
        top=table.top,
        trees=table.blanks,
        least=table.least_size,
        odds=table.odds,
        free=free,
    )


def rule_of(title: str) -> str:
    return title.partition(",")[0]

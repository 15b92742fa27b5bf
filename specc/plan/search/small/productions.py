"""The pieces of a core, and its top, as productions over single characters."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from math import fsum
from string import digits

from specc.oracle.extended import mp, repeated
from specc.plan.layout import Layout
from specc.plan.search.graph import Graph, UnsuitableError
from specc.plan.search.pieces import Fork
from specc.plan.search.schemas import Part
from specc.runtime.boltzmann.branching import Blank, Choice, Outcome
from specc.runtime.boltzmann.lengths import Repeat
from specc.runtime.exact.rewriting import Productions
from specc.syntax.ranges import holds

# Past any of these, the general search is shorter or quicker.
MOST_PRODUCTIONS = 120
LONGEST_TEXT = 24  # characters
MOST_COMPONENTS = 10  # in a bound, since each number of them is a production

# Codes are letters, so these stand out among them: an atom, a hole, a stop, then symbols.
MARKS = "*_;" + digits + "!$%&+-/:<=>?@^|~"

Ways = dict[int, float]  # the probability of the likeliest way to each number of atoms


class Rewriting:
    """`grammar` rewrites the `piece`, the `leaf` of a tree, and the text of the `top`.

    A text has an `atom` for each that it adds to the least size. The core stands as a
    `hole`, in the top and in the pieces of a tree.
    """

    def __init__(self, graph: Graph, top: int, core: Part, layout: Layout) -> None:
        self.graph, self.core, cut = graph, core, core.cut
        marks = (mark for mark in MARKS if not holds(layout.letters, mark))
        self.marks = chain(marks, layout.unused)
        self.atom, self.hole, self.stop = (next(self.marks) for _ in range(3))
        roots = top, cut.either if cut else core.kind
        if len(graph.below(*roots)) > MOST_PRODUCTIONS:
            raise UnsuitableError("there are too many symbols to list")
        self.least = graph.least_sizes(roots[0]) | graph.least_sizes(roots[1])
        self.grammar: dict[str, dict[str, float]] = {}
        self.titles: dict[str, str] = {}
        self.symbols = {core.blank: self.hole}
        self.piece = self.added(core.unit(graph), core.least)
        self.leaf = self.added(cut.leaf, core.least) if cut else ""
        self.top = self.spelled(top)
        for symbol in self.grammar:
            self.make_run(symbol)
        if sum(map(len, self.grammar.values())) > MOST_PRODUCTIONS:
            raise UnsuitableError("there are too many productions to list")

    def added(self, kind: int, least: int, symbol: str = "") -> str:
        """The symbol for a type, whose atoms are counted over `least`."""
        symbol = symbol or next(self.marks)
        self.grammar[symbol], self.titles[symbol] = {}, self.graph.titles[kind]
        for outcome in self.opened(kind):
            row, text = self.grammar[symbol], self.text(outcome, least)
            row[text] = row.get(text, 0.0) + outcome[0]
        return symbol

    def opened(self, kind: int) -> list[Outcome]:
        """A type's outcomes. If it has only one, with one child, then those of the child."""
        outcomes = outcomes_of(self.graph.laws[kind])
        _, atoms, parts = outcomes[0]
        places = [i for i, part in enumerate(parts) if isinstance(part, int)]
        if len(outcomes) > 1 or len(places) != 1:
            return outcomes
        before, (child, *after) = parts[: places[0]], parts[places[0] :]
        inner = self.opened(int(child))
        return [(p, atoms + more, [*before, *own, *after]) for p, more, own in inner]

    def text(self, outcome: Outcome, least: int) -> str:
        _, atoms, parts = outcome
        atoms += (
            sum(self.least[part] for part in parts if isinstance(part, int)) - least
        )
        text = "".join(p if isinstance(p, str) else self.spelled(p) for p in parts)
        if atoms + len(text) > LONGEST_TEXT:
            raise UnsuitableError("a production is too long to write out")
        cut = self.core.cut
        return self.atom * atoms + (text.replace(cut.hole, self.hole) if cut else text)

    def spelled(self, kind: int) -> str:
        """A type's symbol, or its text if it has only one."""
        if kind not in self.symbols:
            only, *others = outcomes_of(self.graph.laws[kind])
            if not others:
                return self.text(only, self.least[kind])
            symbol = self.symbols[kind] = next(self.marks)
            self.added(kind, self.least[kind], symbol)
        return self.symbols[kind]

    def make_run(self, symbol: str) -> None:
        """If it repeats items until one last text, that goes to those who use it."""
        row = self.grammar[symbol]
        last, *others = [text for text in row if not text.endswith(symbol)]
        if others or len(row) == 1 or any(symbol in text[:-1] for text in row):
            return

        def moved(text: str) -> str:
            return text.replace(symbol, symbol + last)

        self.top = moved(self.top)
        for other, texts in self.grammar.items():
            self.grammar[other] = {moved(text): p for text, p in texts.items()}
        self.grammar[symbol] = {
            "" if text == last else text: p for text, p in row.items()
        }

    def likely_gains(self, rarest: float) -> Ways:
        """The numbers of atoms that a piece has by some way no rarer than this."""
        found: dict[str, Ways] = {symbol: {} for symbol in self.grammar}

        def ways(text: str, chance: float) -> Iterator[tuple[int, float]]:
            if not text:
                yield 0, chance
                return
            for atoms, p in found.get(
                text[0], {int(text[0] == self.atom): 1.0}
            ).items():
                if chance * p >= rarest:
                    yield from ((atoms + n, q) for n, q in ways(text[1:], chance * p))

        def likeliest(row: dict[str, float]) -> Ways:
            return dict(sorted(way for text in row for way in ways(text, row[text])))

        while (new := {s: likeliest(row) for s, row in self.grammar.items()}) != found:
            found = new
        return found[self.piece]


def outcomes_of(law: Choice) -> list[Outcome]:
    if type(law) in (Choice, Fork, Blank):
        return list(law.outcomes)
    if not isinstance(law, Repeat) or law.length.hi > MOST_COMPONENTS:
        raise UnsuitableError("a type has no short list of outcomes")
    length, a = law.length, mp.exp(law.length.log_a)
    total = repeated(a, length.shape, length.lo, length.hi)
    return [
        (float(repeated(a, length.shape, k, k) / total), 0, law.children * k)
        for k in range(length.lo, int(length.hi) + 1)
    ]


def normalised(grammar: Productions) -> dict[str, dict[str, float]]:
    totals = {symbol: fsum(row.values()) for symbol, row in grammar.items()}
    return {
        symbol: {text: weight / totals[symbol] for text, weight in row.items()}
        for symbol, row in grammar.items()
    }

"""Trees and words made of a few fixed pieces, whose search is a few lines of code."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from string import ascii_letters, digits

from specc.oracle.extended import mp
from specc.plan.names import Codes, identifiers
from specc.plan.plan import Section
from specc.plan.search.graph import Graph
from specc.plan.search.pieces import holes_come_last
from specc.plan.search.schemas import Schema
from specc.runtime.boltzmann.branching import Choice
from specc.runtime.boltzmann.lengths import SEQUENCE, Repeat

# A loop with a line for each piece stays readable up to this many.
FEW_PIECES = 10

# The loop has no budget, so no size may hang on a piece rarer than this.
RARE_PIECE = 1e-3

# Batches are cut to fit the largest piece, which must not be far above the smallest.
SIZE_RATIO = 8

Way = tuple[float, int, str]  # a probability, a size and some choices


@dataclass(frozen=True)
class Piece:
    """`gain` is what it adds to the size, and `letter` its code in an arrangement."""

    name: str
    letter: str
    choices: str
    probability: float
    gain: int
    holes: int


@dataclass(frozen=True)
class SimpleSearch(Section):
    """One tree of `pieces` and `leaves`, or with no leaves one sequence of pieces."""

    template = "search/simple.py.j2"
    prefix: str
    codes: Codes
    before: str
    after: str
    least: int
    pieces: tuple[Piece, ...]
    leaves: tuple[Piece, ...]

    @property
    def step(self) -> int:
        return max(piece.gain for piece in self.pieces)


def ways_of(graph: Graph, root: int, blank: int | None = None) -> list[Way] | None:
    """Every object of a type, if it has few. The blank is written as a null."""
    found: dict[int, list[Way]] = {}
    for (kind, *_), cyclic in graph.blocks(root):
        law, ways = graph.laws[kind], list[Way]()
        if kind == blank:
            found[kind] = [(1.0, law.outcomes[0][1], "\0")]
            continue
        if cyclic or type(law) is not Choice:
            return None
        for p, atoms, parts in law.outcomes:
            options = [found[c] if isinstance(c, int) else [(1.0, 0, c)] for c in parts]
            if len(ways) + prod(map(len, options)) > FEW_PIECES:
                return None
            for row in product(*options):
                odds, sizes, words = zip((p, atoms, ""), *row)
                ways.append((prod(odds), sum(sizes), "".join(words)))
        found[kind] = ways
    return found[root]


def simple_search(
    graph: Graph, schema: Schema, edge: float, codes: Codes, prefix: str
) -> SimpleSearch | None:
    if schema.tuned or len(schema.parts) != 1:
        return None
    (part,) = schema.parts
    cut, law = part.cut, graph.laws[part.kind]
    tops, pieces = ways_of(graph, schema.top.kind, part.blank), ways_of(
        graph, part.unit(graph)
    )
    if not (tops and pieces) or len(tops) > 1 or tops[0][2].count("\0") != 1:
        return None
    if cut:
        (p_leaf, _, _), (p_piece, _, _) = graph.laws[cut.either].outcomes
        leaves = [
            (p * p_leaf, 0, word) for p, _, word in ways_of(graph, cut.leaf) or ()
        ]
        pieces = [(p * p_piece, size - cut.least, word) for p, size, word in pieces]
        if not (leaves and holes_come_last(graph, cut)):
            return None
    elif isinstance(law, Repeat) and law.length.shape == SEQUENCE and not law.length.lo:
        scale, leaves = law.length.log_a, []  # From just under the pole, on to it.
        pieces = [(float(p * mp.exp(scale + edge * n)), n, w) for p, n, w in pieces]
    else:
        return None
    gains = [gain for _, gain, _ in pieces]
    if min(pieces + leaves)[0] < RARE_PIECE or max(gains) > SIZE_RATIO * min(gains):
        return None
    named = tuple(pieces_of(leaves + pieces, cut.hole if cut else "", codes))
    before, after = tops[0][2].split("\0")
    split = named[len(leaves) :], named[: len(leaves)]
    return SimpleSearch(prefix, codes, before, after, tops[0][1], *split)


def pieces_of(ways: list[Way], hole: str, codes: Codes) -> Iterator[Piece]:
    words = [word.replace(hole, "") for _, _, word in ways]
    spare = (c for c in digits + ascii_letters if not any(c in word for word in words))
    titles = [
        " ".join(codes.names.get(c, "")[len("CODE_") :] for c in w) for w in words
    ]
    names = identifiers(dict(enumerate(titles)), "piece")
    for i, ((p, gain, written), word) in enumerate(zip(ways, words)):
        letter = word if len(word) == 1 and words.count(word) == 1 else next(spare)
        yield Piece(names[i], letter, word, p, gain, len(written) - len(word))

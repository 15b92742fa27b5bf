"""A Boltzmann sampler as a grammar over single characters.

Each symbol that has productions is rewritten to one of its texts, in proportion to their
weights, until no such symbol is left.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate
from math import fsum, prod, sqrt
from random import Random

from specc.runtime.variates import filled, multinomial, shuffled

Productions = Mapping[str, Mapping[str, float]]  # each symbol's texts, with weights

# The first batch aims short by so many square roots of the atoms needed, and the next goes
# past by so many pieces. These change a trial's time, and not its law.
MARGIN_ROOTS, SPARE_PIECES = 8, 12

SETTLING_ROUNDS = 1000  # The compiler has checked that values settle within so many.
SOLVED = (
    1e-15  # A value that meets its equation to this share is as near as floats come.
)


class Batch:
    """Texts that are rewritten on counts alone, with a multinomial variate for each step.

    A *run* is a symbol whose texts all end in itself, but for the empty one. It takes
    one step, however long it grows.
    """

    def __init__(self, rng: Random, grammar: Productions, texts: Mapping[str, int]):
        self.rng, self.grammar, self.texts = rng, grammar, dict[str, int]()
        self.counts: dict[str, int] = defaultdict(int)  # of each character so far
        self.steps: list[tuple[str, bool, dict[str, int]]] = []
        self.add(texts)

    def add(self, texts: Mapping[str, int]) -> None:
        """So many more of each text. None may hold a symbol that a step has rewritten."""
        self.record(texts, self.texts)
        while symbol := next(filter(self.counts.get, self.grammar), ""):
            row, tally = self.grammar[symbol], dict[str, int]()
            run = all(text.find(symbol) == len(text) - 1 for text in row)
            while self.counts[symbol] and (run or not tally):
                self.record(multinomial(self.rng, self.counts.pop(symbol), row), tally)
            self.steps.append((symbol, run, tally))

    def record(self, texts: Mapping[str, int], tally: dict[str, int]) -> None:
        for text, times in texts.items():
            tally[text] = tally.get(text, 0) + times
            for character in text:
                self.counts[character] += times

    def word(self, between: str = "", without: str = "") -> str:
        """The texts in a random order, each step's symbol filled in a random order too."""
        word = between.join(shuffled(self.rng, self.texts, without))
        for symbol, run, tally in self.steps:
            if run:  # Its items stand in one row, with the symbol between two runs.
                items = {t[:-1] or symbol: n - (not t) for t, n in tally.items()}
                runs = "".join(shuffled(self.rng, items, without)).split(symbol)
            texts = runs if run else shuffled(self.rng, tally, without)
            word = filled(word, symbol, texts)
        return word


def pieces_meeting(
    rng: Random, grammar: Productions, marks: str, room: int, mean: float
) -> Batch | None:
    """Pieces until they have exactly `room` atoms, or None if they step over that.

    `marks` has the symbols for a piece, an atom and a stop. Most pieces are only counted.
    The last ones are written out, to find where to stop. `mean` is a piece's atoms.
    """
    piece, atom, stop = tuple(marks)

    def batch(atoms: float) -> Batch:
        return Batch(rng, grammar, multinomial(rng, int(atoms / mean), grammar[piece]))

    counted, pieces = batch(room - min(MARGIN_ROOTS * sqrt(room), room / 8)), []
    if counted.counts[atom] > room:
        counted, pieces = batch(0), counted.word(stop).split(stop)
    room -= counted.counts[atom]
    while (totals := [0, *accumulate([p.count(atom) for p in pieces])])[-1] < room:
        pieces += batch(room - totals[-1] + SPARE_PIECES * mean).word(stop).split(stop)
    if met := room in totals:
        counted.add(Counter(pieces[: totals.index(room)]))
    return counted if met else None


def reweighted(grammar: Productions, values: Mapping[str, float]) -> Productions:
    """Each weight is multiplied by the values of its text's symbols, or else by 1."""
    return {
        symbol: {t: w * prod([values.get(c, 1.0) for c in t]) for t, w in row.items()}
        for symbol, row in grammar.items()
    }


def symbol_values(grammar: Productions, known: dict[str, float]) -> dict[str, float]:
    """The generating function of each symbol, by iteration from below."""
    values = dict.fromkeys(grammar, 0.0) | known
    for _ in range(SETTLING_ROUNDS):
        before, terms = values, reweighted(grammar, values)
        values = {symbol: fsum(row.values()) for symbol, row in terms.items()} | known
        if values == before:
            break
    return values


def solved(grammar: Productions, pivot: str, known: dict[str, float]) -> Productions:
    """The Boltzmann weights. The secant method finds the pivot's value, from below."""
    value, step, last = 0.0, 0.0, 0.0
    while True:
        terms = reweighted(grammar, symbol_values(grammar, known | {pivot: value}))
        gap = fsum(terms[pivot].values()) - value
        if gap <= SOLVED * value or 0.0 < last <= gap:
            return terms
        step = step * gap / (last - gap) if last else gap
        value, last = value + step, gap

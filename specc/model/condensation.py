"""Condensation: a few components with heavy tails, of which one takes most of the size."""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, inf, log
from typing import cast

from specc.model.attempts import Attempt, Draft, draft_of
from specc.model.census import Census, Population
from specc.model.pieces import substituted
from specc.model.planner import Planner
from specc.model.profiles import SizeLaw
from specc.model.run import Run, Value
from specc.model.terms import Blank, Term

TILTS_OF_COUNT = (1.02, 1.15, 1.5, 3.0)


class Fitting(Attempt):
    """A term whose one choice is its size, which is therefore known."""

    def __init__(self, population: Population, term: Term, lo: int) -> None:
        self.population, self.choice = population, population[term]
        self.unit = int(term.children[0].least)
        self.law = cast(SizeLaw, self.choice.law)
        self.peak = self.law.peak(lo // self.unit)

    def chance(self, size: int) -> float:
        return 0.0 if size % self.unit else self.law.probability(size // self.unit)

    def census(self, size: int) -> Census:
        term = self.choice.term
        return Census(term, 1, size, 0, [{term: {self.choice[size // self.unit]: 1}}])

    def run(self, run: Run, size: int) -> Draft | None:
        if run.rng.random() * self.peak >= self.chance(size):
            return None
        return draft_of(run, self.population, self.census(size))


class Condensed(Attempt):
    """A term drawn with blanks for its `heavy` parts. One of them, which must be the
    largest, takes the size that the rest leave.

    With k blanks, the largest may have only a k-th of the size, where its law is higher.
    So the term is drawn with each blank weighted by `tilt`, which makes up for that.
    """

    def __init__(
        self, planner: Planner, root: Term, heavy: Sequence[Term], tilt: float, lo: int
    ) -> None:
        self.population = population = planner.population
        logs, self.tilt = population.logs, tilt
        self.slots = {term: Fitting(population, term, 0) for term in heavy}
        self.blanks = {term: Blank(0, logs[term] + log(tilt)) for term in heavy}
        self.top = substituted(root, self.blanks)
        population.admit(self.top)
        self.scale = exp(logs[self.top] - logs[root])
        room = lo - planner.tails.reach(self.top, lo) if self.scale < inf else 0
        self.peak = self.highest(int(room)) if room > 0 else inf

    def highest(self, room: int) -> float:
        """The most that a trial can be worth, when the heavy parts share this size."""
        blanks, peak = 1, 1e-300
        while blanks * log(self.tilt) < 1.0 or self.factor(blanks) > peak:
            tops = [s.law.peak(room // blanks // s.unit) for s in self.slots.values()]
            blanks, peak = blanks + 1, max(peak, self.factor(blanks) * max(tops))
        return peak

    def factor(self, blanks: int) -> float:
        return blanks * self.scale * self.tilt**-blanks

    def run(self, run: Run, size: int) -> Draft | None:
        population, rng = self.population, run.rng
        top = population.grow(run, self.top, 1, size)
        marks = population.marks(top) if top else {}
        terms = [
            t for t, blank in self.blanks.items() for _ in range(marks.get(blank, 0))
        ]
        if not (top and terms):
            return None
        place = rng.randrange(len(terms))
        slots = [self.slots[term] for term in terms]
        sizes = [slot.law.draw(rng) * slot.unit for slot in slots]
        sizes[place] += size - top.size - sum(sizes)
        run.work += 3 * len(sizes)
        if min(sizes) < 0 or sizes[place] < max(sizes):
            return None
        level = rng.random() * self.peak * sizes.count(sizes[place])
        if level >= self.factor(len(terms)) * slots[place].chance(sizes[place]):
            return None
        drafts = [draft_of(run, population, s.census(n)) for s, n in zip(slots, sizes)]

        def build() -> Value:
            for term, blank in self.blanks.items():
                values = [d.build() for t, d in zip(terms, drafts) if t is term]
                run.fillings[blank] = iter(values)
            return draft_of(run, population, top).build()

        return Draft([top, *[draft.censuses[0] for draft in drafts]], build)

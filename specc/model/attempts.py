"""Exact sizes with few rejections: draw all but one part freely, and solve for that one.

This is probabilistic divide and conquer (Arratia and DeSalvo 2016). An attempt at a term
returns each object of the size asked for with its Boltzmann probability divided by
`peak`, and otherwise fails. So the smaller the peak, the better the attempt.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import fsum
from typing import NamedTuple

from specc.model.census import Builder, Census, Population
from specc.model.lengths import Length
from specc.model.run import Run, Value
from specc.model.tails import Renewal
from specc.model.terms import Repeat, Term, inserted
from specc.model.variates import Urn


class Draft(NamedTuple):
    """An object that is counted but not yet built."""

    censuses: list[Census]
    build: Callable[[], Value]


class Attempt:
    """Valid for the sizes it was planned for. This one is for a term that has none."""

    peak = 0.0
    effort = 1.0  # the cost of a trial, over that of one that draws in batches

    def run(self, run: Run, size: int) -> Draft | None:
        return None


def draft_of(run: Run, population: Population, census: Census) -> Draft:
    return Draft([census], lambda: next(Builder(run, population).build(census)))


class Free(Attempt):
    """Draw a Boltzmann object, and hope."""

    peak = 1.0

    def __init__(self, population: Population, term: Term) -> None:
        self.population, self.term = population, term

    def run(self, run: Run, size: int) -> Draft | None:
        census = self.population.grow(run, self.term, 1, size)
        if census is None or census.size != size:
            return None
        return draft_of(run, self.population, census)


class Either(Attempt):
    """Disjoint cases, each with its probability."""

    def __init__(self, cases: Sequence[tuple[float, Attempt]]) -> None:
        self.attempts = [attempt for _, attempt in cases]
        peaks = [share * attempt.peak for share, attempt in cases]
        self.urn, self.peak = Urn(range(len(cases)), peaks), fsum(peaks)
        efforts = [p * attempt.effort for p, attempt in zip(peaks, self.attempts)]
        self.effort = fsum(efforts) / self.peak if self.peak else 1.0

    def run(self, run: Run, size: int) -> Draft | None:
        if not self.peak:
            return None
        return self.attempts[self.urn.draw(run.rng)].run(run, size)


class Beside(Attempt):
    """Free objects of `others`, and one from `slot` with the size that they leave.

    The slot must be the largest among itself and the first `rivals` of the others.
    """

    def __init__(
        self,
        population: Population,
        others: Sequence[Term],
        rivals: int,
        slot: Attempt,
        least: int,
        join: Callable[[Run, list[Value], Value], Value],
    ) -> None:
        self.population, self.others, self.rivals = population, others, rivals
        self.slot, self.least, self.join, self.peak = slot, least, join, slot.peak
        self.effort = slot.effort

    def run(self, run: Run, size: int) -> Draft | None:
        censuses = []
        for term in self.others:
            census = self.population.grow(run, term, 1, size - self.least)
            if census is None:
                return None
            censuses.append(census)
            size -= census.size
        rivals = [census.size for census in censuses[: self.rivals]]
        if size < max([self.least, *rivals]):
            return None
        if size in rivals and run.rng.randrange(rivals.count(size) + 1):
            return None
        slot = self.slot.run(run, size)
        if slot is None:
            return None

        def build() -> Value:
            values = [draft_of(run, self.population, c).build() for c in censuses]
            return self.join(run, values, slot.build())

        return Draft(censuses + slot.censuses, build)


def anywhere(run: Run, others: list[Value], item: Value) -> Value:
    return inserted(run.rng.getrandbits(128), item, tuple(others))


class First(Attempt):
    """A repetition, not empty, whose first component takes the size that is left."""

    def __init__(
        self, population: Population, term: Repeat, length: Length, slot: Attempt
    ) -> None:
        self.population, self.item = population, term.children[0]
        self.length, self.slot, self.peak = length, slot, slot.peak
        self.effort = slot.effort

    def run(self, run: Run, size: int) -> Draft | None:
        count = self.length.draw(run.rng)
        others = self.population.grow(run, self.item, count - 1, size)
        run.work += count // 8
        slot = others and self.slot.run(run, size - others.size)
        if not (others and slot):
            return None
        return Draft(
            [others, *slot.censuses],
            lambda: (slot.build(), *Builder(run, self.population).build(others)),
        )


class Counted(Attempt):
    """A repetition whose length is solved for: as many components as make up the size."""

    def __init__(
        self, term: Repeat, length: Length, renewal: Renewal, least: int
    ) -> None:
        self.term, self.length, self.renewal = term, length, renewal
        fewest = max(renewal.surely(least), least > 0)
        likeliest = length.mode(fewest)
        self.peak = length.probability(likeliest) if fewest <= term.hi else 0.0
        usual = max(least, length.mean() * renewal.piece.least)
        if renewal.surely(usual) < 2:  # The components come one at a time.
            self.effort = max(length.mean(), 1.0)

    def run(self, run: Run, size: int) -> Draft | None:
        items, population = self.renewal.hit(run, size), self.renewal.population
        if items is None:
            return None
        if run.rng.random() * self.peak >= self.length.probability(items.copies):
            return None
        return draft_of(
            run, population, items.under(population[self.term][items.copies])
        )

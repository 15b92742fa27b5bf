"""Reject on counts, build once.

Whether a trial succeeds depends only on how often each outcome occurs, and many nodes of
one type cost one multinomial draw. A census grows objects a generation at a time and
keeps those counts alone. Given them, every arrangement is equally likely, so only the
census that wins is arranged and built.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Reversible
from itertools import islice, repeat
from math import inf
from typing import Any, NamedTuple

from specc.model.graphs import postorder
from specc.model.oracle import Model
from specc.model.process import Outcome, Process, Streams, popping
from specc.model.run import Run, Value
from specc.model.terms import Const, Repeat, Stream, Term
from specc.model.variates import arrange

Generation = dict[Term, dict[Outcome, int]]


class Hole(Const):
    """The place where one piece of an object holds another.

    A term with holes in it is open. Open terms have no values of their own: each object
    is a string of codes, one for each outcome, that a stack machine runs later.
    """

    holes = 1


class Link(Hole):
    """The hole in a piece of a `Spine`. It is always filled, so no census counts it."""

    holes = 0


class Graft(Const):
    """A place for a value that the caller builds beforehand."""

    holes = 1


class Spine(Repeat):
    """A sequence of pieces with one hole each. Its value is a function that fills the
    last hole and returns the whole."""


class Census(NamedTuple):
    """So many `copies` of a term, known by their outcomes in each generation."""

    term: Term
    copies: int
    size: int
    holes: int
    generations: list[Generation]

    def under(self, outcome: Outcome, copies: int = 1) -> Census:
        """The census of so many of an outcome, when this one holds all their parts."""
        first = {outcome.chooser: {outcome: copies}}
        generations = [first, *self.generations]
        return Census(outcome.chooser, copies, self.size, self.holes, generations)


def merged(term: Term, censuses: Iterable[Census]) -> Census:
    """Several censuses of one term as one."""
    copies = size = holes = 0
    generations: list[Generation] = []
    for census in censuses:
        copies += census.copies
        size, holes = size + census.size, holes + census.holes
        generations += [{} for _ in census.generations[len(generations) :]]
        for into, generation in zip(generations, census.generations):
            for chooser, counts in generation.items():
                total = into.setdefault(chooser, {})
                for outcome, count in counts.items():
                    total[outcome] = total.get(outcome, 0) + count
    return Census(term, copies, size, holes, generations)


class Population(Process):
    """A process that can be run on counts."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.open: set[Term] = set()

    def admit(self, *roots: Term) -> None:
        """Adopt new terms, and note which of them are open."""
        parents: dict[Term, list[Term]] = defaultdict(list)
        fresh = self.adopt(roots)
        for term in fresh:
            if not isinstance(term, Spine):
                for child in term.children:
                    parents[child].append(term)
        seeds = [t for t in [*fresh, *parents] if isinstance(t, Hole) or t in self.open]
        self.open.update(postorder(seeds, parents.__getitem__))

    def marks(self, census: Census) -> dict[Any, int]:
        """What a census adds to `Sample.counts`, and how many of each blank it has."""
        total = {
            key: n * census.copies for key, n in self.form(census.term).marks.items()
        }
        for generation in census.generations:
            for counts in generation.values():
                for outcome, count in counts.items():
                    for key, n in outcome.form.marks.items():
                        total[key] = total.get(key, 0) + n * count
        return total

    def grow(
        self, run: Run, term: Term, copies: int, limit: float = inf
    ) -> Census | None:
        """So many Boltzmann objects, or None if their total size is over the limit."""
        rng, form = run.rng, self.form(term)
        size, holes = form.size * copies, form.holes * copies
        pending = {need: n * copies for need, n in form.needs.items() if copies}
        generations = []
        work = 2
        while pending and size <= limit:
            generation: Generation = {}
            waiting, pending = pending, {}
            for chooser, draws in waiting.items():
                choice = self[chooser]
                law = choice.law
                tally = law.tally(rng, draws) if draws > 1 else {law.draw(rng): 1}
                counts = generation[chooser] = {}
                work += 2 * len(tally)
                for key, count in tally.items():
                    outcome = choice[key]
                    counts[outcome] = count
                    size += outcome.size * count
                    holes += outcome.holes * count
                    for need, n in outcome.needs:
                        pending[need] = pending.get(need, 0) + n * count
            generations.append(generation)
        run.work += work
        return Census(term, copies, size, holes, generations) if size <= limit else None


class Builder(Streams):
    """Arranges one census and builds its values, from the last generation up."""

    def __init__(self, run: Run, population: Population, grafts: Iterable[Value] = ()):
        super().__init__(run, lambda term: self.below.get(term, iter(())))
        self.population, self.grafts = population, iter(grafts)
        self.below: dict[Term, Stream] = {}  # the next generation's values, or strings

        # The stack machine: a stack for each term, and one for finished pieces.
        self.stacks: dict[Term, list[Value]] = defaultdict(list)
        self.pieces: list[Value] = []
        self.machine = Machine(self)
        self.codes: dict[Outcome, str] = {}
        self.actions: dict[str, Stream] = {}
        self.arities: dict[int, int] = {}  # how many open parts each code has

    def of_const(self, const: Const) -> Stream:
        return self.grafts if isinstance(const, Graft) else const.stream(self.run)

    def build(self, census: Census) -> Stream:
        """The census's values in a random order, or their strings if it is open."""
        for generation in reversed(census.generations):
            built = {term: self.arranged(term, c) for term, c in generation.items()}
            self.below, self.made = {t: iter(v) for t, v in built.items()}, {}
        if census.term in self.population.open:
            return self.below[census.term]
        return islice(self.of(census.term), census.copies)

    def arranged(self, chooser: Term, counts: dict[Outcome, int]) -> list[Value]:
        if chooser in self.population.open:
            streams = [self.strings(outcome, n) for outcome, n in counts.items()]
        elif isinstance(chooser, Spine):
            streams = [map(self.filler, self.parts(o, n)) for o, n in counts.items()]
        else:
            streams = [self.of_outcome(outcome) for outcome in counts]
        rng, numbers = self.run.rng, list(counts.values())
        if all(isinstance(stream, repeat) for stream in streams):
            return arrange(rng, [next(stream) for stream in streams], numbers)
        return list(map(next, arrange(rng, streams, numbers)))

    def parts(self, outcome: Outcome, count: int, head: str = "") -> Iterator[str]:
        """`head`, then the strings of an outcome's open parts. The values of its closed
        parts go on their stacks, where the machine will find them."""
        strings: list[Iterator[str]] = []
        for need, n in outcome.needs:
            source = self.below[need]
            if need not in self.population.open:
                self.stacks[need] += islice(source, n * count)
            elif n < 16:
                strings += [source] * n
            else:
                strings.append(map("".join, map(islice, repeat(source), repeat(n))))
        return map("".join, zip(repeat(head), *strings)) if strings else repeat(head)

    def strings(self, outcome: Outcome, count: int) -> Iterator[str]:
        code = self.codes.get(outcome)
        if code is None:
            code = self.codes[outcome] = chr(len(self.codes))
            chooser = outcome.chooser
            push = (self.pieces if chooser.piece else self.stacks[chooser]).append
            self.actions[code] = map(push, self.machine.of_outcome(outcome))
            inner = [n for need, n in outcome.needs if need in self.population.open]
            self.arities[ord(code)] = outcome.holes + sum(inner)
        return self.parts(outcome, count, code)

    def execute(self, codes: Reversible[str]) -> None:
        """Run the stack machine over pieces in preorder, from the last one back."""
        deque(map(next, map(self.actions.__getitem__, reversed(codes))), 0)

    def filler(self, codes: str) -> Value:
        def fill(last: Value) -> Value:
            self.pieces.append(last)
            self.execute(codes)
            return self.pieces.pop()

        return fill


class Machine(Streams):
    """The streams of open outcomes, which take all their parts off a builder's stacks."""

    def __init__(self, builder: Builder) -> None:
        stacks, self.pieces = builder.stacks, builder.pieces
        super().__init__(builder.run, lambda term: popping(stacks[term]))
        self.grafts = builder.grafts

    def of_const(self, const: Const) -> Stream:
        if isinstance(const, Hole):
            return popping(self.pieces)
        return self.grafts if isinstance(const, Graft) else const.stream(self.run)

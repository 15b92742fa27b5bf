"""Objects of a large rational class, of an exact size in linear time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from math import exp, fsum, inf, log, log1p, sqrt
from threading import RLock
from typing import Any

from specc.model.automata import FINAL, INITIAL, Automaton, Move
from specc.model.detours import Detours, Exclusion
from specc.model.grammar import Grammar
from specc.model.markov import Landing, MarkovChain, wander
from specc.model.potentials import Divergent
from specc.model.recursive import Recursive
from specc.model.run import (
    FREE_SIZE_LIMIT,
    Drawn,
    NoObjectError,
    Request,
    Run,
    remember,
)
from specc.model.sizes import Sizes

SHORT_PATH = 128  # Up to this size, the table makes the whole path.
ENDING_WORK = 10**7  # moves times rows of the table, at the first effort
MOST_CELLS = 10**8  # of the table


class Rational:
    """Draws from a `MarkovChain`. Whatever its x, a path that it finds has the right law.

    The x that makes this quick follows from the singularity and the order of the `pole`
    there. If it fails, each further effort searches for x and makes the table longer.
    A table that is as long as the path, as with `tables_only`, cannot fail.
    """

    def __init__(
        self,
        grammar: Grammar,
        sizes: Sizes,
        singularity: float,
        pole: int,
        tables_only: bool = False,
    ) -> None:
        self.grammar, self.sizes = grammar, sizes
        self.singularity, self.pole, self.tables_only = singularity, pole, tables_only
        self.tables = Recursive(grammar)
        self.chains: dict[Any, MarkovChain] = {}
        self.aims: dict[tuple[int, int], tuple[MarkovChain, Landing | None]] = {}
        self.lock = RLock()

    @cached_property
    def automaton(self) -> Automaton:
        return Automaton(self.grammar)

    @cached_property
    def detours(self) -> Detours:
        return Detours(self.automaton)

    @cached_property
    def log_weights(self) -> list[list[float]]:
        logs = {node.key: log(node.weight) for node in self.grammar.nodes}
        return [
            [fsum([log(m.ways), *map(logs.__getitem__, m.keys)]) for m in moves]
            for moves in self.automaton.moves
        ]

    def chain_at(
        self, log_x: float, log_weights: list[list[float]]
    ) -> MarkovChain | None:
        try:
            return MarkovChain(self.automaton, log_weights, log_x)
        except Divergent:
            return None

    def searched(self, size: int, log_x: float, logs: list[list[float]]) -> MarkovChain:
        """The chain that gives this size about its best chance, x^size / C(x)."""
        step, best = 1.0 / (size + 1), self.chain_at(log_x, logs)
        while best is None:
            log_x, step = log_x - step, 4 * step
            best = self.chain_at(log_x, logs)
        while 0.1 / (size + 1) < abs(step) < 1000.0:
            for change in step, -step:
                other = self.chain_at(log_x + change, logs)
                if other and other.log_total - size * change < best.log_total - 0.1:
                    best, log_x, step = other, log_x + change, 3 * change
                    break
            else:
                step /= 3
        return best

    def chain_for(self, size: int, careful: bool) -> MarkovChain:
        """Unless `careful`, sizes that are near one another share their chain."""
        finite = self.singularity == inf
        out = self.detours.exclusion(size) if careful or not finite else Exclusion()
        grid = 0.05 if finite else 1.0 / sqrt(self.pole)
        least = self.sizes.above(0) or 0
        excess = round(exp(grid * round(log(size - least + 1) / grid))) - 1
        near = size if careful else least + excess
        found = self.chains.get((near, out, careful))
        if found is None:
            logs, log_x = self.detours.without(out, self.log_weights), 0.0
            if not finite:
                log_x = log(self.singularity) - log1p((self.pole - 0.5) / (excess + 1))
            if not (careful or out.cycles or finite):
                found = self.chain_at(log_x, logs)
            found = found or self.searched(near, log_x, logs)
            remember(self.chains, (near, out, careful), found, 4)
        return found

    def landing(self, chain: MarkovChain, size: int, effort: int) -> Landing | None:
        """One that accepts a fair share of walks; None if the table may as well be whole."""
        deepest = ENDING_WORK * 4**effort // sum([len(e) + 1 for _, e in chain.edges])
        enough, depth = 3.0 * self.pole * self.sizes.period / 4**effort, 16
        while 2 * depth < size and size > SHORT_PATH and not self.tables_only:
            found = chain.landings.get(depth)
            if found is None:
                self.check_room(size, depth)
                found = Landing(chain, depth, len(self.detours.cyclic) > 1)
                chain.landings[depth] = found
            if depth >= deepest or 0.0 < found.bound * size <= enough:
                return found
            depth *= 2
        self.check_room(size, size)
        chain.fill(size)
        return None

    def check_room(self, size: int, depth: int) -> None:
        if depth * len(self.automaton.moves) > MOST_CELLS:
            raise NoObjectError(f"size {size} needs too large a table for this class")

    def aim(self, size: int, effort: int) -> tuple[MarkovChain, Landing | None]:
        with self.lock:
            found = self.aims.get((size, effort))
            if found is None:
                chain = self.chain_for(size, effort > 0)
                live = chain.log_total > -inf
                found = chain, self.landing(chain, size, effort) if live else None
                remember(self.aims, (size, effort), found, 4)
        return found

    def path(self, run: Run, size: int) -> list[Move] | None:
        """None if there is none of this size, or none that floats can hold."""
        for effort in count():
            chain, landing = self.aim(size, effort)
            if landing:
                stop = run.work + 16 * size + ENDING_WORK * 4**effort // 40
                while run.work < stop:
                    path = landing.attempt(run, size)
                    if path is not None:
                        return path
            elif chain.rows and chain.rows[size][INITIAL] > 1e-280:
                return chain.finish(run, [], INITIAL, size)
            elif effort:
                break
        return None

    def candidates(self, run: Run, request: Request) -> Iterator[int]:
        """The possible sizes in the request, going round from a random one."""
        first = run.rng.randint(request.lo, request.hi)
        for size, last in (first, request.hi), (request.lo, first - 1):
            while (above := self.sizes.above(size)) is not None and above <= last:
                yield above
                size = above + 1

    def finish(self, run: Run, size: int, path: list[Move]) -> Drawn:
        if self.grammar.labelled:
            run.deal_labels(size)
        return size, self.automaton.value(run, path)

    def draw(self, run: Run, request: Request) -> Drawn:
        for size in self.candidates(run, request):
            path = self.path(run, size)
            if path is not None:
                return self.finish(run, size, path)
        return self.tables.draw(run, request)  # Floats may have underflowed.

    def boltzmann(self, run: Run, x: float) -> Drawn:
        rho = self.singularity
        if not 0.0 < x <= rho or x == inf:
            raise ValueError(f"x must be positive and within the singularity, {rho!r}")
        with self.lock:
            chain = self.chains.get(x)
            if chain is None and x < rho:
                chain = self.chain_at(log(x), self.log_weights)
            if chain is None:
                raise ValueError(f"the generating function diverges at x = {x!r}")
            if x not in self.chains:
                remember(self.chains, x, chain, 4)
        while True:
            path, size, state = wander(
                run, chain.moves, chain.odds, FREE_SIZE_LIMIT + 1
            )
            if size > FREE_SIZE_LIMIT:
                raise ValueError(
                    f"x = {x!r} gave an object of over {FREE_SIZE_LIMIT} atoms"
                )
            if state == FINAL:
                return self.finish(run, size, path)

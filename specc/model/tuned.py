"""The method `auto`: tables for small sizes, and a search on counts for large ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import exp, log
from threading import RLock

from specc.model.attempts import Attempt, Draft, draft_of
from specc.model.continued import Continued
from specc.model.menus import MENU_SIZES
from specc.model.narrowing import NarrowOracle
from specc.model.oracle import Oracle
from specc.model.planner import Planner, Terrain, attempt_at
from specc.model.recursive import TABLE_WORK, Recursive
from specc.model.run import (
    Drawn,
    NoObjectError,
    Request,
    Run,
    collector_paused,
    remember,
)
from specc.model.terms import NoTermError

SEARCH_WORK = 10**8  # microseconds, and 100 more for each atom
PATIENCE = 20_000  # the same, before the class is narrowed
Search = Callable[[Run], "tuple[int, Draft] | None"]


def trials(terrain: Terrain, attempt: Attempt, lo: int, hi: int) -> Search:
    """One trial at the sizes lo..hi: aimed at one of them, unless luck does better."""

    def aimed(run: Run) -> tuple[int, Draft] | None:
        size = run.rng.randint(lo, hi)
        draft = attempt.run(run, size)
        return (size, draft) if draft else None

    def free(run: Run) -> tuple[int, Draft] | None:
        census = terrain.population.grow(run, terrain.root, 1, hi)
        if census is None or census.size < lo:
            return None
        return census.size, draft_of(run, terrain.population, census)

    return aimed if attempt.peak * (hi - lo + 1) < 1.0001 else free


def never(run: Run) -> None:
    """The search where no attempt has a chance."""


def search_parameter(oracle: Oracle, size: int, distance: float = 0.8) -> float:
    """Staying `distance / size` from the singularity costs e^distance times the trials,
    and makes the tails lighter."""
    x, rho = oracle.parameter(size), oracle.singularity
    return min(x, rho * exp(-distance / max(size, 1))) if x < rho else x


class Tuned:
    """Every path gives each object of a size the same chance, so which one answers is
    only a matter of speed. The choice never depends on a clock or on earlier calls."""

    def __init__(self, oracle: Oracle, tables: Recursive) -> None:
        self.oracle, self.tables = oracle, tables
        self.continued = Continued(tables, oracle.singularity)
        self.terrains: dict[float, Terrain] = {}
        self.plans: dict[tuple[object, ...], Search | None] = {}
        self.lock = RLock()

    def terrain(self, size: int) -> Terrain:
        x = search_parameter(self.oracle, size)
        found: Terrain | None = self.terrains.get(x)
        return found or remember(self.terrains, x, Terrain(self.oracle.at(x)))

    def plan(self, size: int, lo: int, hi: int, narrow: bool) -> Search | None:
        """How to search, if at all: in the class as it is, or narrowed to these sizes."""
        cost = self.tables.cost(hi)
        if hi <= MENU_SIZES and cost < 3e6:
            return None
        lo = max(lo, min(size // 2, hi // 3))  # or tiny objects would be the rule
        try:
            if cost < self.setting_up(size):
                return None
            terrain = self.terrain(size)
            if narrow and terrain.population.model.powers > 400:  # too many to redo
                return None
            if narrow:
                oracle = NarrowOracle(self.oracle, lo, hi)
                distance = min(0.8 + 20_000 / size, 4.5)  # Modest sizes lack room.
                terrain = Terrain(oracle.at(search_parameter(oracle, size, distance)))
            terrain, attempt = attempt_at(terrain, lo, hi)
        except NoTermError:
            return None
        return trials(terrain, attempt, lo, hi) if attempt.peak else never

    def planned(self, request: Request, narrow: bool = False) -> Search | None:
        key = (*request[:3], narrow)
        plan = self.plans.get(key, never)
        if plan is never and key not in self.plans:
            with self.lock, collector_paused():
                plan = remember(self.plans, key, self.plan(*key), 512)
        return plan

    def setting_up(self, size: int) -> float:
        """Roughly the microseconds that the powers of x take to unfold."""
        rho = self.oracle.singularity
        powers = self.oracle.powers(log(rho) - 1 / size) if rho <= 1 else 0
        return 30 * min(powers, 2000)

    def draw(self, run: Run, request: Request) -> Drawn:
        """Each way in turn, for about as long as the next one would take."""
        trial, hi = self.planned(request), request.hi
        if trial is None:
            return self.tables.draw(run, request)
        cost = self.tables.cost(hi)  # paid once, so a search gets only a share of it
        budget = cost / 4 if cost < TABLE_WORK else SEARCH_WORK + 100 * hi
        patience = min(PATIENCE + 2 * hi, budget)
        found = self.search(run, [trial], patience)
        if not found and patience < budget:
            both = [trial, self.planned(request, narrow=True)]
            if (patience := self.continued.cost(hi)) < budget:
                found = self.search(run, both, patience)
                found = found or self.continued.draw(run, request)
            found = found or self.search(run, both, budget)
        if not found and cost > TABLE_WORK:
            raise NoObjectError(
                f"found no object of size {request.lo} to {hi} within the budget of "
                f"{int(budget)} steps; widen the tolerance, or ask for a smaller size"
            )
        return found or self.tables.draw(run, request)

    def search(
        self, run: Run, ways: Sequence[Search | None], budget: float
    ) -> Drawn | None:
        """Shares the budget evenly. No trial is cut short, which would bias it."""
        spent = {way: 0 for way in ways if way and way is not never}
        while spent and sum(spent.values()) < budget:
            trial, start = min(spent, key=spent.__getitem__), run.work
            while run.work < start + min(budget, 1000):
                run.work += 2
                if found := trial(run):
                    return self.finish(run, *found)
            spent[trial] += run.work - start
        return None

    def searched(self, run: Run, request: Request) -> Drawn:
        """As `draw`, but by the search on counts at any size: for testing that path."""
        size, lo, hi = request[:3]
        key = size, lo, hi, "searched"
        if key not in self.plans:
            terrain = Terrain(self.oracle.at(self.oracle.parameter(size)), long=0)
            attempt = Planner(terrain, hi).best(terrain.root, lo)
            self.plans[key] = trials(terrain, attempt, lo, hi)
        found = self.search(run, [self.plans[key]], SEARCH_WORK)
        if found is None:
            raise NoObjectError("the search on counts found nothing within its budget")
        return found

    def finish(self, run: Run, size: int, draft: Draft) -> Drawn:
        with collector_paused():
            if self.oracle.grammar.labelled:
                run.deal_labels(size)
            return size, draft.build()

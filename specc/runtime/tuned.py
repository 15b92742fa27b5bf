"""The method `auto`: tables for small sizes, and a search on counts for large ones."""

from __future__ import annotations

from collections.abc import Callable
from math import exp, inf, log
from threading import RLock

from specc.runtime.attempts import Attempt, Draft, draft_of
from specc.runtime.continued import Continued
from specc.runtime.menus import MENU_SIZES
from specc.runtime.oracle import Oracle
from specc.runtime.planner import Planner, Terrain
from specc.runtime.recursive import TABLE_WORK, Recursive
from specc.runtime.run import (
    Drawn,
    NoObjectError,
    Request,
    Run,
    collector_paused,
    remember,
)
from specc.runtime.terms import NoTermError

SEARCH_WORK = 10**8  # microseconds, and 100 more for each atom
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


class Tuned:
    """Every path gives each object of a size the same chance, so which one answers is
    only a matter of speed. The choice never depends on a clock or on earlier calls."""

    def __init__(self, oracle: Oracle, tables: Recursive) -> None:
        self.oracle, self.tables = oracle, tables
        self.continued = Continued(tables, oracle.singularity)
        self.terrains: dict[float, Terrain] = {}
        self.plans: dict[tuple[object, ...], tuple[Search | None, float]] = {}
        self.lock = RLock()

    def terrain(self, size: int) -> Terrain:
        x, rho = self.oracle.parameter(size), self.oracle.singularity
        if x < rho:  # Any nearer, and the tails would be heavier for little gain.
            x = min(x, rho * exp(-0.8 / max(size, 1)))
        found: Terrain | None = self.terrains.get(x)
        return found or remember(self.terrains, x, Terrain(self.oracle.at(x)))

    def plan(self, size: int, lo: int, hi: int) -> tuple[Search | None, float]:
        """How to search, if at all, and for how long before the tables are cheaper."""
        cost = self.tables.cost(hi)
        if hi <= MENU_SIZES and cost < 3e6:
            return None, 0.0
        try:
            if cost < self.setting_up(size):
                return None, 0.0
            terrain = self.terrain(size)
        except NoTermError:
            return None, 0.0
        lo = max(lo, min(size // 2, hi // 3))  # or tiny objects would be the rule
        attempt = Planner(terrain, hi).best(terrain.root, lo)
        # Tables are filled once, so the search gets only a share of their cost.
        budget = cost / 4 if cost < TABLE_WORK else SEARCH_WORK + 100 * hi
        return trials(terrain, attempt, lo, hi) if attempt.peak else None, budget

    def setting_up(self, size: int) -> float:
        """Roughly the microseconds that the powers of x take to unfold."""
        rho = self.oracle.singularity
        return (
            30 * min(self.oracle.powers(log(rho) - 1 / size), 2000) if rho <= 1 else 0
        )

    def draw(self, run: Run, request: Request) -> Drawn:
        key = request[:3]
        plan = self.plans.get(key)
        if plan is None:
            with self.lock, collector_paused():
                plan = remember(self.plans, key, self.plan(*key), 512)
        search, budget = plan
        if search is None:
            return self.tables.draw(run, request)
        found = None
        if (patience := self.continued.cost(request.hi)) < budget:
            found = self.search(run, search, patience) or self.continued.draw(
                run, request
            )
        found = found or self.search(run, search, budget)
        if not found and self.tables.cost(request.hi) > TABLE_WORK:
            raise NoObjectError(
                f"found no object of size {request.lo} to {request.hi} within the budget "
                f"of {int(budget)} steps; widen the tolerance, or ask for a smaller size"
            )
        return found or self.tables.draw(run, request)

    def search(self, run: Run, trial: Search | None, budget: float) -> Drawn | None:
        stop = run.work + budget
        while trial and run.work < stop:
            run.work += 2
            if found := trial(run):
                return self.finish(run, *found)
        return None

    def searched(self, run: Run, request: Request) -> Drawn:
        """As `draw`, but by the search on counts at any size: for testing that path."""
        key = (*request[:3], "searched")
        if key not in self.plans:
            x = self.oracle.parameter(request.size)
            terrain = Terrain(self.oracle.at(x), long=0)
            attempt = Planner(terrain, request.hi).best(terrain.root, request.lo)
            self.plans[key] = trials(terrain, attempt, request.lo, request.hi), inf
        found = self.search(run, self.plans[key][0], SEARCH_WORK)
        if found is None:
            raise NoObjectError("the search on counts found nothing within its budget")
        return found

    def finish(self, run: Run, size: int, draft: Draft) -> Drawn:
        with collector_paused():
            if self.oracle.grammar.labelled:
                run.deal_labels(size)
            return size, draft.build()

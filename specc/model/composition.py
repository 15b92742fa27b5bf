"""`slack`: objects whose counts lie near the targets that @frequency sets."""

from __future__ import annotations

from collections.abc import Callable
from math import inf, prod, sqrt
from threading import RLock

from specc.model.attempts import Attempt
from specc.model.census import Population
from specc.model.dealing import Dealt
from specc.model.grammar import Grammar
from specc.model.menus import MENU_SIZES
from specc.model.planner import attempt_at
from specc.model.process import added
from specc.model.run import Drawn, Method, NoObjectError, Request, Run, remember
from specc.model.sample import Sample
from specc.model.sizes import Sizes
from specc.model.targets import Targets, Window
from specc.model.terms import NoTermError
from specc.model.tuned import Tuned

COMPOSITION_WORK = 6 * 10**7  # microseconds, and 100 more for each atom
Try = Callable[[Run, int, Window], "Drawn | None"]


class Composed:
    """Draws by `method` until the counts fit: on counts alone, where it can."""

    def __init__(
        self, grammar: Grammar, method: Method, sizes: Sizes, targets: Targets
    ) -> None:
        self.grammar, self.method = grammar, method
        self.sizes, self.targets = sizes, targets
        self.dealt = [node for node in grammar.nodes if isinstance(node, Dealt)]
        self.plans: dict[int, Try] = {}
        self.lock = RLock()

    def draw(self, run: Run, request: Request) -> Drawn:
        if request.slack is None:
            return self.method.draw(run, request)
        size, window = self.aim(run, request, request.slack)
        spread = 4.0 * sqrt(request.hi + 1)
        trials = 5000 * prod(
            [max(spread / (hi - lo + 1), 1.0) for lo, hi in window.values()]
        )
        stop, tried = run.work + COMPOSITION_WORK + 100 * request.hi, 0
        while tried < trials and run.work < stop:
            drawn = self.planned(size)(run, size, window)
            if drawn:
                return drawn
            if request.lo < request.hi and tried % 1000 == 999:
                size, window = self.aim(run, request, request.slack)
            tried += 1
        raise NoObjectError(
            f"found no object of size {size} with {described(window)} in {tried} trials; "
            "there may be none, so allow more slack"
        )

    def aim(
        self, run: Run, request: Request, slack: tuple[float, float]
    ) -> tuple[int, Window]:
        """A size in the request at which the counts may fit, and their window there."""
        lo, hi = request.lo, request.hi
        first = run.rng.randint(lo, hi)
        for step in range(min(hi - lo + 1, 10**5)):
            size = lo + (first - lo + step) % (hi - lo + 1)
            window = self.admitted(size, slack)
            if window is not None:
                run.work += 10 * step
                return size, window
        sides = range(lo - 1, max(lo - 2000, -1), -1), range(hi + 1, hi + 2000)
        near = [
            next((n for n in s if self.admitted(n, slack) is not None), None)
            for s in sides
        ]
        error = NoObjectError.of_size(lo, hi, [n for n in near if n is not None])
        raise NoObjectError(f"with these frequencies and this slack, {error}")

    def admitted(self, size: int, slack: tuple[float, float]) -> Window | None:
        window = self.targets.window(size, slack)
        fits = window and size in self.sizes and self.targets.admits(size, window)
        return window if fits else None

    def planned(self, size: int) -> Try:
        with self.lock:
            found: Try | None = self.plans.get(size)
            return found or remember(self.plans, size, self.plan(size), 256)

    def plan(self, size: int) -> Try:
        tuned, plain = self.method, not any(node.opaque for node in self.grammar.nodes)
        worthwhile = self.dealt or size > MENU_SIZES
        if isinstance(tuned, Tuned) and plain and worthwhile:
            try:
                terrain, attempt = attempt_at(tuned.terrain(size), size, size)
                if 0.0 < attempt.peak < inf:
                    return self.on_counts(tuned, terrain.population, attempt)
            except NoTermError:
                pass
        return self.on_objects

    def on_objects(self, run: Run, size: int, window: Window) -> Drawn | None:
        drawn = self.method.draw(run, Request(size, size, size))
        counts = Sample(self.grammar, *drawn).counts
        run.work += 20 + 3 * size
        fits = all(lo <= counts[key] <= hi for key, (lo, hi) in window.items())
        return drawn if fits else None

    def on_counts(self, tuned: Tuned, population: Population, attempt: Attempt) -> Try:
        solved = {key for node in self.dealt for key in node.keys}

        def trial(run: Run, size: int, window: Window) -> Drawn | None:
            stop = run.work + COMPOSITION_WORK
            while not (draft := attempt.run(run, size)):
                run.work += 2
                if run.work > stop:
                    return None
            marks = added([population.marks(census) for census in draft.censuses])
            for key, (lo, hi) in window.items():
                if key not in solved and not lo <= marks.get(key, 0) <= hi:
                    return None
            hands = [
                node.hand(run.rng, marks.get(node, 0), window) for node in self.dealt
            ]
            if not all(hands):
                return None
            for node, hand in zip(self.dealt, hands):
                node.deal(run, hand)
            return tuned.finish(run, size, draft)

        return trial


def described(window: Window) -> str:
    return ", ".join(
        f"{key} = {lo}" if lo == hi else f"{key} from {lo} to {hi}"
        for key, (lo, hi) in window.items()
    )

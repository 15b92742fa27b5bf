"""Choosing, for a range of sizes, which part of an object to solve for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf, log

from specc.model.attempts import (
    Attempt,
    Beside,
    Counted,
    Either,
    First,
    Free,
    anywhere,
)
from specc.model.census import Population, Spine
from specc.model.forests import Cut, Forest
from specc.model.graphs import components, is_cyclic, postorder
from specc.model.lengths import Length
from specc.model.oracle import Model
from specc.model.pieces import choose_pivot, is_linear, straightened
from specc.model.run import Run, Value
from specc.model.tails import NEGLIGIBLE, Renewal, Tails
from specc.model.terms import NoTermError, Product, Repeat, Solvable, Sum, Term

LONG = 1000  # A recursion whose objects can exceed this size is worth cutting.
MOST_PLANS = 5000


class Terrain:
    """A model made ready for attempts: chains straightened, and trees cut."""

    def __init__(
        self, model: Model, long: int = LONG, negligible: float = NEGLIGIBLE
    ) -> None:
        self.population = population = Population(model)
        self.tails, self.root = Tails(population, negligible), model.root
        recursions = [
            component
            for component in components([self.root])
            if is_cyclic(component) and self.tails.reach(component[-1], long) == inf
        ]
        for component in [c for c in reversed(recursions) if is_linear(c)][:32]:
            self.root = straightened(population, component, self.root)

        solvable = (t for t in postorder([self.root]) if isinstance(t, Solvable))
        self.heavy = [t for t in solvable if self.tails.reach(t, long) == inf]
        self.cyclic: set[Term] = set()
        self.cuts: list[Cut] = []
        for component in components([self.root]):
            if is_cyclic(component):
                self.cyclic.update(component)
                branching = not is_linear(component) and len(self.cuts) < 8
                if branching and self.tails.reach(component[-1], long) == inf:
                    pivot = choose_pivot(population.logs, component)
                    with suppress(NoTermError):
                        self.cuts.append(Cut(self.tails, pivot))


class Planner:
    """Finds the attempt of least cost for each term, at sizes up to `hi`."""

    def __init__(self, terrain: Terrain, hi: int) -> None:
        self.terrain, self.hi = terrain, hi
        self.population, self.tails = terrain.population, terrain.tails
        self.plans: dict[tuple[Term, int], Attempt] = {}
        self.depth = 0

    def best(self, term: Term, lo: int) -> Attempt:
        """The best attempt at the sizes from `lo` on."""
        if lo and self.depth > 1:  # Round down, so that plans are shared.
            spare = max(lo.bit_length() - 3, 0)
            lo = lo >> spare << spare
        if (term, lo) not in self.plans:
            self.depth += 1
            self.plans[term, lo] = min(self.options(term, lo), key=cost_of)
            self.depth -= 1
        return self.plans[term, lo]

    def reach(self, term: Term) -> float:
        if term.most <= 64:
            return term.most
        return min(term.most, self.tails.reach(term, self.hi))

    def options(self, term: Term, lo: int) -> Iterator[Attempt]:
        if self.population.logs[term] == -inf or term.least > self.hi:
            yield Attempt()
            return
        if lo and self.reach(term) < lo:
            yield Attempt()
            return
        yield Free(self.population, term)
        if isinstance(term, Solvable):
            yield term.attempt(self, lo)
            return
        if lo and (self.terrain.cuts or self.terrain.heavy):
            below = set(postorder([term]))
            cuts = [cut for cut in self.terrain.cuts if cut.pivot in below]
            for forest in (Forest(cut, term, lo, self.hi) for cut in cuts):
                yield forest
                if forest.peak < 0.1 and forest.room > lo / 2:
                    return  # Nothing could be much better.
            heavy = [part for part in self.terrain.heavy if part in below]
            if heavy and term in self.terrain.cyclic:
                yield from heavy[0].attempts_above(self, term, heavy, lo)
        crowded = len(term.children) > 400 or len(self.plans) > MOST_PLANS
        if term in self.terrain.cyclic or self.depth > 40 or crowded:
            return
        logs = [self.population.logs[child] for child in term.children]
        if isinstance(term, Sum):
            shares = term.shares(logs, self.population.logs[term])
            yield Either([(p, self.best(c, lo)) for p, c in zip(shares, term.children)])
        elif isinstance(term, Product):
            yield from self.of_product(term, lo)
        elif isinstance(term, Repeat):
            yield from self.of_repeat(term, term.law(logs), lo)

    def of_product(self, term: Product, lo: int) -> Iterator[Attempt]:
        factors = term.children
        reaches = [self.reach(factor) for factor in factors]

        def solving(slot: int, rivals: list[int], least: int) -> Attempt:
            rest = [i for i in range(len(factors)) if i not in (slot, *rivals)]
            order = rivals + rest
            inner = self.best(factors[slot], least)
            others = [factors[i] for i in order]
            join = joiner(term, [*order, slot])
            return Beside(self.population, others, len(rivals), inner, least, join)

        widest = sorted(range(len(factors)), key=lambda i: -reaches[i])
        for i in widest[:8]:
            rest = sum(reaches[:i] + reaches[i + 1 :])
            yield solving(i, [], int(max(lo - rest, 0)))
        heavy = [i for i in widest if reaches[i] * 2 * len(factors) > lo]
        if 1 < len(heavy) <= 32 and lo:
            light = sum([reach for i, reach in enumerate(reaches) if i not in heavy])
            least = int(lo - light) // len(heavy)
            rivals = {i: [j for j in heavy if j != i] for i in heavy}
            yield Either([(1.0, solving(i, rivals[i], least)) for i in heavy])

    def of_repeat(self, term: Repeat, length: Length, lo: int) -> Iterator[Attempt]:
        item = term.children[0]
        if item.least:
            yield Counted(term, length, Renewal(self.tails, item, 0, self.hi), lo)
        if isinstance(term, Spine) or term.hi < 1 or self.reach(item) <= 64:
            return
        empty = length.probability(0)
        some = Length(length.log_a, length.shape, max(length.lo, 1), length.hi)
        cases: list[tuple[float, Attempt]] = []
        if empty and not lo:
            cases.append((empty, Free(self.population, Product([]))))
        filled = length.probability(some.mode()) / some.probability(some.mode())
        yield Either(
            [*cases, (filled, First(self.population, term, some, self.best(item, 0)))]
        )

        # The largest of k components has a k-th of the size at least.
        counts = some.support(1200)
        if counts and lo:
            cases = []
            for k in counts:
                slot = self.best(item, lo // k)
                others = [item] * (k - 1)
                largest = Beside(
                    self.population, others, k - 1, slot, lo // k, anywhere
                )
                cases.append((k * length.probability(k), largest))
            yield Either(cases)


def attempt_at(terrain: Terrain, lo: int, hi: int) -> tuple[Terrain, Attempt]:
    """The best attempt at the whole class, with the terrain that it runs on.

    A plan leaves out what is negligible. Where the sizes are themselves most unlikely,
    less must be left out; and the powers of x, which were cut off before, will not do.
    """
    attempt, model = (
        Planner(terrain, hi).best(terrain.root, lo),
        terrain.population.model,
    )
    if attempt.peak > 1e-4 / (hi + 1) ** 2:
        return terrain, attempt
    if model.powers > 1 or attempt.peak < 1e-250:
        return terrain, Attempt()
    terrain = Terrain(model, negligible=NEGLIGIBLE - log(attempt.peak))
    return terrain, Planner(terrain, hi).best(terrain.root, lo)


def cost_of(attempt: Attempt) -> float:
    """Rounded, so that ties fall the same way on every interpreter."""
    return float(f"{attempt.peak * attempt.effort:.6g}")


def joiner(
    term: Product, places: list[int]
) -> Callable[[Run, list[Value], Value], Value]:
    """Puts a product's factors, drawn in the order of `places`, back in their own."""

    def join(run: Run, others: list[Value], item: Value) -> Value:
        placed = dict(zip(places, [*others, item]))
        return term.join([placed[i] for i in range(len(places))])

    return join

"""Exact sizes with few rejections: draw all but one count freely, and solve for that one.

This is probabilistic divide and conquer (Arratia and DeSalvo 2016). A core is a part of
an object that can take any size it is given, which is counted over its least. Its
`attempt` gets a `level` that is uniform up to some c of at least its `peak`, and then
returns each object of that size with its Boltzmann probability over c.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from math import exp, inf
from random import Random
from typing import NamedTuple, Protocol

from specc.runtime.branching import Process, Run
from specc.runtime.census import Census, census_of, interleaved
from specc.runtime.forests import best_chance, forest_chance, grafted, rotated
from specc.runtime.lengths import Repeat
from specc.runtime.newton import Linear, resolvent, tilted, values_of
from specc.runtime.requests import NoObjectError

# An event of probability under exp(-64) is taken not to happen. That is sound as long as
# what is sought is far likelier, so no bound on its probability goes under exp(-32).
NEGLIGIBLE = 64.0

# Pairs (t, log E exp(t * size)), each of which gives a Chernoff bound on sizes.
Cumulants = Sequence[tuple[float, float]]

# Starting a trial costs about as much as this many coins.
TRIAL_STEPS = 16

# Blanks are weighted until that multiplies the generating function by about exp(1.5).
BLANK_GAIN = 1.5


class Draft(NamedTuple):
    """Objects that are counted, and the way to get their choices."""

    censuses: list[Census]
    words: Callable[[], Iterable[str]]


class Core(Protocol):
    def peak(self, size: int) -> float:
        """A bound for this size and all larger ones."""

    def attempt(self, run: Run, size: int, level: float) -> Draft | None: ...


def cumulants_of(
    process: Process, kind: int, size: int, linear: Linear = resolvent
) -> Cumulants:
    """Those that can rule something out under this size, at tilts that triple."""
    found, tilt = [], NEGLIGIBLE / (size + 1)
    while (tilt := 3 * tilt) < 4 * NEGLIGIBLE:
        if (value := values_of(process, [kind], tilt, 0.0, linear)[kind]) == inf:
            break
        found.append((tilt, value))
    return found


def reach_of(cumulants: Cumulants) -> float:
    """A size that one object is sure not to pass."""
    return min([(NEGLIGIBLE + value) // tilt for tilt, value in cumulants], default=inf)


class Renewal:
    """Pieces of one type, until their sizes, less `shift` each, add up to a target."""

    def __init__(self, process: Process, kind: int, shift: int, cumulants: Cumulants):
        self.process, self.kind, self.shift = process, kind, shift
        self.rates = [(tilt, value - tilt * shift) for tilt, value in cumulants]

    def surely(self, room: int) -> int:
        """How many pieces are sure to fit in this room."""
        return int(max([0.0, *[(t * room - NEGLIGIBLE) / r for t, r in self.rates]]))

    def hit(
        self, run: Run, target: int, hopeless: Callable[[int], bool]
    ) -> tuple[int, list[Census]] | None:
        """How many pieces, and which, if their running total meets the target."""
        process, kind, shift = self.process, self.kind, self.shift
        coin, pieces, batches = process.coins.get(kind), 0, []
        while target and ((count := self.surely(target)) > 1 or not coin):
            count = max(count, 1)
            if hopeless(pieces := pieces + count):
                return None
            batch = census_of(run, process, kind, count, target + count * shift)
            if batch is None:
                return None
            batches.append(batch)
            target -= batch.size - count * shift
        words: list[str] = []
        size, check = target, pieces
        while target and coin:
            if (pieces := pieces + 1) > check:
                if hopeless(pieces):
                    return None
                check += check // 4
            if not (drawn := run.toss(coin, target + shift)):
                return None
            target -= drawn[0] - shift
            words.append(drawn[1])
        last = Census(process, size + shift * len(words), [(kind, words)])
        return pieces, [*batches, last]


def words_of(rng: Random, censuses: list[Census]) -> Iterable[str]:
    return chain.from_iterable([census.words(rng) for census in censuses])


class Components:
    """A sequence, set or cycle: as many components as it takes to make up the size."""

    def __init__(self, process: Process, kind: int, least: int, cumulants: Cumulants):
        law = process.laws[kind]
        assert isinstance(law, Repeat)
        self.length, self.least = law.length, least
        self.items = Renewal(process, law.children[0], 0, cumulants)

    def best(self, fewest: int) -> float:
        fits = fewest <= self.length.hi
        return self.length.probability(self.length.mode(fewest)) if fits else 0.0

    def peak(self, size: int) -> float:
        return self.best(max(self.items.surely(self.least + size), size > 0))

    def attempt(self, run: Run, size: int, level: float) -> Draft | None:
        found = self.items.hit(run, self.least + size, lambda k: level >= self.best(k))
        if found is None or level >= self.length.probability(found[0]):
            return None
        return Draft(found[1], lambda: ["".join(words_of(run.rng, found[1]))])


class Forest:
    """Trees, cut into pieces. The type `cut` chooses between a leaf and another piece.

    A piece writes `hole` for each subtree, and then `stop`. If every hole comes last in
    its piece, the pieces of a tree are its choices as they stand: they are `in_order`.
    """

    def __init__(
        self,
        process: Process,
        cut: int,
        least: int,
        cumulants: Cumulants,
        codes: str,
        in_order: bool,
    ) -> None:
        law = process.laws[cut]
        (self.leaf,), (piece,) = law.needs
        self.odds = law.outcomes[1][0], law.outcomes[0][0]
        self.process, self.pieces = process, Renewal(process, piece, least, cumulants)
        self.hole, self.stop, self.in_order = codes[0], codes[1], in_order

    def peak(self, size: int) -> float:
        """For each tree."""
        fewest = max(self.pieces.surely(size), 1)
        return best_chance(fewest, *self.odds) if size else 1.0

    def attempt(
        self, run: Run, size: int, level: float, trees: int = 1
    ) -> Draft | None:
        found = self.pieces.hit(
            run, size, lambda pieces: level >= trees * best_chance(pieces, *self.odds)
        )
        if found is None:
            return None
        pieces, batches = found
        leaves = trees + sum([batch.count(self.hole) for batch in batches]) - pieces
        if leaves < 0 or level >= trees * forest_chance(pieces, leaves, *self.odds):
            return None
        smallest = census_of(run, self.process, self.leaf, leaves, inf)
        assert smallest

        def words() -> Iterable[str]:
            rng, hole, stop = run.rng, self.hole, self.stop
            streams = [iter(words_of(rng, batches)), iter(smallest.words(rng))]
            word = stop.join(interleaved(rng, streams, [pieces, leaves])) + stop
            word = rotated(rng, word, {hole: 1, stop: -1}, trees)
            if self.in_order and trees == 1:
                return [word.translate({ord(hole): None, ord(stop): None})]
            return grafted(word[:-1].split(stop), hole)

        return Draft([*batches, smallest], words)


def weighted_blanks(process: Process, top: int) -> tuple[Process, float]:
    """The process with a weight on each blank below `top`, and that weight's logarithm."""
    weight = 1.0
    while (logs := values_of(process, [top], 0.0, weight))[top] > BLANK_GAIN:
        weight /= 2
    return tilted(process, logs, 0.0), weight


class Search:
    """Draws the `top` of an object freely, with a blank for each of its cores.

    The cores share the size that is left. If they are trees of one kind, they are drawn
    as one forest. Else the largest is solved for, and the others are drawn freely.

    The more blanks, the likelier a trial is to fit. So a top has `most` blanks, or else
    each was given the weight exp(`weight`), which the test of acceptance takes back.
    """

    def __init__(
        self,
        process: Process,
        top: int,
        cores: Mapping[int, Core],
        reach: float,
        most: float,
        weight: float = 0.0,
    ) -> None:
        self.process, self.top, self.cores = process, top, cores
        self.reach, self.most, self.weight = reach, most, weight
        only = next(iter(cores.values())) if len(cores) == 1 else None
        self.forest = only if isinstance(only, Forest) else None

    def bound(self, size: int) -> float:
        """The most that a trial can be worth. The smaller, the fewer trials."""
        room = int(max(size - self.reach, 0))
        bound, fewest = exp(-NEGLIGIBLE / 2) if room and self.cores else 1.0, 1
        while fewest <= self.most:
            blanks = min(fewest + fewest // 4, int(min(self.most, 2 * fewest)))
            factor = blanks * exp(-self.weight * fewest)
            if factor < bound and self.weight * fewest > 1.0:  # as are all later ones
                break
            share = room if self.forest else -(-room // blanks)
            peak = max([core.peak(share) for core in self.cores.values()])
            bound, fewest = max(bound, factor * peak), blanks + 1
        return bound

    def trial(self, run: Run, size: int, bound: float) -> Draft | None:
        rng, level = run.rng, run.rng.random() * bound
        top = census_of(run, self.process, self.top, 1, size)
        if top is None:
            return None
        blanks = [kind for kind in self.cores for _ in range(top.nodes(kind))]
        if not blanks:
            fits = top.size == size and level < 1.0
            return Draft([top], lambda: top.words(rng)) if fits else None
        level *= exp(min(self.weight * len(blanks), NEGLIGIBLE))
        if not self.forest:
            return self.largest(run, top, blanks, size - top.size, level / len(blanks))
        trees = self.forest.attempt(run, size - top.size, level, len(blanks))
        return trees and Draft(
            [top, *trees.censuses],
            lambda: top.words(rng, {blanks[0]: iter(trees.words())}),
        )

    def largest(
        self, run: Run, top: Census, blanks: list[int], room: int, level: float
    ) -> Draft | None:
        rng, process, others, sizes = run.rng, self.process, [], []
        place = rng.randrange(len(blanks))
        core = self.cores[blanks[place]]
        if level >= core.peak(-(-room // len(blanks))):
            return None
        for kind in blanks[:place] + blanks[place + 1 :]:
            blank = process.laws[kind]
            least = blank.outcomes[0][1]
            other = census_of(run, process, blank.like, 1, least + room // 2)  # type: ignore[attr-defined]
            if other is None:
                return None
            others.append(other)
            sizes.append(other.size - least)
            room -= sizes[-1]
        if room < max(sizes, default=0):
            return None
        solved = core.attempt(run, room, level * (1 + sizes.count(room)))
        if solved is None:
            return None

        def words() -> list[str]:
            cores = [other.words(rng)[0] for other in others]
            cores[place:place] = solved.words()
            grafts = {
                k: [w for b, w in zip(blanks, cores) if b == k] for k in self.cores
            }
            return top.words(rng, {kind: iter(w) for kind, w in grafts.items()})

        return Draft([top, *others, *solved.censuses], words)

    def draft(self, run: Run, size: int, budget: float) -> Draft | None:
        """None once the run has taken this many steps. No trial is ever cut short."""
        bound = self.bound(size)
        while run.steps < budget:
            run.steps += TRIAL_STEPS
            if found := self.trial(run, size, bound):
                return found
        return None


def rejected(
    run: Run, process: Process, root: int, sizes: range, budget: float
) -> tuple[int, str] | None:
    """Boltzmann objects until one has one of these sizes, each given up once it is too
    large (Duchon, Flajolet, Louchard and Schaeffer 2004). None past the budget."""
    coin = process.coins.get(root)
    while run.steps < budget:
        run.steps += 1
        if coin:
            if (drawn := run.toss(coin, sizes[-1])) and drawn[0] in sizes:
                return drawn
        elif (
            found := census_of(run, process, root, 1, sizes[-1])
        ) and found.size in sizes:
            return found.size, found.words(run.rng)[0]
    return None


# A search is given up after so many steps, about a minute's, and so many for each atom.
SEARCH_STEPS, STEPS_AN_ATOM = 2 * 10**8, 1000

# Rejection costs about 4 * size / width coins an atom. From this width on, and past the
# sizes whose tables are filled at once, that beats an exact search for long pieces.
WIDE_WINDOW, FEWEST_REJECTED = 0.02, 64


def budget_for(size: int, reach: int = 0) -> float:
    """The steps to try for. Within the `reach` of tables, a share of what they would take."""
    if size >= reach:
        return SEARCH_STEPS + STEPS_AN_ATOM * size
    return SEARCH_STEPS / 8 * (size / reach) ** 2 + STEPS_AN_ATOM * (size + 100)


def out_of_budget(size: int) -> NoObjectError:
    return NoObjectError(
        f"found no object of size {size} within the budget of "
        f"{budget_for(size):.0f} steps; widen the tolerance, or ask for a smaller size"
    )

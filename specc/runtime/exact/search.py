"""Exact sizes with few rejections: draw all but one count freely, and solve for that one.

This is probabilistic divide and conquer (Arratia and DeSalvo 2016).
"""

from __future__ import annotations

from collections.abc import Mapping
from math import exp, inf, sqrt
from typing import Any, NamedTuple

from specc.runtime.boltzmann.branching import Process, Run
from specc.runtime.boltzmann.census import Census, census_of
from specc.runtime.boltzmann.lengths import LARGEST_LOG
from specc.runtime.boltzmann.newton import tilted, values_of
from specc.runtime.exact.cores import NEGLIGIBLE, Core, Draft
from specc.runtime.interface.requests import NoObjectError

# Starting a trial costs about as much as this many coins.
TRIAL_STEPS = 16

# Building an object and looking for repeats in it costs about so many coins an atom.
REPEAT_STEPS = 8

# A top's atoms, and then its blanks, are weighted until that multiplies its generating
# function by about exp(1). That is the factor in trials that each weight can cost.
TOP_GAIN = 1.0

# A bound is taken over so many stretches of the top's size, each at its worst.
STRETCHES = 16


class Top(NamedTuple):
    """All of an object but its cores, each of which it leaves as a blank."""

    kind: int
    least: int  # atoms
    reach: float  # the most atoms
    fewest: int  # blanks
    most: float


class Search:
    """Draws the top freely. Its one blank is a core, which takes the size that is left.

    Cores are given by the types of their blanks.
    """

    weight = 0.0  # the logarithm of that on each blank

    def __init__(self, process: Process, top: Top, cores: Mapping[int, Core]) -> None:
        self.process, self.top, self.cores = process, top, cores

    def bound(self, size: int) -> float:
        """The most that a trial can be worth. The smaller, the fewer trials."""
        (core,) = self.cores.values()
        return core.peak(int(max(size - self.top.reach, 0)))

    def trial(self, run: Run, size: int, level: float) -> Draft | None:
        ((blank, core),) = self.cores.items()
        if not (top := census_of(run, self.process, self.top.kind, 1, size)):
            return None
        found = core.attempt(run, size - top.size, level)
        return found and Draft(
            [top, *found.censuses],
            lambda: [top.word(run.rng, {blank: iter(found.words())})],
        )

    def draft(self, run: Run, size: int, budget: float) -> Draft | None:
        """None once the run has taken this many steps. No trial is ever cut short."""
        bound = max(self.bound(size), exp(-NEGLIGIBLE / 2 - self.weight))
        while run.steps < budget:
            run.steps += TRIAL_STEPS
            if found := self.trial(run, size, run.rng.random() * bound):
                return found
        return None


class SharedSearch(Search):
    """A top with any number of blanks, whose cores share the size that is left.

    If they are all "trees" or all "sequences" of one kind, they are drawn `together`. Else
    the largest is solved for, and the others are drawn freely.

    The more atoms and blanks a top has, the likelier a trial is to fit. So where their
    numbers have no bound, each gets a weight, which the test of acceptance takes back.
    """

    def __init__(
        self,
        process: Process,
        top: Top,
        cores: Mapping[int, Core],
        together: str,
        size: int,
    ) -> None:
        """The weights suit objects of this size or more."""

        def gain(tilt: float, weight: float) -> float:
            value = values_of(process, [top.kind], tilt, weight)[top.kind]
            return value - tilt * top.least - weight * top.fewest

        self.whole, self.together, self.tilt = process, together, 0.0
        self.bounds: dict[int, float] = {}
        if cores and top.reach == inf:
            self.tilt = min(NEGLIGIBLE / (size + 1), 1.0)
            while self.tilt and gain(self.tilt, 0.0) > TOP_GAIN:
                self.tilt /= 2
        if cores and (top.most == inf or not top.fewest):
            step = 1.0  # The rarer the blanks, the more weight they need.
            while step < LARGEST_LOG / 2 and gain(self.tilt, 2 * step) < 2 * TOP_GAIN:
                step *= 2
            while step > min(self.weight / 2, 1.0):
                if gain(self.tilt, self.weight + step) < 2 * TOP_GAIN:
                    self.weight += step
                step /= 2 if self.weight else 3
        logs = values_of(process, [top.kind], self.tilt, self.weight)
        super().__init__(tilted(process, logs, self.tilt), top, cores)

    def bound(self, size: int) -> float:
        """Over the top's size, in stretches. It holds for larger sizes too."""
        room = max(size - self.top.least, 0)
        size -= room % (1 << max(room.bit_length() - 6, 0))
        if size not in self.bounds and self.cores:
            least, top = self.top.least, int(
                max(min(size, self.top.reach), self.top.least)
            )
            stretch = (max(size, top) - least) // STRETCHES + 1
            self.bounds[size] = max(
                self.worth(max(size - min(atoms + stretch - 1, top), 0), atoms)
                for atoms in range(least, top + 1, stretch)
            )
        return self.bounds.get(size, 1.0)

    def excess(self, atoms: int, blanks: int) -> float:
        """The logarithm of the weight that a top was given."""
        top = self.top
        return self.tilt * (atoms - top.least) + self.weight * (blanks - top.fewest)

    def worth(self, room: int, atoms: int) -> float:
        """The same, for a top with at least these atoms that leaves at least this room."""
        least = min([self.process.laws[kind].outcomes[0][1] for kind in self.cores])
        bound, fewest = 0.0, max(self.top.fewest, 1)
        if not (room or self.top.fewest):
            bound = exp(-self.excess(atoms, 0))
        while fewest <= self.top.most:
            blanks = int(min(fewest + fewest // 4, self.top.most))
            times = 1 if self.together == "sequences" else blanks
            factor = times * exp(-self.excess(max(atoms, least * fewest), fewest))
            if factor <= bound and self.weight * fewest > 1.0:  # as are all later ones
                break
            share = room if self.together else -(-room // blanks)
            peak = max([core.peak(share) for core in self.cores.values()])
            bound, fewest = max(bound, factor * peak), blanks + 1
        return bound

    def trial(self, run: Run, size: int, level: float) -> Draft | None:
        if not (top := census_of(run, self.process, self.top.kind, 1, size)):
            return None
        blanks = [kind for kind in self.cores for _ in range(top.nodes(kind))]
        level *= exp(min(self.excess(top.size, len(blanks)), LARGEST_LOG))
        if not blanks:
            fits = top.size == size and level < 1.0
            return Draft([top], lambda: [top.word(run.rng)]) if fits else None
        if not self.together:
            return self.largest(run, top, blanks, size - top.size, level / len(blanks))
        core: Any = self.cores[blanks[0]]
        if not (trees := core.attempt(run, size - top.size, level, len(blanks))):
            return None
        return Draft(
            [top, *trees.censuses],
            lambda: [top.word(run.rng, {blanks[0]: iter(trees.words())})],
        )

    def largest(
        self, run: Run, top: Census, blanks: list[int], room: int, level: float
    ) -> Draft | None:
        rng, others, sizes = run.rng, [], []
        place = rng.randrange(len(blanks))
        core = self.cores[blanks[place]]
        if level >= core.peak(-(-room // len(blanks))):
            return None
        for kind in blanks[:place] + blanks[place + 1 :]:
            blank: Any = self.whole.laws[kind]
            other = census_of(run, self.whole, blank.like, 1, blank.least + room // 2)
            if other is None:
                return None
            others.append(other)
            sizes.append(other.size - blank.least)
            room -= sizes[-1]
        level *= 1 + sizes.count(room)  # Ties are broken at random.
        if room < max(sizes, default=0) or level >= core.peak(room):
            return None
        if not (solved := core.attempt(run, room, level)):
            return None

        def words() -> list[str]:
            cores = [other.word(rng) for other in others]
            cores[place:place] = solved.words()
            grafts = {
                k: [w for b, w in zip(blanks, cores) if b == k] for k in self.cores
            }
            return [top.word(rng, {kind: iter(w) for kind, w in grafts.items()})]

        return Draft([top, *others, *solved.censuses], words)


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
            return found.size, found.word(run.rng)
    return None


# A search is given up after so many steps, about a minute's, and so many for each atom.
SEARCH_STEPS, STEPS_AN_ATOM = 2 * 10**8, 1000

# Rejection costs about 4 * size / width coins an atom. From this width on, and past the
# sizes whose tables are filled at once, that beats an exact search for long pieces.
WIDE_WINDOW, FEWEST_REJECTED = 0.02, 64


def budget_for(size: int, reach: int = 0) -> float:
    """The steps to try for: within the `reach` of tables, a share of theirs."""
    if size >= reach:
        return SEARCH_STEPS + STEPS_AN_ATOM * size
    share = size / reach * sqrt(size / reach)
    return SEARCH_STEPS / 8 * share + STEPS_AN_ATOM * (size + 100) / 2


def out_of_budget(size: int) -> NoObjectError:
    return NoObjectError(
        f"found no object of size {size} within the budget of "
        f"{budget_for(size):.0f} steps; widen the tolerance, or ask for a smaller size"
    )

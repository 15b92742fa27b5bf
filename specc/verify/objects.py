"""Chi-squared tests, at sizes so small that every object comes up many times."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from math import exp, fsum, inf, log
from random import Random
from types import ModuleType

from specc.runtime.sample import Sample
from specc.verify.exact import Exact
from specc.verify.findings import Fault, Untestable
from specc.verify.paths import Path, check_size
from specc.verify.statistics import FEWEST, Pearson, cells_of

DRAWS = 4000
WORK = 1_500_000  # microseconds for one test, roughly
FEW, MANY = 70, 600  # objects of one size: what is aimed at, and the most that can do


def small_size(exact: Exact) -> int | None:
    """The size with the most objects among the first, which have few."""
    best, most = None, -inf
    for size in exact.sizes[:40]:
        count = exact.log_count(size)
        if count > log(FEW if most > 1 else MANY):
            return best if most > 0.1 else None
        if count > most - 1e-9:
            best, most = size, count
    return best


def add_objects(test: Pearson, exact: Exact, samples: Iterable[Sample]) -> None:
    """A table for each size: its objects against their weights."""
    by_size: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for sample, seen in Counter(samples).items():
        check_size(exact.grammar, sample)
        by_size[sample.size].append((seen, exp(exact.log_chance(sample))))
    for drawn in by_size.values():
        test.add(cells_of(drawn))


def check_objects(path: Path, exact: Exact, rng: Random) -> str:
    """Most draws ask for one size, and the rest for a window that ends there."""
    size = small_size(exact)
    if size is None:
        raise Untestable("no size has few enough objects, and more than one")
    count = round(exp(exact.log_count(size)))
    wanted = min(max(DRAWS, 2 * FEWEST * count), 100 * count**2)
    draws = int(min(wanted, WORK * max(count / FEW, 1) / path.cost(size, rng)))
    spread = size // 4
    requests = (draws - draws // 4, size, 0), (draws // 4, size - spread, spread)
    samples = [path.samples(exact.grammar, *request, rng) for request in requests]
    test = Pearson()
    add_objects(test, exact, chain(*samples))
    if count == 1:
        return f"{draws:,} draws of the one object of size {size}"
    return test.conclusion(f"{draws:,} draws, up to size {size} ({count} objects)")


def size_law(exact: Exact, x: float) -> dict[int, float]:
    """The Boltzmann law of the size, given that the tables reach it."""
    logs = [exact.log_odds(size, x) for size in exact.sizes]
    top = max(logs)
    odds = [exp(value - top) for value in logs]
    total = fsum(odds)
    return {size: odd / total for size, odd in zip(exact.sizes, odds)}


def mean_size(exact: Exact, x: float) -> float:
    return fsum(size * p for size, p in size_law(exact, x).items())


def small_parameter(module: ModuleType, exact: Exact) -> float:
    """An x well within the singularity, which gives small objects but not only one."""
    if not (module.SINGULARITY and exact.sizes):
        raise Untestable("this class has no Boltzmann law to compare with")
    aim = max(small_size(exact) or 0, exact.sizes[0] + 1)
    x = min(0.8 * module.SINGULARITY, 16.0)
    for _ in range(60):
        if mean_size(exact, x) <= aim:
            break
        x *= 0.8
    return float(f"{x:.2g}")


def check_boltzmann(module: ModuleType, exact: Exact, x: float, rng: Random) -> str:
    """Sizes against their law, and small objects against others of their size."""
    law, small = size_law(exact, x), small_size(exact) or -1
    draws = int(min(DRAWS, WORK / (50 + 10 * max(mean_size(exact, x), 1))))
    sizes: Counter[int] = Counter()
    samples = []
    for _ in range(draws):
        sample = module.boltzmann(x, rng=rng)
        if sample.size <= exact.top:
            sizes[sample.size] += 1
        if sample.size <= small:
            samples.append(Sample(exact.grammar, sample.size, sample.value))
    if strangers := sizes.keys() - law.keys():
        raise Fault(f"it gave size {min(strangers)}, which no object has")
    test, kept = Pearson(), sizes.total()
    test.add([(sizes[n], kept * p) for n, p in law.items()], max(FEWEST, kept / 40))
    add_objects(test, exact, samples)
    return test.conclusion(f"{draws:,} draws at x = {x:.6g}")


def check_boltzmann_near(module: ModuleType, exact: Exact, rng: Random) -> str:
    return check_boltzmann(module, exact, small_parameter(module, exact), rng)


def check_boltzmann_at_default(module: ModuleType, exact: Exact, rng: Random) -> str:
    """At X, where the module draws from its literals."""
    if module.X not in getattr(module, "VALUES", ()):
        raise Untestable("the module has no literals for X")
    if exact.top < 2 * module.SIZE and exact.sizes[-1] > exact.top // 2:
        raise Untestable("the objects that X gives are too large for the tables")
    return check_boltzmann(module, exact, module.X, rng)

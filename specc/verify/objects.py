"""Chi-squared tests, at sizes so small that every object comes up many times."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import exp, fsum, inf, log
from types import ModuleType

from specc.model.sample import Sample
from specc.verify.effort import WORK, Effort, cost_of
from specc.verify.exact import Exact, Window
from specc.verify.findings import Fault, Untestable
from specc.verify.paths import Path
from specc.verify.statistics import FEWEST, Pearson, cells_of

FEWEST_DRAWS, MOST_DRAWS = 200, 4000
WARM_UP = 30
FEW, MANY = 70, 600  # objects of one size: what is aimed at, and the most that can do
SLACKS = (0, 0.5, 1, 1.5, 2, 3, 5)


def small_size(exact: Exact) -> int | None:
    """The size with the most objects among the first, which have few."""
    best, most = None, -inf
    for size in list(exact.counts)[:40]:
        count = exact.log_count(size)
        if count > log(FEW if most > 1 else MANY):
            return best if most > 0.1 else None
        if count > most - 1e-9:
            best, most = size, count
    return best


def small_window(exact: Exact) -> Window:
    size = small_size(exact)
    if size is None:
        raise Untestable("no size has few enough objects, and more than one")
    return Window(size)


def add_objects(test: Pearson, exact: Exact, drawn: Counter[Sample]) -> None:
    """A table for each size: its objects against their weights."""
    by_size: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for sample, seen in drawn.items():
        exact.parts_of(sample)
        by_size[sample.size].append((seen, exact.chance(sample)))
    for table in by_size.values():
        test.add(cells_of(table))


def add_sizes(test: Pearson, odds: Mapping[int, float], drawn: Counter[int]) -> None:
    if strangers := drawn.keys() - odds.keys():
        raise Fault(f"it gave size {min(strangers)}, which no object has")
    draws, total = drawn.total(), fsum(odds.values())
    cells = [(drawn[size], draws * odd / total) for size, odd in odds.items()]
    test.add(cells, max(FEWEST, draws / 40))


def check_objects(path: Path, exact: Exact, effort: Effort) -> str:
    """Most draws ask for one size, and the rest for a window that ends there."""
    one, rng = small_window(exact), effort.rng
    wide = Window(one.size - one.size // 4, one.size // 4)
    count = round(exp(exact.log_count(one.size)))
    cost = path.cost(one, rng, WARM_UP)
    # Each object should get a cell of its own.
    needed = min(1.5 * FEWEST * count, 20 * WORK / cost)
    draws = effort.draws(cost, max(needed, FEWEST_DRAWS), MOST_DRAWS)
    test, spread = Pearson(), list(path.samples(draws // 4, wide, rng))
    if exact.multiplicative:
        odds = {n: float(w) for n, w in exact.totals.items() if wide.lo <= n <= wide.hi}
        add_sizes(test, odds, Counter(sample.size for sample in spread))
    drawn = Counter([*spread, *path.samples(draws - len(spread), one, rng)])
    add_objects(test, exact, drawn)
    heading = f"{draws:,} draws, up to {one} ({count} object{'s' * (count > 1)})"
    return test.conclusion(heading) if count > 1 or test.freedom else heading


def check_slack(path: Path, exact: Exact, effort: Effort) -> str:
    """The objects that fit must keep their odds. Draws without slack list them."""
    window, targets = small_window(exact), path.module.SAMPLER.method.targets
    rng = effort.rng
    aims = {
        key: Fraction(*share) * window.size
        for key, share in targets.frequencies.items()
    }

    def strays(sample: Sample) -> float:
        gaps = (abs(sample.counts[key] - aim) for key, aim in aims.items())
        return float(max(gaps)) - 1e-9

    listed = {s: exact.chance(s) for s in dict.fromkeys(path.samples(500, window, rng))}
    for slack in SLACKS:
        odds = {sample: p for sample, p in listed.items() if strays(sample) <= slack}
        if len(odds) > 2 and fsum(odds.values()) > 0.05:
            break
    else:
        raise Untestable(f"too few objects of {window} are near the frequencies")
    draws = effort.draws(
        path.cost(window, rng, WARM_UP, slack), FEWEST_DRAWS, MOST_DRAWS
    )
    drawn = Counter(path.samples(draws, window, rng, slack))
    if max(map(strays, drawn)) > slack:
        raise Fault(f"a count is further than {slack} from its target")
    scale = sum(map(drawn.__getitem__, odds)) / fsum(odds.values())
    test = Pearson()
    test.add((drawn[sample], scale * p) for sample, p in odds.items())
    return test.conclusion(f"{draws:,} draws of {window}, slack {slack}")


def small_parameter(module: ModuleType, exact: Exact) -> float:
    """An x well within the singularity, which gives small objects but not only one."""
    if exact.multiplicative:
        return float(f"{max(module.SINGULARITY, 0.0) + 0.6:.2g}")
    aim = max(small_size(exact) or 0, min(exact.counts) + 1)
    x = min(0.8 * module.SINGULARITY, 16.0)
    for _ in range(60):
        if fsum(size * p for size, p in exact.size_law(x).items()) <= aim:
            break
        x *= 0.8
    return float(f"{x:.2g}")


def check_boltzmann(module: ModuleType, exact: Exact, x: float, effort: Effort) -> str:
    """Sizes against their law, and small objects against others of their size."""
    law, small, rng = exact.size_law(x), small_size(exact) or -1, effort.rng
    cost = cost_of(lambda: module.boltzmann(x, rng=rng), WARM_UP)
    if not exact.multiplicative:  # Most of it may be in rare large objects.
        cost = max(cost, 3 * module.SIZE if x == module.X else 0)
    draws = effort.draws(cost, FEWEST_DRAWS, MOST_DRAWS)
    sizes: Counter[int] = Counter()
    objects: Counter[Sample] = Counter()
    for _ in range(draws):
        sample = module.boltzmann(x, rng=rng)
        if sample.size <= exact.top:
            sizes[sample.size] += 1
        if sample.size <= small:
            objects[Sample(exact.grammar, sample.size, sample.value)] += 1
    test = Pearson()
    add_sizes(test, law, sizes)
    add_objects(test, exact, objects)
    return test.conclusion(f"{draws:,} draws at x = {x:.6g}")


def check_boltzmann_near(module: ModuleType, exact: Exact, effort: Effort) -> str:
    if not exact.counts:
        raise Untestable("the smallest object is too large for exact tables")
    if not (exact.multiplicative or module.SINGULARITY):
        raise Untestable("the generating function diverges at every x")
    return check_boltzmann(module, exact, small_parameter(module, exact), effort)


def check_boltzmann_at_default(module: ModuleType, exact: Exact, effort: Effort) -> str:
    """At X, where the module draws from its literals."""
    if exact.top < 2 * module.SIZE and not exact.whole:
        raise Untestable("the objects that X gives are too large for exact tables")
    return check_boltzmann(module, exact, module.X, effort)

"""The two samplers for Hadamard products of Bodini, Gardy and Roussel (2012)."""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, expm1, fsum, log, prod
from random import Random

from specc.model.classic import Classic
from specc.model.run import Drawn, NoObjectError, Request, Run, remember
from specc.model.sizes import Sizes
from specc.model.solver import solve, weigh_at

MOST_DRAWS = 10**6

# So many sizes, each with this chance in each part.
Laws = list[tuple[float, list[float]]]


class Naive:
    """Algorithm 1: the first part at any size in the window, the others at exactly that."""

    def __init__(self, parts: Sequence[Classic], sizes: Sizes) -> None:
        self.parts, self.sizes = parts, sizes

    def draw(self, run: Run, request: Request) -> Drawn:
        for _ in range(MOST_DRAWS):
            size, first = self.parts[0].draw(run, request)
            if size in self.sizes:
                exact = Request(request.size, size, size)
                return size, (first, *[p.draw(run, exact)[1] for p in self.parts[1:]])
        raise NoObjectError(f"no size suited every part in {MOST_DRAWS} draws")


class Birthday:
    """Algorithm 2: draw parts within the window until all have come up at one size.

    A pool holds the seed of an object for each size seen, and `samples` keeps the pools.
    Only sizes decide what is taken from them, so the objects stay uniform.
    """

    def __init__(self, parts: Sequence[Classic], sizes: Sequence[Sizes]) -> None:
        self.parts, self.sizes = parts, sizes
        self.plans: dict[Request, tuple[list[float], float]] = {}

    def draw(self, run: Run, request: Request) -> Drawn:
        pools = run.memory.setdefault(self, [{} for _ in self.parts])
        shares, _ = self.plan(request)
        for _ in range(MOST_DRAWS):
            (i,) = run.rng.choices(range(len(pools)), shares)
            seed = run.rng.getrandbits(128)
            size = self.parts[i].size_drawn(Run(Random(seed)), request)
            pools[i].setdefault(size, seed)
            run.work += 1
            if all(size in pool for pool in pools):
                runs = [Run(Random(pool.pop(size))) for pool in pools]
                return size, tuple(
                    p.draw(r, request)[1] for p, r in zip(self.parts, runs)
                )
        raise NoObjectError(f"no size came up in every part in {MOST_DRAWS} draws")

    def plan(self, request: Request) -> tuple[list[float], float]:
        """How often to draw each part, and the mean number of draws that then takes."""
        if request not in self.plans:
            laws, shares = self.laws(request), [1.0] * len(self.parts)
            best = mean_draws(laws, shares)
            for factor in (4.0, 2.0, 1.4):
                for i in range(len(shares)):
                    for change in (factor, 1 / factor):
                        other = [
                            q * change if j == i else q for j, q in enumerate(shares)
                        ]
                        mean = mean_draws(laws, other)
                        if mean < 0.995 * best:
                            shares, best = other, mean
            remember(self.plans, request, ([q / sum(shares) for q in shares], best))
        return self.plans[request]

    def laws(self, request: Request) -> Laws:
        """Each part's law within the window, on a few hundred bins. It is taken to be the
        gamma law of the same mean and variance, which flat and bumpy laws both tend to.
        """
        lo, hi = max(request.lo, 1), max(request.hi, 1)
        width = (hi - lo) // 300 + 1
        bins = [range(a, min(a + width, hi + 1)) for a in range(lo, hi + 1, width)]
        middles, columns = [sizes[len(sizes) // 2] for sizes in bins], []
        for part, own in zip(self.parts, self.sizes):
            shape, rate = gamma_law(part, request.size)
            logs = [(shape - 1) * log(n) - rate * n for n in middles]
            top = max(logs)
            weights = [exp(max(w - top, -600.0)) for w in logs]
            total = fsum(
                [w for w, sizes in zip(weights, bins) for n in sizes if n in own]
            )
            columns.append([w / (total or 1.0) for w in weights])
        common = [sum([all(n in own for own in self.sizes) for n in b]) for b in bins]
        return [
            (count, list(row)) for count, row in zip(common, zip(*columns)) if count
        ]


def gamma_law(part: Classic, size: int) -> tuple[float, float]:
    """The shape and rate that match the sizes of a part's Boltzmann sampler."""
    aim = part.aimed(size)
    if aim is None:
        return 1.0, 0.0
    root, log_x, step = aim.root, aim.process.model.log_x, 0.02 / (size + 1)
    a, b, c = (solve([root], weigh_at(log_x - k * step))[root] for k in (1, 2, 3))
    variance = max((a - 2 * b + c) / step**2, 1e-3)
    mean = (a - c) / (2 * step) + 2 * step * variance
    return mean * mean / variance, mean / variance


def mean_draws(laws: Laws, shares: Sequence[float]) -> float:
    """If draws come at the times of a Poisson process, sizes fill independently. The mean
    is then the integral over t of the chance that no size has all its parts yet."""
    rates = [q / sum(shares) for q in shares]
    mean, t = 0.01, 0.01
    while t < 1e12 and laws:
        lack = 0.0
        for sizes, chances in laws:
            full = prod([-expm1(-t * q * p) for q, p in zip(rates, chances)])
            lack += sizes * log(max(1.0 - full, 1e-300))
        mean += 0.3 * t * exp(lack)
        if lack < -12.0:
            break
        t *= exp(0.3)
    return mean

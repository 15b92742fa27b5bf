"""The samplers of Bodini and Lumbroso (2012), transcribed as they stand.

Both reject early, once the size passes the window. Two slips are mended: the length of a
sequence is geometric in zeta(s) - 1, and Figure 8's parameter lies above the abscissa.
Each function sets up a sampler and returns it; the sampler takes a `random.Random`.
"""

import sys
from fractions import Fraction
from math import ceil, floor, log, sqrt

from mpmath import findroot, zeta


def zeta_law(s, random):
    """Figure 2, which is Devroye's."""
    b = 2 ** (s - 1)
    while True:
        u, v = 1.0 - random(), random()
        x = floor(u ** (-1 / (s - 1)))
        t = (1 + 1 / x) ** (s - 1)
        if v * x * (t - 1) / (b - 1) <= t / b:
            return x


def factor_over_one(s, random):
    while (factor := zeta_law(s, random)) == 1:
        pass
    return factor


def window(n, tolerance):
    spread = Fraction(str(tolerance))
    return ceil(n * (1 - spread)), floor(n * (1 + spread))


def ordered(n, tolerance):
    """Figure 4, at the parameter of Theorem 2.2."""
    lo, hi = window(n, tolerance)
    s = float(findroot(lambda s: zeta(s) - 2, 1.7)) + 1 / log(n)
    rate = log(zeta(s) - 1)

    def sample(rng):
        random = rng.random
        while True:
            size, factors = 1, []
            for _ in range(int(log(1.0 - random()) / rate)):
                factors.append(factor := factor_over_one(s, random))
                size *= factor
                if size > hi:
                    break
            if lo <= size <= hi:
                return size, factors

    return sample


def branching(n, tolerance):
    """Figure 8, at the parameter of Theorem 2.3."""
    lo, hi = window(n, tolerance)
    rho = findroot(lambda s: zeta(s) - 1.25, 2.8)
    s = float(rho - zeta(rho, derivative=1) / log(n) ** 2)
    p = 2 * float(zeta(s) - 1) / (1 - sqrt(5 - 4 * zeta(s)))
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 10**5))

    def sample(rng):
        random = rng.random

        def tree():
            nonlocal size
            if size > hi:
                return 0
            if random() < p:
                size *= (factor := factor_over_one(s, random))
                return factor
            return tree(), tree()

        while True:
            size = 1
            value = tree()
            if lo <= size <= hi:
                return size, value

    return sample

"""Random variates in bulk: a million draws cost little more than one."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from math import exp, floor, lgamma, log, log1p, sqrt
from random import Random
from typing import TypeVar

Item = TypeVar("Item")


def exponential(rng: Random) -> float:
    """An exponential variate of mean 1: minus the logarithm of a uniform one."""
    return -log(1.0 - rng.random())


def binomial(rng: Random, n: int, p: float) -> int:
    """The number of successes in n trials of probability p."""
    if p > 0.5:
        return n - binomial(rng, n, 1.0 - p)
    if p <= 0.0:
        return 0
    random, odds = rng.random, p / (1.0 - p)
    if n * p < 12.0:
        k, mass = 0, exp(n * log1p(-p))
        u = random() - mass
        while u > 0.0 and k < n and mass:
            mass *= odds * (n - k) / (k + 1)
            k, u = k + 1, u - mass
        return k

    # Transformed rejection with a squeeze (Hörmann 1993, BTRS): about 1.2 rounds.
    sigma = sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * sigma
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = random() - 0.5, 1.0 - random()
        edge = 0.5 - abs(u)
        k = floor((2.0 * a / edge + b) * u + n * p + 0.5) if edge else -1
        if not 0 <= k <= n:
            continue
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        mode = floor((n + 1) * p)
        hat = v * (2.83 + 5.1 / b) * sigma / (a / (edge * edge) + b)
        ratio = lgamma(mode + 1) + lgamma(n - mode + 1) + (k - mode) * log(odds)
        if log(hat) <= ratio - lgamma(k + 1) - lgamma(n - k + 1):
            return k


class Urn:
    """A finite law: `keys[i]` with probability proportional to `weights[i]`."""

    def __init__(self, keys: Sequence[int], weights: Sequence[float]) -> None:
        # Rarest first, so that the partial sums keep the rare weights' digits.
        entries = sorted(entry for entry in zip(weights, keys) if entry[0] > 0.0)
        self.weights = [weight for weight, _ in entries]
        self.keys = [key for _, key in entries]
        self.sums = list(accumulate(self.weights))

    def draw(self, rng: Random) -> int:
        sums = self.sums
        return self.keys[bisect(sums, rng.random() * sums[-1], 0, len(sums) - 1)]

    def tally(self, rng: Random, draws: int) -> dict[int, int]:
        """How often each key comes up in so many draws: a multinomial variate."""
        keys, sums = self.keys, self.sums
        counts: dict[int, int] = {}
        last = len(keys) - 1
        while last:
            share = self.weights[last] / sums[last]
            if draws * share < 3.0:
                break
            count = binomial(rng, draws, share)
            if count:
                counts[keys[last]] = count
            draws, last = draws - count, last - 1
        if last:
            for _ in range(draws):
                key = keys[bisect(sums, rng.random() * sums[last], 0, last)]
                counts[key] = counts.get(key, 0) + 1
        elif draws:
            counts[keys[0]] = draws
        return counts


def arrange(rng: Random, items: Sequence[Item], counts: Sequence[int]) -> list[Item]:
    """A uniform arrangement of `counts[i]` copies of each `items[i]`.

    Random bytes give roughly the right word at once. Surplus letters are then blanked
    at random places, and the blanks filled with an arrangement of what is missing.
    No step tells one position from another, so the result is exactly uniform.
    """
    total = sum(counts)
    if len(items) == 1:
        return [items[0]] * total
    quotas = {i: 255 * c // total for i, c in enumerate(counts) if 255 * c > total}
    if total < 64 or sum(quotas.values()) < 64:
        word = [item for item, count in zip(items, counts) for _ in range(count)]
        rng.shuffle(word)
        return word

    blank = 255
    table = b"".join(bytes([code]) * q for code, q in enumerate(quotas.values()))
    codes = bytearray(rng.randbytes(total).translate(table.ljust(256, b"\xff")))
    surplus, missing = [0] * 256, list(counts)
    for code, i in enumerate(quotas):
        gap = codes.count(code) - counts[i]
        surplus[code], missing[i] = max(gap, 0), max(-gap, 0)
    for _ in range(sum(surplus)):
        place = rng.randrange(total)
        while not surplus[codes[place]]:
            place = rng.randrange(total)
        surplus[codes[place]] -= 1
        codes[place] = blank

    letters = [items[i] for i in quotas]
    letters += [items[0]] * (256 - len(letters))
    word = [letters[code] for code in codes]
    place, find = -1, codes.find
    for item in arrange(rng, items, missing):
        place = find(blank, place + 1)
        word[place] = item
    return word

"""Random variates in bulk: a million draws cost little more than one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import exp, floor, fsum, lgamma, log, log1p, sqrt
from random import Random

SMALL_MEAN = 12.0  # Under it, inversion is quicker than BTRS, which needs 10 or more.
SHORT_WORD = 256  # A shuffle is quicker for fewer codes, or if most of them are rare.


def exponential(rng: Random) -> float:
    """An exponential variate of mean 1: minus the logarithm of a uniform one."""
    return -log(1.0 - rng.random())


def geometric(rng: Random, log_ratio: float) -> int:
    """k from 0 on, with probability proportional to exp(k * log_ratio)."""
    return int(exponential(rng) / -log_ratio)


def binomial(rng: Random, n: int, p: float) -> int:
    """The number of successes in n trials of probability p."""
    if p > 0.5:
        return n - binomial(rng, n, 1.0 - p)
    random, odds = rng.random, p / (1.0 - p)
    if n * p < SMALL_MEAN:
        k, mass = 0, exp(n * log1p(-p))
        u = random() - mass
        while u > 0.0 and k < n and mass:
            mass *= odds * (n - k) / (k + 1)
            k, u = k + 1, u - mass
        return k
    # Transformed rejection with a squeeze: BTRS and its constants (Hörmann 1993).
    sigma, mode = sqrt(n * p * (1.0 - p)), floor((n + 1) * p)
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
        hat = v * (2.83 + 5.1 / b) * sigma / (a / (edge * edge) + b)
        ratio = lgamma(mode + 1) + lgamma(n - mode + 1) + (k - mode) * log(odds)
        if log(hat) <= ratio - lgamma(k + 1) - lgamma(n - k + 1):
            return k


def multinomial(rng: Random, n: int, weights: Mapping[str, float]) -> dict[str, int]:
    """How often each key comes up in n draws, if it does at all."""
    counts, rest, (*_, last) = {}, fsum(weights.values()), weights
    for key, weight in weights.items():
        is_last = key == last or weight >= rest
        if count := n if is_last or not n else binomial(rng, n, weight / rest):
            counts[key] = count
        n, rest = n - count, rest - weight
    return counts


def poisson(rng: Random, mean: float) -> int:
    """The arrivals of a Poisson process, found by jumping to a late one (Knuth, 3.4.1)."""
    count = 0
    while mean > SMALL_MEAN:
        arrivals = int(mean)
        time = rng.gammavariate(arrivals, 1.0)
        if time > mean:
            return count + binomial(rng, arrivals - 1, mean / time)
        count, mean = count + arrivals, mean - time
    while (mean := mean - exponential(rng)) > 0.0:
        count += 1
    return count


def filled(word: str, blank: str, fillings: Iterable[str]) -> str:
    """The word with the fillings in place of its blanks, one for each."""
    between = word.split(blank)
    parts = [""] * (2 * len(between) - 1)
    parts[::2], parts[1::2] = between, fillings
    return "".join(parts)


def arranged(rng: Random, counts: Mapping[str, int]) -> str:
    """A uniform word with so many of each code.

    Random bytes give nearly the right word at once. Surplus codes are then blanked at
    random places, and the blanks filled with an arrangement of what is missing. No step
    tells one position from another, so the result is exactly uniform.
    """
    total, blank = sum(counts.values()), 255
    quotas = {c: blank * n // total for c, n in counts.items() if blank * n > total}
    if total < SHORT_WORD or sum(quotas.values()) < blank // 4:
        runs = sorted([code * n for code, n in counts.items()], key=len, reverse=True)
        codes, random = list("".join(runs)), rng.random
        for i in range(len(runs[0]) if runs else 0, total):  # One run needs no mixing.
            j = floor(random() * (i + 1))
            codes[i], codes[j] = codes[j], codes[i]
        return "".join(codes)
    table = b"".join([bytes([i]) * quota for i, quota in enumerate(quotas.values())])
    word = bytearray(rng.randbytes(total).translate(table.ljust(256, b"\xff")))
    surplus, missing = [0] * 256, dict(counts)
    for i, code in enumerate(quotas):
        gap = word.count(i) - counts[code]
        surplus[i], missing[code] = max(gap, 0), max(-gap, 0)
    for _ in range(sum(surplus)):
        place = floor(rng.random() * total)
        while not surplus[word[place]]:
            place = floor(rng.random() * total)
        surplus[word[place]] -= 1
        word[place] = blank
    spare = next(chr(i) for i in range(len(counts) + 1) if chr(i) not in counts)
    letters = "".join(quotas).ljust(256, spare)
    if letters.isascii():  # Bytes translate twenty times faster than text.
        rough = word.translate(letters.encode()).decode()
    else:
        rough = word.decode("latin-1").translate(letters)
    return filled(rough, spare, arranged(rng, missing))


def shuffled(rng: Random, tally: Mapping[str, int], without: str = "") -> Iterable[str]:
    """So many of each text, in a uniform order and `without` some character."""
    texts = {chr(i): text.replace(without, "") for i, text in enumerate(tally)}
    return map(texts.__getitem__, arranged(rng, dict(zip(texts, tally.values()))))

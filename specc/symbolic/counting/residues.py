"""Long sums of products of big integers, worked out modulo many small primes at once.

One product of two counts of 4,000 bits takes Python several microseconds, and a table
up to size 1,000 needs half a million. On residues they are a few operations on arrays.
The floats here hold whole numbers under 2^53, so nothing is ever rounded.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt
from operator import mul

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LIMB = 16  # bits
MOST_BITS = 40_000  # The table that reduces a number grows as the square of this.
MOST_BYTES = 1 << 28  # for the residues of all series
EXACT_BITS = 52  # A float holds any sum of products that stays under 2^52 exactly.


def primes_under(stop: int, bits: int) -> list[int]:
    """The largest primes under `stop`, enough for their product to have these bits."""
    primes, candidate = [], stop - 1 | 1
    divisors = np.arange(3, isqrt(stop) + 1, 2)
    while bits > 0:
        if (candidate % divisors).all():
            primes.append(candidate)
            bits -= candidate.bit_length() - 1
        candidate -= 2
    return primes


class Moduli:
    """Primes that tell integers of so many bits apart, in series up to a degree.

    A labelled series is kept divided by n!, which makes its products ordinary ones.
    """

    def __init__(self, bits: int, degree: int, labelled: bool) -> None:
        self.bits, self.degree = bits, degree
        primes = primes_under(1 << (EXACT_BITS - degree.bit_length()) // 2, bits + 2)
        self.primes = np.array(primes, float)
        self.product = int(np.prod(np.array(primes, object)))
        self.cofactors = [self.product // p for p in primes]
        inverses = [pow(c, -1, p) for c, p in zip(self.cofactors, primes)]

        self.places = self.running([1 << LIMB] * (bits // LIMB))
        factors = range(1, degree + 1) if labelled else [1] * degree
        scales = self.running(factors)
        last = [pow(int(scale), -1, p) for scale, p in zip(scales[-1], primes)]
        self.inward = self.running(factors[::-1])[::-1] * last % self.primes
        self.outward = scales * inverses % self.primes
        self.known: dict[int, tuple[Sequence[int], Array, int]] = {}

    def running(self, factors: Sequence[int]) -> Array:
        """The residues of 1 and of each partial product."""
        rows = [np.ones_like(self.primes)]
        for factor in factors:
            rows.append(rows[-1] * factor % self.primes)
        return np.array(rows)

    def has_room(self, *series: Sequence[int]) -> bool:
        count = len(self.known) + sum([id(s) not in self.known for s in series])
        return bool(count * self.inward.nbytes <= MOST_BYTES)

    def residues(self, series: Sequence[int], last: int) -> Array:
        """A row for each coefficient up to `last`. A series may only grow at its end."""
        _, rows, done = self.known.get(id(series)) or (0, np.empty_like(self.inward), 0)
        for k in range(done, last + 1):
            length = -(-series[k].bit_length() // LIMB)
            limbs = np.frombuffer(abs(series[k]).to_bytes(2 * length, "little"), "<u2")
            row = np.einsum("i,ij", limbs.astype(float), self.places[:length])
            row = (-row if series[k] < 0 else row) % self.primes
            rows[k] = row * self.inward[k] % self.primes
        self.known[id(series)] = series, rows, max(done, last + 1)
        return rows

    def convolve(
        self, a: Sequence[int], b: Sequence[int], n: int, lo: int, hi: int
    ) -> int:
        """As `Tables.convolve`, put together by the Chinese remainder theorem."""
        left = self.residues(a, hi)[lo : hi + 1]
        right = self.residues(b, n - lo)[n - hi : n - lo + 1]
        sums = np.einsum("ij,ij->j", left, right[::-1]) % self.primes
        digits = (sums * self.outward[n] % self.primes).astype(int).tolist()
        total: int = sum(map(mul, digits, self.cofactors)) % self.product
        return total - self.product if 2 * total > self.product else total

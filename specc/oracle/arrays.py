"""`oracle.steady` on arrays: exp, log, and the series of sequences, sets and cycles."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from specc.model.lengths import SEQUENCE, SET
from specc.oracle import steady
from specc.oracle.sparse import Floats, Indices


def exps(x: Floats) -> Floats:
    x = np.clip(x, -700.0, 700.0)
    twos = np.floor(x / steady.LN2 + 0.5)
    found: Floats = np.ldexp(steady.exp_over(x, twos), twos.astype(np.int32))
    return found


def logs_of(x: Floats) -> Floats:
    twos = np.frexp(x * steady.ROOT_HALF)[1]
    found: Floats = steady.log_times(np.ldexp(x, -twos), twos)
    return found


def indices(numbers: Iterable[int]) -> Indices:
    return np.fromiter(numbers, np.int64)


class Lengths(NamedTuple):
    """From lo to hi components, with the weights of `runtime.lengths.Length`."""

    shape: int | None
    lo: int
    hi: float

    def log_factors(self, last: int) -> Floats:
        """Of 1, 1/k! or 1/k, for each length k from lo to `last`."""
        if self.shape == SEQUENCE:
            return np.zeros(last + 1 - self.lo)
        logs = -logs_of(np.maximum(np.arange(last + 1.0), 1.0))
        return (np.cumsum(logs) if self.shape is SET else logs)[self.lo :]

    def summed(self, logs: Floats, last: int) -> tuple[Floats, Floats]:
        lengths = np.arange(self.lo, last + 1.0)
        terms = np.outer(logs, lengths) + self.log_factors(last)
        tops = terms.max(axis=1)
        parts = exps(terms - tops[:, None])
        total, moment = (np.cumsum(a, 1)[:, -1] for a in (parts, parts * lengths))
        return tops + logs_of(total), moment / total

    def __call__(self, logs: Floats) -> tuple[Floats, Floats] | None:
        """From each component's log, the series' log and mean length. None if infinite."""
        if self.hi < inf:
            return self.summed(logs, int(self.hi))
        items, lo = exps(logs), self.lo
        if items.max() >= (1e15 if self.shape is SET else 1.0):
            return None
        if self.shape == SEQUENCE:
            return lo * logs - logs_of(1.0 - items), lo + items / (1.0 - items)

        # A closed form serves where the lengths under lo take away little of it.
        if self.shape is SET:
            own, means = items.copy(), items.copy()
            small = items < (3 * lo + 50 if lo else 0)
            last = lo + 20 + int(4 * items[small].max(initial=0.0))
        else:
            head = [exps(k * logs) for k in range(1, lo)]
            total = -logs_of(1.0 - items) - sum(p / k for k, p in enumerate(head, 1))
            own, means = logs_of(total), exps(lo * logs) / (1.0 - items) / total
            small = logs < -1.0 / lo
            last = lo + 1 + int(40.0 / -logs[small].max(initial=-40.0))
        own[small], means[small] = self.summed(logs[small], last)
        return own, means

"""What a caller asks for, and which sizes a class has."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, inf
from operator import index
from random import Random
from typing import Any, NamedTuple

# (bits, start, period): the n whose bit is set. From `start` on, they repeat.
Sizes = tuple[int, int, int]


class Request(NamedTuple):
    """An object of a size in lo..hi, which holds `size` and is not known to be empty."""

    size: int
    lo: int
    hi: int
    slack: tuple[float, float] | None  # (e, a) allows e * m**a around a target m
    memory: dict[Any, Any]  # shared along one call of `samples`


class NoObjectError(ValueError):
    """No object meets the request, or none was found within the budget."""


def no_object(lo: int, hi: int, nearest: list[int]) -> NoObjectError:
    asked = f"size {lo}" if lo == hi else f"a size from {lo} to {hi}"
    offer = "; the nearest sizes are " if nearest[1:] else "; the nearest size is "
    offer = offer * bool(nearest) + " and ".join(map(str, nearest))
    return NoObjectError(f"no object has {asked}{offer}")


def size_above(sizes: Sizes, n: int) -> int | None:
    """The least size from n on."""
    bits, start, period = sizes
    skipped = max(n - start, 0) // period * period
    ahead = (bits | bits >> start << start + period) >> n - skipped
    return n + (ahead & -ahead).bit_length() - 1 if ahead else None


def size_below(sizes: Sizes, n: int) -> int | None:
    """The greatest size up to n."""
    bits, start, period = sizes
    n = n if bits >> start else min(n, start)
    skipped = max(n - start - period, 0) // period * period
    behind = (bits | bits >> start << start + period) & (2 << n - skipped) - 1
    return skipped + behind.bit_length() - 1 if behind else None


def require_size(sizes: Sizes, lo: int, hi: int) -> None:
    """Raise `NoObjectError` unless some size lies in lo..hi."""
    above = size_above(sizes, lo)
    if above is None or above > hi:
        nearest = size_below(sizes, lo), above
        raise no_object(lo, hi, [n for n in nearest if n is not None])


def as_fraction(number: Any, name: str) -> Fraction:
    """A number as it was written: 1e200 is a power of ten, and 0.1 is a tenth."""
    with suppress(TypeError, ValueError, ArithmeticError):
        exact = index(number) if hasattr(number, "__index__") else number
        if not isinstance(exact, (int, Fraction)) and "/" not in str(exact):
            exact = Decimal(str(exact))
        vast = isinstance(exact, Decimal) and abs(exact.adjusted()) > 10**6
        if not vast and not isinstance(number, bool) and Fraction(exact) >= 0:
            return Fraction(exact)
    raise ValueError(f"{name} must be a number, and not negative: not {number!r}")


def as_slack(slack: Any) -> tuple[float, float]:
    slack = slack.split(",") if isinstance(slack, str) and "," in slack else slack
    pair = slack if isinstance(slack, (tuple, list)) else (slack, 0)
    if len(pair) != 2:
        raise ValueError("slack must be a number or a pair (epsilon, alpha)")
    scale, power = (as_fraction(number, "slack") for number in pair)
    return float(scale) if scale < 10**300 else inf, float(min(power, Fraction(10)))


def window_of(size: Any, tolerance: Any, limit: int) -> tuple[int, int, int]:
    """(size, lo, hi), for a size and its tolerance or for a range."""
    if isinstance(size, range):
        if size.step != 1 or not size or size.start < 0:
            raise ValueError(f"give sizes as range(lo, hi + 1), lo <= hi, not {size}")
        return window_of(size[-1], 0, limit)[0], size[0], size[-1]
    exact, spread = as_fraction(size, "size"), as_fraction(tolerance, "tolerance")
    if exact.denominator != 1:
        raise ValueError(f"size must be a whole number, not {size!r}")
    if spread > 1:
        raise ValueError("tolerance is a share, at most 1: write 0.1 for 10%")
    if exact > limit:
        raise ValueError(f"size is over this sampler's limit, {Decimal(limit):.3g}")
    lo, hi = ceil(exact * (1 - spread)), floor(exact * (1 + spread))
    return int(exact), lo, min(hi, limit)


def size_within(rng: Random, sizes: Sizes, lo: int, hi: int) -> int:
    """A size from all over lo..hi, which has one."""
    size = size_above(sizes, lo + int(rng.random() * (hi - lo + 1))) if lo < hi else lo
    return size if size is not None and size <= hi else size_above(sizes, lo) or 0

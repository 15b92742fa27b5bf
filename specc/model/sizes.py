"""Which sizes a class has, and what a request for a size means."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from math import ceil, floor, inf
from random import Random
from typing import Any, Protocol

from specc.model.run import NoObjectError, Request


class Support(Protocol):
    """The sizes that a class may have. `limit` is the largest that can be asked for."""

    limit: int

    def check(self, lo: int, hi: int) -> None:
        """Raise `NoObjectError` if no object is known to have a size in lo..hi."""


class Sizes:
    """The n whose bit is set in `bits`. From `start` on, they repeat with this period."""

    def __init__(self, bits: int, start: int, period: int, limit: int = 10**8) -> None:
        self.bits, self.start, self.period, self.limit = bits, start, period, limit

    def __contains__(self, n: int) -> bool:
        place = n if n < self.start else self.start + (n - self.start) % self.period
        return bool(self.bits >> place & 1)

    def draw(self, rng: Random, lo: int, hi: int) -> int:
        """A size from all over lo..hi, which has one."""
        size = self.above(rng.randint(lo, hi))
        return size if size is not None and size <= hi else self.above(lo) or 0

    def window(self, n: int) -> tuple[int, int]:
        """(bits, offset): the sizes from `offset` on, well past n on both sides."""
        cycle = self.bits >> self.start
        turns = max((n - self.start) // self.period - 1, 0)
        bits = cycle | cycle << self.period | cycle << 2 * self.period
        if turns and cycle:
            return bits, self.start + turns * self.period
        return self.bits | bits << self.start, 0

    def above(self, n: int) -> int | None:
        """The least size from n on."""
        bits, offset = self.window(n)
        bits >>= n - offset
        return n + (bits & -bits).bit_length() - 1 if bits else None

    def below(self, n: int) -> int | None:
        """The greatest size up to n."""
        bits, offset = self.window(n)
        bits &= (1 << min(n - offset + 1, bits.bit_length())) - 1
        return offset + bits.bit_length() - 1 if bits else None

    def check(self, lo: int, hi: int) -> None:
        above = self.above(lo)
        if above is None or above > hi:
            nearest = [n for n in (self.below(lo), above) if n is not None]
            raise NoObjectError.of_size(lo, hi, nearest)


def as_fraction(number: Any, name: str) -> Fraction:
    """A number as it was written: 1e200 is a power of ten, and 0.1 is a tenth."""
    try:
        if isinstance(number, (str, float)) and "/" not in str(number):
            number = Decimal(str(number))
            if abs(number.adjusted()) > 10**6:
                raise OverflowError
        elif isinstance(number, bool):
            raise TypeError
        fraction = Fraction(number)
    except (TypeError, ValueError, ArithmeticError, InvalidOperation):
        raise ValueError(f"{name} must be a number, not {number!r}") from None
    if fraction < 0:
        raise ValueError(f"{name} must not be negative")
    return fraction


def as_slack(slack: Any) -> tuple[float, float] | None:
    if slack is None:
        return None
    pair = slack if isinstance(slack, (tuple, list)) else (slack, 0)
    if len(pair) != 2:
        raise ValueError("slack must be a number or a pair (epsilon, alpha)")
    scale, power = (as_fraction(number, "slack") for number in pair)
    return float(scale) if scale < 10**300 else inf, float(min(power, Fraction(10)))


def make_request(support: Support, size: Any, tolerance: Any, slack: Any) -> Request:
    """Check the arguments of `sample`, and that some object may meet them."""
    exact, spread = as_fraction(size, "size"), as_fraction(tolerance, "tolerance")
    if exact.denominator != 1:
        raise ValueError(f"size must be a whole number, not {size!r}")
    if spread > 1:
        raise ValueError(
            "tolerance is a share of the size, at most 1: write 0.1 for 10%"
        )
    if exact > support.limit:
        raise ValueError(
            f"size is over this sampler's limit, {Decimal(support.limit):.3g}"
        )
    lo, hi = ceil(exact * (1 - spread)), floor(exact * (1 + spread))
    support.check(lo, min(hi, support.limit))
    return Request(int(exact), lo, min(hi, support.limit), as_slack(slack))

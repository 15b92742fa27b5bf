"""What the rows of the recursive method say about sizes."""

from __future__ import annotations

from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import accumulate

from specc.runtime.requests import no_object
from specc.runtime.tables import TABLE_DIGITS, Series

WIDE_DECIMALS = Context(TABLE_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)
FIRST_ROWS = 32  # Tables this short cost next to nothing.
NEGLIGIBLE_TAIL = Decimal("1e-18")  # too small a share to change a float


def series_with_size(
    series_up_to: Callable[[int], Series], size: int, reach: int
) -> Series:
    """The series up to this size. Raises `NoObjectError` if it has no object there."""
    series = series_up_to(size)
    if series.row[size]:
        return series
    top = min(size + FIRST_ROWS, reach)
    sizes = [n for n, count in enumerate(series_up_to(top).row[: top + 1]) if count]
    nearest = [n for n in sizes if n < size][-1:] + [n for n in sizes if n > size][:1]
    raise no_object(size, size, nearest)


def size_totals(series: Series, top: int) -> list[Decimal]:
    return list(map(Decimal, series.row[: top + 1]))


def labelled_totals(series: Series, top: int) -> list[Decimal]:
    """The row of a labelled class holds the total of size n over n!."""
    times = WIDE_DECIMALS.multiply
    factorials = accumulate(range(1, top + 1), times, initial=Decimal(1))
    return list(map(times, factorials, series.row))


def over_largest(totals: list[Decimal]) -> list[float]:
    largest = max(totals) or 1
    return [float(WIDE_DECIMALS.divide(total, largest)) for total in totals]


def count_up_to(
    counts: Callable[[int], list[Decimal]], lo: int, hi: int, enough: int, settled: int
) -> int:
    """min(the sum of the counts in lo..hi, enough), for a range that has an object.

    Past the size `settled`, counts that stay at `enough` while the size doubles are taken
    to stay there.
    """
    top = FIRST_ROWS
    while True:
        row = [round(min(count, Decimal(enough))) for count in counts(min(top, hi))]
        if sum(row[lo:]) >= enough or top >= hi:
            return min(sum(row[lo:]), enough)
        if top >= 2 * settled and set(row[top // 2 :]) - {0} == {enough}:
            return enough
        top *= 2


def boltzmann_sizes(
    series_up_to: Callable[[int], Series], x: float, reach: int, settled: int
) -> list[float]:
    """The cumulative law of the sizes at x, as far as it has any mass."""
    top = min(max(FIRST_ROWS, 4 * settled), reach)
    while True:
        row = series_up_to(top).row[: top + 1]
        with localcontext(WIDE_DECIMALS):
            masses = [count * Decimal(x) ** n for n, count in enumerate(row)]
            sums = list(accumulate(masses))
            if sum(masses[top * 3 // 4 :]) < sums[-1] * NEGLIGIBLE_TAIL:
                return [float(s / sums[-1]) for s in sums]
        if top > reach // 4:  # Longer tables take seconds, and seldom end the matter.
            raise ValueError(
                f"the generating function converges too slowly at x = {x!r}"
            )
        top *= 2

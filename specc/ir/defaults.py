"""The sizes that an additive module can be asked for, and the one it draws by default."""

from dataclasses import dataclass

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.runtime.interface.requests import (
    require_size,
    size_above,
    size_below,
    window_of,
)

USUAL_SIZE = 100  # small enough to read, and large enough to show the class's shape
LARGEST_SIZE = 10**8  # The value of a larger object would not fit in memory.


@dataclass(frozen=True)
class Support:
    """A class's sizes, as its module reads them. No request may pass `limit`."""

    bits: int
    start: int
    period: int
    limit: int

    def __contains__(self, n: int) -> bool:
        place = n if n < self.start else self.start + (n - self.start) % self.period
        return bool(self.bits >> place & 1)

    def above(self, n: int) -> int | None:
        """The least size from n on."""
        return size_above((self.bits, self.start, self.period), n)

    def near(self, n: int) -> list[int]:
        """The nearest size on each side of n, the nearer one first."""
        found = size_below((self.bits, self.start, self.period), n), self.above(n)
        return sorted((m for m in found if m is not None), key=lambda m: abs(m - n))

    def check(self, lo: int, hi: int) -> None:
        require_size((self.bits, self.start, self.period), lo, hi)


def support_of(system: ir.System) -> Support:
    sizes = system.sizes[system.root]
    limit = int(min(LARGEST_SIZE, system.horizon))
    return Support(sizes.bits, sizes.start, sizes.period, limit)


def nearest_size(system: ir.System, size: int) -> int:
    return support_of(system).near(size)[0]


def default_size(system: ir.System) -> int:
    """The size that was asked for, if objects have it; else a possible one near 100,
    and 0 only if there is no other."""
    support, settings = support_of(system), system.settings
    if settings.size is None:
        return max(support.near(min(USUAL_SIZE, support.limit)), key=bool)
    try:
        _, lo, hi = window_of(settings.size, settings.tolerance or 0, support.limit)
        support.check(lo, hi)
    except ValueError as error:
        remedy = "ask for another size, or allow a tolerance"
        raise SpecError(str(error), settings.spans.get("size"), remedy) from None
    return settings.size

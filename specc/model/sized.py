"""The term of any class that is known by its coefficients."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil, inf
from typing import Any

from specc.model.profiles import Profile, SizeLaw
from specc.model.terms import NoTermError, Pick, Sum, Term


class Sized(Term):
    """n times the size and weight of the child, `unit`, in c(n) ways."""

    def __init__(self, unit: Term, profile: Profile) -> None:
        self.children, self.profile = [unit], profile
        if not profile.pairs:
            raise NoTermError("no coefficient of this class is known")
        self.order, self.lo, self.hi = 0, int(profile.pairs[0][0]), inf

    def size_law(self, logs: Sequence[float]) -> SizeLaw:
        return SizeLaw(
            self.profile, self.profile.tilt(logs[0]), self.order, self.lo, self.hi
        )

    def evaluate(self, logs: Sequence[float]) -> float:
        return self.size_law(logs).log_total

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        return [self.size_law(logs).mean()]

    def extreme(self, sizes: Sequence[float], pick: Pick) -> float:
        return pick(self.lo, self.hi) * sizes[0]

    def within(self, lo: int, hi: float) -> Any:
        twin = self.rebuilt(self.children)
        twin.lo, twin.hi = int(next(n for n, _ in self.profile.pairs if n >= lo)), hi
        return twin

    def pointed(self, point: Callable[[Term], Term]) -> Term:
        if min(self.hi, self.profile.pairs[-1][0]) < 1:  # There is no atom to point at.
            return Sum([])
        twin = self.within(max(self.lo, 1), self.hi)
        twin.order += 1
        return Sum([twin], [self.children[0].least])

    def sliced(self, lo: float, hi: float) -> Term | None:
        unit = self.children[0].least
        first, last = max(ceil(lo / unit), self.lo), min(hi / unit, self.hi)
        known = min(self.profile.head - 2, self.profile.pairs[-1][0])
        if first > known or self.profile.head - 2 < last < inf:
            raise NoTermError("this class cannot be split so far out")
        twin = self.within(first, last if last == inf else int(last))
        return twin if twin.lo <= twin.hi else None

"""Free trees, each seen from its centroid, so that none comes up twice.

A tree has either one vertex whose subtrees all hold less than half of its size, or one
edge that parts it into two halves of equal size (Jordan 1869).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from specc.listing.orders import Item, Order, Space, Step
from specc.listing.pairs import Factors, Row
from specc.listing.simple import Cases, Plain
from specc.listing.symmetric import Multiset


@dataclass(unsafe_hash=True)
class Small(Order):
    """The objects of an order up to the size `most`."""

    space: Space
    whole: Order
    most: float

    def __post_init__(self) -> None:
        self.least = self.whole.least

    def start(self, n: int) -> Step:
        return self.whole.first(n)

    def after(self, item: Item) -> Step:
        return item.successor()


@dataclass(eq=False)
class Spelled(Plain):
    """The objects of an order, with other choices."""

    inner: Order
    spelling: Callable[[Item], str]

    def start(self, n: int) -> Step:
        return self.respelled((yield self.inner.first(n)))

    def after(self, item: Item) -> Step:
        return self.respelled((yield item.parts[0].successor()))

    def respelled(self, found: Item | None) -> Item | None:
        if item := found and Item(self, found.size, [found]):
            item.written = self.spelling(item.parts[0])
        return item


@dataclass(eq=False)
class FreeTrees(Plain):
    """`planted` has the subtrees, of which the root has lo to hi. `end` follows them."""

    vertex: Order
    planted: Order
    lo: int
    hi: float
    end: str

    def start(self, n: int) -> Step:
        space, halves = self.space, self.subtrees(n // 2, 2, 2)
        others = self.subtrees((n - 1) // 2, self.lo, self.hi)
        around = Factors(space, self.vertex, others, 0, inf, None)
        cases = [
            Spelled(space, around, self.closed),
            Spelled(space, halves, self.joined),
        ]
        return Cases(space, cases).first(n)

    def after(self, item: Item) -> Step:
        return item.successor()

    def subtrees(self, most: int, lo: int, hi: float) -> Order:
        space, small = self.space, Small(self.space, self.planted, most)
        hi = hi if most >= small.least else 0
        if space.labelled:
            return Row(space, small, lo, hi, inf)
        return Multiset(space, small, lo, hi)

    def closed(self, tree: Item) -> str:
        return tree.choices() + self.end

    def joined(self, halves: Item) -> str:
        """The first half, without its own code, takes the second for its last child."""
        first = halves
        while first.order is not self.planted:
            first = first.parts[0]
        both, length = halves.choices(), len(first.choices())
        return both[1 : length - 1] + both[length:] + self.end

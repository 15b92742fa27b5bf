"""The ways in which a module can draw, and how many draws of each there is time for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random
from types import ModuleType
from typing import Any

from specc.runtime.grammar import Grammar
from specc.runtime.sample import Sample
from specc.runtime.walks import size_of
from specc.verify.findings import Fault, Untestable

NAMES = {"Recursive": "recursive method", "Classic": "rejection"}
PILOT = 6  # draws that measure the cost of the rest


class Path:
    """One of them: `draw(run, request)` gives a size and a value.

    Costs are in the runtime's steps, and never in seconds, so that a seed replays.
    """

    def __init__(self, name: str, module: ModuleType, draw: Callable[..., Any]) -> None:
        self.name, self.module, self.draw = name, module, draw

    def cost(self, size: int, rng: Random) -> float:
        """Roughly the microseconds for drawing one object and looking at it."""
        request, memory = self.module.SAMPLER.request(size, 0, None), dict[Any, Any]()
        runs = [self.module.Run(rng, memory) for _ in range(PILOT)]
        try:
            for run in runs:
                self.draw(run, request)
        except getattr(self.module, "NoTermError", ()) as reason:
            raise Untestable(f"not used for this class: {reason}") from None
        return float(sum(run.work for run in runs) / PILOT + 20 + 8 * size)

    def drawn(
        self, count: int, size: int, tolerance: Fraction, rng: Random
    ) -> Iterator[tuple[int, Any]]:
        request = self.module.SAMPLER.request(size, tolerance, None)
        return (self.draw(self.module.Run(rng), request) for _ in range(count))

    def samples(
        self, grammar: Grammar, count: int, size: int, spread: int, rng: Random
    ) -> Iterator[Sample]:
        """Objects within `spread` of this size, as values of the reference grammar."""
        tolerance = Fraction(spread, size or 1)
        for found, value in self.drawn(count, size, tolerance, rng):
            if abs(found - size) > spread:
                raise Fault(f"asked for size {size}, it gave size {found}")
            yield Sample(grammar, found, value)


class PublicPath(Path):
    """What users call."""

    def drawn(
        self, count: int, size: int, tolerance: Fraction, rng: Random
    ) -> Iterator[tuple[int, Any]]:
        singles, seed = count // 8, rng.getrandbits(64)
        for _ in range(singles):
            sample = self.module.sample(size, tolerance, rng=rng)
            yield sample.size, sample.value
        for sample in self.module.samples(count - singles, size, tolerance, seed=seed):
            yield sample.size, sample.value


def paths_of(module: ModuleType) -> list[Path]:
    """The public one, then each method that it may hand a request to."""
    methods = [module.SAMPLER.method]
    paths: list[Path] = [PublicPath("sample", module, methods[0].draw)]
    for method in methods:  # which grows meanwhile
        kind = type(method).__name__
        if method is not methods[0]:
            paths.append(Path(NAMES.get(kind, kind.lower()), module, method.draw))
        if hasattr(method, "searched"):
            paths.append(Path("search on counts", module, method.searched))
        for part in vars(method).values():
            if draws_from(part, module.GRAMMAR) and part not in methods:
                methods.append(part)
    return paths


def draws_from(method: object, grammar: object) -> bool:
    """Some methods draw only a part of an object, from a grammar of their own."""
    holder = getattr(method, "oracle", method)
    return hasattr(method, "draw") and getattr(holder, "grammar", None) is grammar


def check_size(grammar: Grammar, sample: Sample) -> None:
    measured = size_of(grammar.start, sample.value)
    if measured != sample.size:
        raise Fault(f"an object said to have size {sample.size} has size {measured}")

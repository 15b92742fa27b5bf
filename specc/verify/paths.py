"""The ways in which a module can draw. Only this file looks inside its samplers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from inspect import signature
from math import inf
from random import Random
from types import ModuleType
from typing import Any

from specc.model.grammar import Grammar
from specc.model.graphs import postorder
from specc.model.sample import Sample
from specc.verify.effort import cost_of
from specc.verify.exact import Window
from specc.verify.findings import Fault, Untestable

CONTINUED = "continued tables"  # which differ from the plain ones only at large sizes
NAMES = {
    "Recursive": "recursive method",
    "Classic": "rejection",
    "Dirichlet": "rejection",
    "Continued": CONTINUED,
}
THRESHOLDS = "MENU_SIZES", "SHORT_PATH"  # sizes past which the runtime changes its way


class Path:
    """A module's `sample` and `samples`. Objects come as values of the given grammar."""

    def __init__(self, name: str, module: ModuleType, grammar: Grammar) -> None:
        self.name, self.module, self.grammar = name, module, grammar

    def drawn(
        self, count: int, size: int, tolerance: Fraction, slack: Any, rng: Random
    ) -> Iterator[tuple[int, Any]]:
        singles, seed = count // 8, rng.getrandbits(64)
        for _ in range(singles):
            sample = self.module.sample(size, tolerance, slack=slack, rng=rng)
            yield sample.size, sample.value
        stream = self.module.samples(
            count - singles, size, tolerance, slack=slack, seed=seed
        )
        yield from ((sample.size, sample.value) for sample in stream)

    def samples(
        self, count: int, window: Window, rng: Random, slack: float | None = None
    ) -> Iterator[Sample]:
        tolerance = Fraction(window.spread, window.size or 1)
        for size, value in self.drawn(count, window.size, tolerance, slack, rng):
            if not window.lo <= size <= window.hi:
                raise Fault(f"asked for {window}, it gave size {size}")
            yield Sample(self.grammar, size, value)

    def cost(
        self, window: Window, rng: Random, warm_up: int, slack: float | None = None
    ) -> float:
        """Of drawing one object and looking at it."""
        return cost_of(lambda: hash(*self.samples(1, window, rng, slack)), warm_up)


class InnerPath(Path):
    """One of the methods that a module may hand a request to."""

    def __init__(self, method: Any, module: ModuleType, grammar: Grammar) -> None:
        kind = type(method).__name__
        super().__init__(NAMES.get(kind, kind.lower()), module, grammar)
        self.draw = getattr(method, "draw", None) or partial(method.search, budget=inf)

    def drawn(
        self, count: int, size: int, tolerance: Fraction, slack: Any, rng: Random
    ) -> Iterator[tuple[int, Any]]:
        request = self.module.SAMPLER.request(size, tolerance, slack)
        for _ in range(count):
            found = self.draw(self.module.Run(rng), request)
            if found is None:
                raise Untestable("the method does not apply to this class")
            yield found


def paths_of(load: Callable[[], ModuleType], grammar: Grammar) -> list[Path]:
    """The module as it is; a copy that treats every size as large; and its methods."""
    paths, copy = [Path("sample", load(), grammar)], load()
    sampler = copy.SAMPLER
    searchers = [m for m in postorder([sampler], machinery) if searches_on_counts(m)]
    for method in searchers:
        method.draw = partial(searching, method, getattr(copy, "NoTermError", ()))
    thresholds = [name for name in THRESHOLDS if hasattr(copy, name)]
    vars(copy).update(dict.fromkeys(thresholds, 0))
    if searchers or thresholds:
        paths.append(Path("large-size path", copy, grammar))
    for method in postorder([sampler.method], machinery)[:-1]:
        if draws_whole_objects(method, sampler) and method not in searchers:
            paths.append(InnerPath(method, copy, grammar))
    return paths


def machinery(thing: Any) -> list[Any]:
    """The objects of the module's own classes that this one holds."""
    held = [v if isinstance(v, list | tuple) else [v] for v in vars(thing).values()]
    return [
        item
        for items in held
        for item in items
        if type(item).__module__ == type(thing).__module__ and hasattr(item, "__dict__")
    ]


def searches_on_counts(method: Any) -> bool:
    return (
        hasattr(method, "searched") and "run" in signature(method.searched).parameters
    )


def searching(method: Any, no_search: Any, run: Any, request: Any) -> Any:
    try:
        return method.searched(run, request)
    except no_search:  # Then large sizes use the tables too.
        return type(method).draw(method, run, request)


def draws_whole_objects(method: Any, sampler: Any) -> bool:
    """Others draw only a part of one, from a grammar of their own."""
    if method is sampler.free:
        return hasattr(method, "draw") or hasattr(method, "search")
    grammar = getattr(getattr(method, "oracle", method), "grammar", None)
    return hasattr(method, "draw") and grammar is sampler.grammar

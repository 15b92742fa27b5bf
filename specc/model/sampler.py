"""A generated module's public functions, whatever its method."""

from __future__ import annotations

from collections.abc import Iterator
from operator import index
from random import Random, SystemRandom
from typing import Any, Union

from specc.model.grammar import Grammar
from specc.model.run import FreeMethod, Method, Request, Run, remember
from specc.model.sample import Sample
from specc.model.sizes import Support, make_request

Seed = Union[int, str, bytes, None]


def generator(seed: Seed, item: int) -> Random:
    """The generator for one item of a seed's stream. Strings are hashed with SHA-512."""
    if isinstance(seed, (str, bytes)):
        return Random(f"{item} {seed!r}")
    try:
        return Random(f"{item} {index(seed):x}")  # type: ignore[arg-type]
    except TypeError:
        raise ValueError(f"seed must be an int, str or bytes, not {seed!r}") from None


def run_for(seed: Seed, rng: Random | None) -> Run:
    if rng is None:
        return Run(Random() if seed is None else generator(seed, 0))
    if seed is not None:
        raise ValueError("give either seed or rng, not both")
    if not hasattr(rng, "getrandbits"):
        raise ValueError("rng must be a random.Random")
    return Run(rng)


class Sampler:
    """`method` draws to order, and `free` under the Boltzmann law."""

    def __init__(
        self, grammar: Grammar, support: Support, method: Method, free: FreeMethod
    ) -> None:
        self.grammar, self.support = grammar, support
        self.method, self.free = method, free
        self.requests: dict[Any, Request] = {}

    def request(self, size: Any, tolerance: Any, slack: Any) -> Request:
        plain = size.__class__ is int and tolerance.__class__ in (int, float)
        if slack is not None or not plain:
            if slack is not None and not hasattr(self.method, "targets"):
                raise ValueError("slack needs a @frequency in the specification")
            return make_request(self.support, size, tolerance, slack)
        key = size, tolerance
        found: Request | None = self.requests.get(key)
        return found or remember(
            self.requests, key, make_request(self.support, *key, None)
        )

    def sample(
        self, size: Any, tolerance: Any, slack: Any, seed: Seed, rng: Random | None
    ) -> Sample:
        request = self.request(size, tolerance, slack)
        return Sample(self.grammar, *self.method.draw(run_for(seed, rng), request))

    def samples(
        self, count: int, size: Any, tolerance: Any, slack: Any, seed: Seed, start: int
    ) -> Iterator[Sample]:
        request = self.request(size, tolerance, slack)
        if not all(hasattr(n, "__index__") and n >= 0 for n in (count, start)):
            raise ValueError("count and start must be whole numbers, not negative")
        seed = SystemRandom().getrandbits(128) if seed is None else seed
        generator(seed, start)  # A bad seed is reported now, not at the first item.
        memory: dict[Any, Any] = {}
        runs = (Run(generator(seed, i), memory) for i in range(start, start + count))
        return (Sample(self.grammar, *self.method.draw(run, request)) for run in runs)

    def boltzmann(self, x: float, seed: Seed, rng: Random | None) -> Sample:
        if isinstance(x, str) or not hasattr(x, "__float__"):
            raise ValueError(f"x must be a number, not {x!r}")
        return Sample(self.grammar, *self.free.boltzmann(run_for(seed, rng), float(x)))

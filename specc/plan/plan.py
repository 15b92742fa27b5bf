"""All that is needed to write a module, and nothing left to decide."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import ClassVar

from specc.ir import nodes as ir
from specc.plan.layout import Layout


@dataclass(frozen=True)
class Section:
    """One sampler or view. Its template, under `templates/`, sees it as `part`."""

    template: ClassVar[str]


@dataclass(frozen=True)
class Method:
    """What `analyze` and `verify` say of a sampler. It serves the sizes from `start` on."""

    name: str
    cost: str
    start: int = 0


@dataclass(frozen=True)
class Family:
    """A sampler for the large sizes of an additive class, by the name of its method.

    Its sections define `{prefix}exact_choices(rng, size)`. For the whole class, they may
    also define each of these, which they then say:

        free       free_choices(rng, x, limit), the Boltzmann sampler
        windows    window_choices(rng, request), a quicker way to some requests, or None
        rejects    {prefix}rejected_choices(rng, size, sizes), for a part of a product too
        counted    counted_trial(rng, size, window) and COUNTED_FROM, for `slack`
        complete   size_weights and object_count; it then serves all sizes, with no tables

    Tables serve up to `table_sizes`, if they fill soon enough.
    Where they can draw skeletons, they serve up to `slow_until`. If that is inf, there is
    no `exact_choices`.
    """

    name: str
    cost: str
    sections: tuple[Section, ...]
    free: bool = True
    windows: bool = False
    counted: bool = False
    complete: bool = False
    table_sizes: float = inf
    slow_until: float = 0
    rejects: bool = False
    falls_back: bool = (
        False  # on the tables, up to FALLBACK_SIZES, once its budget is spent
    )
    gives_up: bool = False  # often enough for those tables to be worth fast products


@dataclass(frozen=True)
class Plan:
    """`formulas` stand before the module's constants, and `samplers` after them.

    The samplers define, for the interface to call:

        draw_choices(rng, request) -> (size, choices)
        boltzmann_choices(rng, x) -> (size, choices)
        size_weights(lo, hi) -> the relative weight of each size in lo..hi
        object_count(lo, hi, enough) -> how many objects there are, up to `enough`
    """

    system: ir.System
    layout: Layout
    summary: str
    size: int
    tolerance: float
    singularity: float
    x: float
    methods: tuple[Method, ...]
    formulas: tuple[Section, ...]
    samplers: tuple[Section, ...]
    views: tuple[Section, ...]
    singularity_form: str = ""  # exact, where it has such a form

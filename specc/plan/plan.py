"""All that is needed to write a module, and nothing left to decide."""

from __future__ import annotations

from dataclasses import dataclass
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

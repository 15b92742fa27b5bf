"""What a module's user calls: `Sample`, `sample`, `samples` and `boltzmann`."""

from __future__ import annotations

from dataclasses import dataclass

from specc.ir.analyses.sizeset import SizeSet
from specc.ir.defaults import LARGEST_SIZE
from specc.plan.plan import Section
from specc.plan.views.forms import Forms, Traits
from specc.plan.views.passes import Writing


@dataclass(frozen=True)
class Interface(Section):
    """`sizes` and `limit` are those of an additive class. `packed` is as in `Shapes`."""

    template = "views/interface.py.j2"
    traits: Traits
    sizes: tuple[int, int, int] | None
    regular: bool  # whether they are an endless arithmetic progression
    limit: int
    slack: bool
    writing: Writing
    packed: bool


def interface_of(forms: Forms, writing: Writing, packed: bool) -> Interface:
    system = forms.system
    found = None if forms.traits.multiplicative else system.sizes[system.root]
    sizes = None if found is None else (found.bits, found.start, found.period)
    regular = found is not None and found == SizeSet.progression(
        found.least, found.period
    )
    limit = int(min(LARGEST_SIZE, system.horizon))
    return Interface(
        forms.traits,
        sizes,
        regular,
        limit,
        bool(system.settings.frequency),
        writing,
        packed,
    )

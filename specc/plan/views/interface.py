"""What a module's user calls: `Sample`, `sample`, `samples` and `boltzmann`."""

from __future__ import annotations

from dataclasses import dataclass

from specc.ir.defaults import LARGEST_SIZE
from specc.plan.plan import Section
from specc.plan.views.forms import Forms, Traits


@dataclass(frozen=True)
class Interface(Section):
    """`sizes` and `limit` are those of an additive class. `packed` is as in `Shapes`."""

    template = "views/interface.py.j2"
    traits: Traits
    sizes: tuple[int, int, int] | None
    limit: int
    slack: bool
    packed: bool


def interface_of(forms: Forms, packed: bool) -> Interface:
    system = forms.system
    found = None if forms.traits.multiplicative else system.sizes[system.root]
    sizes = None if found is None else (found.bits, found.start, found.period)
    limit = int(min(LARGEST_SIZE, system.horizon))
    return Interface(
        forms.traits, sizes, limit, bool(system.settings.frequency), packed
    )

"""What `analyze` says of a multiplicative class."""

from specc.ir import nodes as ir
from specc.symbolic.facts import Fact


def dirichlet_facts(system: ir.System) -> list[Fact]:
    raise NotImplementedError

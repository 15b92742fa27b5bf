"""What `analyze` says of a class that is a Hadamard product."""

from specc.ir import nodes as ir
from specc.ir.lower import Weights
from specc.symbolic.facts import Fact


def product_facts(system: ir.System, weights: Weights, size: int) -> list[Fact]:
    return []

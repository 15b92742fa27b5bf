"""What `analyze` says of weights and frequencies."""

from specc.ir import nodes as ir
from specc.ir.lower import Weights
from specc.symbolic.facts import Fact


def composition_facts(system: ir.System, weights: Weights, size: int) -> list[Fact]:
    return [Fact("weights", dict(weights))]

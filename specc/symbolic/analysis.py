"""The driver of `analyze`."""

from specc.ir import nodes as ir
from specc.symbolic.dirichlet import dirichlet_facts
from specc.symbolic.facts import Analysis


def analysis_of(system: ir.System) -> Analysis:
    return Analysis(dirichlet_facts(system) if system.settings.multiplicative else [])

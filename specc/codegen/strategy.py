"""Choosing the family of samplers that suits a system."""

from specc.codegen.additive import additive_plan
from specc.codegen.multiplicative import multiplicative_plan
from specc.codegen.plan import Plan
from specc.ir import nodes as ir


def plan_for(system: ir.System) -> Plan:
    if system.settings.multiplicative:
        return multiplicative_plan(system)
    return additive_plan(system)

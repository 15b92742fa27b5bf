"""Choosing the family of samplers that suits a system."""

from specc.codegen.additive import additive_plan
from specc.codegen.plan import Plan
from specc.ir import nodes as ir


def plan_for(system: ir.System) -> Plan:
    return additive_plan(system)

"""Choosing the family of samplers that suits a system."""

from specc.ir import nodes as ir
from specc.legacy.additive import additive_plan
from specc.legacy.plan import Plan
from specc.oracle.structure import is_large


def plan_for(system: ir.System) -> Plan:
    """The rarer families are imported when needed, which keeps a small compile quick."""
    if is_large(system):
        from specc.legacy.large import large_plan

        return large_plan(system)
    return additive_plan(system)

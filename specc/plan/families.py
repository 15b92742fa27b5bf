"""The driver of this stage: a checked `System` in, its `Plan` out."""

from specc.ir import nodes as ir
from specc.plan.plan import Plan


def plan_for(system: ir.System) -> Plan:
    if system.settings.multiplicative:
        from specc.plan.multiplicative.family import multiplicative_plan

        return multiplicative_plan(system)
    raise NotImplementedError("this family has no emitted sampler")

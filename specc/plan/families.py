"""The driver of this stage: a checked `System` in, its `Plan` out."""

from specc.ir import nodes as ir
from specc.plan.plan import Plan


def plan_for(system: ir.System) -> Plan:
    """Each family is imported when needed, which keeps a small compile quick."""
    if system.settings.multiplicative:
        from specc.plan.multiplicative.family import multiplicative_plan

        return multiplicative_plan(system)
    from specc.plan.additive import additive_plan

    return additive_plan(system)

"""The driver of this stage: a checked `System` in, its `Plan` out."""

from specc.ir import nodes as ir
from specc.plan.plan import Plan


def plan_for(system: ir.System, comments: bool = True, classic: bool = True) -> Plan:
    """Each family is imported when needed, which keeps a small compile quick.

    SymPy is needed only for the equations in `comments`, and for the `classic` sampler as
    code. Without that, `boltzmann` reads a table, and a seed's other draws are the same.
    """
    if system.settings.multiplicative:
        from specc.plan.multiplicative.family import multiplicative_plan

        return multiplicative_plan(system)
    from specc.plan.additive import additive_plan

    return additive_plan(system, comments, classic)

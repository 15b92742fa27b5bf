"""The plan for a class whose sizes multiply."""

from specc.codegen.plan import Plan
from specc.ir import nodes as ir


def multiplicative_plan(system: ir.System) -> Plan:
    raise NotImplementedError

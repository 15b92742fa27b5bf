"""The recursive method, which serves every additive class: see `tables_for`."""

from specc.plan.tables.section import Tables, tables_for

__all__ = ["Tables", "tables_for"]

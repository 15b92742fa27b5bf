"""Counting a multiplicative class."""

from specc.ir import nodes as ir


def multiplicative_counts(system: ir.System, n: int) -> list[int]:
    raise NotImplementedError

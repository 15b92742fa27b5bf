"""The numbers that a module holds: its singularity, parameter, values and weights.

Floats find each one roughly. It is then polished in extended precision and rounded, so
that no trace of the machine's own arithmetic is left in it.
"""

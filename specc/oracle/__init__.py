"""The numbers that a module holds: its singularity, parameter, values and weights.

`solution.solution_of` is the way in. A system is solved by `precise`, which knows every
constructor, unless it is large: then by `arrays`. `tuning` finds the weights. No trace
of the machine's libm, BLAS or NumPy is left in a result.
"""

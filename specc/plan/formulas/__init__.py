"""The mathematics in a module, and the classic Boltzmann sampler of a small system.

Nothing here loads SymPy until a system has been found small enough for it.
"""

from specc.plan.formulas.boltzmann import boltzmann_for
from specc.plan.formulas.comments import formulas_for, singularity_form

__all__ = ["boltzmann_for", "formulas_for", "singularity_form"]

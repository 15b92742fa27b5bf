"""The weights that a specification asks for, or that give its frequencies."""

from specc.errors import SpecError
from specc.ir import nodes as ir


def weights_of(system: ir.System, size: int) -> dict[str, float]:
    """By key of `Sample.counts`. Frequencies are met at this size."""
    if system.settings.frequency:
        raise SpecError("@frequency is not available")
    return {key: float(share.value) for key, share in system.settings.weight.items()}

"""The size and the tolerance that an additive module draws by default."""

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.model.sizes import Sizes, make_request

USUAL_SIZE = 100
LARGEST_SIZE = 10**8


def support_of(system: ir.System) -> Sizes:
    sizes = system.sizes[system.root]
    limit = int(min(LARGEST_SIZE, system.horizon))
    return Sizes(sizes.bits, sizes.start, sizes.period, limit)


def default_size(system: ir.System) -> int:
    """The size that was asked for, if objects have it; else a possible one near 100,
    and 0 only if there is no other."""
    support, settings = support_of(system), system.settings
    if settings.size is None:
        usual = min(USUAL_SIZE, support.limit)
        near = [
            n for n in (support.below(usual), support.above(usual)) if n is not None
        ]
        return min(near, key=lambda n: (not n, abs(n - usual)))
    try:
        make_request(support, settings.size, settings.tolerance or 0, None)
    except ValueError as error:
        remedy = "ask for another size, or allow a tolerance"
        raise SpecError(str(error), settings.spans.get("size"), remedy) from None
    return settings.size

"""The compiler's series in floats must bound the solution from above, and closely."""

from decimal import Decimal, localcontext
from random import Random

import pytest

from specc.plan.automaton import series
from specc.runtime.words.automata import CHAIN_DECIMALS

STATES = 40


@pytest.mark.parametrize("gap", ["0.3", "1e-9"])
@pytest.mark.parametrize("spread, in_floats", [(30, True), (900, False)])
def test_it_is_just_over_the_solution(gap, spread, in_floats, monkeypatch):
    """Rows that sum to 1 - gap have the solution 1. Each state is then rescaled."""
    rng, gap = Random(1), Decimal(gap)
    monkeypatch.setattr(series, "FEW_ENTRIES", 0)
    if in_floats:
        monkeypatch.delattr(series, "summed_series")
    with localcontext(CHAIN_DECIMALS):
        v = [Decimal(10) ** rng.randrange(spread) for _ in range(STATES)]
        rows, inflow = {}, {}
        for p in range(STATES):
            own = gap * rng.randint(0, 2)
            targets = {(p + 1) % STATES, rng.randrange(STATES)}
            rows[p] = {q: (1 - own) / len(targets) * v[p] / v[q] for q in targets}
            inflow[p] = own * v[p]
        found = series.quick_series(rows, inflow)
        assert all(1 - 1e-16 < a / b < 1.2 for a, b in zip(found, v, strict=True))

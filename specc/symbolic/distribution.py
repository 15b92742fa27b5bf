"""The law of the size under the Boltzmann model, as a chart."""

from __future__ import annotations

from collections.abc import Callable
from math import inf, pi, sqrt

from specc.errors import SpecError
from specc.ir.defaults import support_of
from specc.oracle.extended import Real, mp
from specc.oracle.singularity import Kind
from specc.symbolic.chart import Chart, Mark
from specc.symbolic.coefficients import coefficients_of
from specc.symbolic.model import Model

MARKS = 320  # the most sizes that are shown
EXACT = 1500  # the largest size that is ever counted


def distribution_of(model: Model) -> Chart:
    system, x = model.system, model.parameter
    if x is None:
        cause = "this class has no tuned Boltzmann law to plot"
        raise SpecError(cause, remedy="`specc count` gives the number of each size")
    kind = model.singularity.kind
    lo, hi = window(model, x)
    heavy = kind is Kind.PEAKED
    support, shares = support_of(system), [k / MARKS for k in range(MARKS + 1)]
    spots = (lo * (hi / lo) ** s if heavy else lo + (hi - lo) * s for s in shares)
    sizes = {support.above(round(spot)) for spot in spots}

    total = mp.exp(model.log_total(x))
    counted = min(hi, EXACT) if lo < EXACT else 0
    coefficients = coefficients_of(model.grammar, counted)
    name, estimate = beyond_tables(model, x, total)
    marks = []
    for n in sorted(n for n in sizes if n is not None and n <= hi):
        exact = n < len(coefficients)
        chance = coefficients[n] * mp.mpf(x) ** n / total if exact else estimate(n)
        if chance > 1e-300:
            marks.append(Mark(n, float(chance), exact))
    if not marks:
        cause = "the counts at these sizes are too costly to plot"
        raise SpecError(cause, remedy="give a smaller --size")
    note = f"A {kind.value} class, at x = {x:.10g} for size {model.size}."
    if not all(mark.exact for mark in marks):
        note += f" Pale marks follow {name}."
    title = f"Sizes of {system.start} under the Boltzmann law"
    return Chart(title, note, marks, model.size, heavy)


def window(model: Model, x: float) -> tuple[int, int]:
    """The sizes that show the shape of the law."""
    least, most = model.sizes.least, model.sizes.most
    if model.singularity.kind is Kind.PEAKED:
        return max(least, 1), 100 * max(model.size, least, 10)
    if most - least <= MARKS:
        return least, int(most)
    mean, deviation = model.spread(x)
    reach = 5 * deviation + model.sizes.step
    return max(int(mean - reach), least), int(min(mean + reach + 1, most))


def beyond_tables(
    model: Model, x: float, total: Real
) -> tuple[str, Callable[[int], Real]]:
    """A name for an estimate of the chance of a size, and the estimate."""
    growth = model.growth
    if growth:
        return "the asymptotic law", lambda n: growth.at(n) * mp.mpf(x) ** n / total
    mean, deviation = model.spread(x)
    peak = model.sizes.step / (sqrt(2 * pi) * deviation or inf)
    return "the normal law", lambda n: peak * mp.exp(
        -(((n - mean) / deviation) ** 2) / 2
    )

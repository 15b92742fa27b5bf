"""What `analyze` says of weights and frequencies."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from math import inf, pi, sqrt

from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.model.terms import NoTermError
from specc.oracle.fitting import FLAT, Fit, Fitter, Matrix, covariance
from specc.oracle.steady import exp, log
from specc.oracle.weights import Composition, nearest_size
from specc.symbolic.facts import Fact

FAR = (10**6, 10**8)  # Weights that are the same at these sizes have a limit.


def composition_facts(system: ir.System, weights: Weights, size: int) -> list[Fact]:
    """Compositions are mean counts as shares of the size, for the keys with a weight."""
    facts = [listed("weights", weights)]
    if not weights or system.settings.multiplicative:
        return facts
    size, keys = nearest_size(system, size), list(weights)
    tuned = [keys.index(key) for key in system.settings.frequency]
    logs = [log(weight) for weight in weights.values()]
    for model in Composition(system, keys).models(size) if size else ():
        with suppress(NoTermError):
            fit, plain = Fit(logs, model(logs)), model([0.0] * len(keys))
            spread = covariance(model, fit) if tuned else []
            for name, means in ("weighted", fit.means), ("unweighted", plain):
                shares = {k: round(mean / size, 6) for k, mean in zip(keys, means)}
                facts.append(listed(f"{name}_composition", shares))
            if tuned:
                count = trials([[spread[i][j] for j in tuned] for i in tuned], size)
                facts.append(Fact("trials", count, f"about {count:g} for slack 0"))
            break
    if tuned:
        facts.append(listed("asymptotic_weights", asymptotic_weights(system, weights)))
    return facts


def listed(key: str, values: Mapping[str, float] | None) -> Fact:
    text = ", ".join(f"{name} = {value:.6g}" for name, value in (values or {}).items())
    return Fact(key, None if values is None else dict(values), text or "none")


def trials(spread: Matrix, size: int) -> float:
    """How many objects of the size it takes to find one of the exact composition.

    This is the Gaussian estimate (Bodini and Ponty 2010, theorem 4), one count at a time
    given those before it, so that a count which they determine costs nothing.
    """
    product = 1.0
    for i in range(len(spread)):
        pivot = spread[i]
        if pivot[i] > FLAT * size:
            product *= max(sqrt(2 * pi * pivot[i]), 1.0)
            spread = [
                [a - b * row[i] / pivot[i] for a, b in zip(row, pivot)]
                for row in spread
            ]
    return float(f"{product:.3g}")


def asymptotic_weights(system: ir.System, weights: Weights) -> dict[str, float] | None:
    """The weights that give the frequencies as the size grows, if they have a limit."""
    frequency = system.settings.frequency
    if system.sizes[system.root].most < inf or system.horizon < inf:
        return None
    composition = Composition(system, list(frequency))
    logs = [log(weights[key]) for key in frequency]
    for size in FAR:
        model = composition.boltzmann(size)
        targets = [float(share.value * size) for share in frequency.values()]
        try:
            before, (logs, means) = logs, Fitter(model, targets, 1e-7).fit(logs)
        except NoTermError:
            return None
        if any(
            abs(mean - target) > 0.002 * target for mean, target in zip(means, targets)
        ):
            return None
    if any(abs(a - b) > 0.01 for a, b in zip(logs, before)):
        return None
    limits = {key: float(f"{exp(a):.6g}") for key, a in zip(frequency, logs)}
    return dict(weights) | limits

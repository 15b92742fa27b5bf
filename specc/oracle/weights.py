"""The weights that a specification asks for, or that give its frequencies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import product
from math import fsum, inf
from typing import Protocol
from weakref import WeakKeyDictionary

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.defaults import support_of
from specc.ir.parts import subsystem
from specc.ir.weights import Weights
from specc.model.graphs import postorder
from specc.model.terms import NoTermError
from specc.oracle.approach import BoltzmannMeans, Moments
from specc.oracle.fitting import Fit, Fitter, Vector, is_met
from specc.oracle.means import TableMeans, TermMoments
from specc.oracle.steady import exp
from specc.oracle.structure import is_large
from specc.progress import stage

TABLE_WORK = 3e5  # microseconds for the means at one set of weights
LAST_RESORT = 30  # times as much, for a class that has no other way
EXTREME = 20.0  # the logarithm of a weight that takes a count to the end of its range


class Model(Protocol):
    """The mean of each count, from the logarithm of each weight."""

    precision: float

    def __call__(self, logs: Vector) -> Vector: ...


class Tabulated(Model, Protocol):
    def cost(self) -> float: ...


class Together:
    """The means of a Hadamard product, whose parts are independent given its size."""

    def __init__(self, parts: list[Model]) -> None:
        self.parts, self.precision = parts, max(part.precision for part in parts)

    def __call__(self, logs: Vector) -> Vector:
        return list(map(fsum, zip(*[part(logs) for part in self.parts])))


class Composition:
    """The counts of some keys, as their weights vary and the others stay as declared."""

    def __init__(self, system: ir.System, keys: list[str]) -> None:
        self.system, self.keys = system, keys
        self.fixed = Weights(
            system, {k: w for k, w in declared(system).items() if k not in keys}
        )

    @cached_property
    def moments(self) -> Moments:
        if not is_large(self.system):
            return TermMoments(self.system, self.fixed, self.keys)
        from specc.oracle.large import large_oracle  # which loads NumPy

        return large_oracle(self.system).moments(self.fixed, self.keys)

    def at_size(self, size: int) -> Tabulated | None:
        if not is_large(self.system):
            return TableMeans(self.system, self.fixed, self.keys, size)
        from specc.oracle.large import large_oracle

        return large_oracle(self.system).path_means(self.fixed, self.keys, size)

    def boltzmann(self, size: int) -> BoltzmannMeans:
        sizes = self.system.sizes[self.system.root]
        return BoltzmannMeans(self.moments, size, sizes.least, sizes.most)

    def models(self, size: int) -> Iterator[Model]:
        """The ways to get the means, best first. Each may raise `NoTermError`."""
        tables = self.at_size(size)
        cost = tables.cost() if tables else inf
        if tables and cost <= TABLE_WORK:
            yield tables
        root = ir.target(self.system.root)
        if isinstance(root, ir.Hadamard) and root not in postorder(root.children):
            parts = [subsystem(self.system, part) for part in root.children]
            ways = [Composition(part, self.keys).models(size) for part in parts]
            yield from (Together(list(models)) for models in product(*ways))
        elif self.system.horizon == inf:
            yield self.boltzmann(size)
        if tables and TABLE_WORK < cost <= LAST_RESORT * TABLE_WORK:
            yield tables


def declared(system: ir.System) -> dict[str, float]:
    return {key: float(share.value) for key, share in system.settings.weight.items()}


def targets_at(system: ir.System, size: int) -> Vector:
    return [float(share.value * size) for share in system.settings.frequency.values()]


def nearest_size(system: ir.System, size: int) -> int:
    """With a tolerance, no object need have the declared size itself."""
    support = support_of(system)
    near = [n for n in (support.below(size), support.above(size)) if n is not None]
    return min(near, key=lambda n: abs(n - size))


TUNINGS = WeakKeyDictionary[ir.System, dict[int, Fit]]()  # `analyze` asks twice.


def weights_of(system: ir.System, size: int) -> Weights:
    """Frequencies are met at this size."""
    frequency = system.settings.frequency
    if not frequency or not nearest_size(system, size):
        return Weights(system, declared(system) | dict.fromkeys(frequency, 1.0))
    known = TUNINGS.setdefault(system, {})
    if size not in known:
        with stage("Tuning the weights"):
            known[size] = tuned(system, nearest_size(system, size))
    digits = max(9, len(str(size)) + 4)  # A weight is raised to about the size.
    weights = [float(f"{exp(a):.{digits}g}") for a in known[size].logs]
    return Weights(system, declared(system) | dict(zip(frequency, weights)))


def tuned(system: ir.System, size: int) -> Fit:
    frequency, targets = system.settings.frequency, targets_at(system, size)
    for model in Composition(system, list(frequency)).models(size):
        with suppress(NoTermError):
            fit = Fitter(model, targets, model.precision).fit([0.0] * len(targets))
            if all(map(is_met, fit.means, targets)):
                return fit
            raise refusal(system, model, size)
    raise SpecError(
        f"size {size} is too large to tune the frequencies of this class at",
        system.settings.spans.get("size") or next(iter(frequency.values())).span,
        "declare a smaller @size, or give a @weight in place of each @frequency",
    )


def refusal(system: ir.System, model: Model, size: int) -> SpecError:
    """Blames a target that is out of range: by itself, or else given those before it."""
    keys, targets = list(system.settings.frequency), targets_at(system, size)

    def extreme(index: int, given: int, log_weight: float) -> float:
        def means(logs: Vector) -> Vector:
            rest = [log_weight * (i == index) for i in range(given, len(keys))]
            return model([*logs, *rest])

        logs = [0.0] * given
        if given:
            some = Fitter(lambda a: means(a)[:given], targets[:given], 1e-6)
            logs = some.fit(logs).logs
        return means(logs)[index]

    def share(count: float) -> str:
        return f"{round(count / size, 4) + 0.0:.4g}"

    def asked(index: int) -> str:
        return f"{keys[index]} = {targets[index] / size:.6g}"

    alone = [(index, 0) for index in range(len(keys))]
    for index, given in [*alone, *[(i, i) for i in range(1, len(keys))]]:
        lo, hi = sorted(extreme(index, given, a) for a in (-EXTREME, EXTREME))
        if not is_met(max(lo, min(targets[index], hi)), targets[index]):
            break
    others = ", ".join(map(asked, range(given)))
    where = f"at size {size}" + f" with {others}" * bool(given)
    if hi - lo < 0.5 or share(lo) == share(hi):
        feasible, remedy = f"is always {share((lo + hi) / 2)}", "remove this @frequency"
    else:
        feasible = f"can range from {share(lo)} to {share(hi)}"
        remedy = "ask for a share within that range"
    cause = f"the frequency {asked(index)} is infeasible: {where}, it {feasible}"
    return SpecError(cause, system.settings.frequency[keys[index]].span, remedy)

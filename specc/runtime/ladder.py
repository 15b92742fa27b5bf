"""Boltzmann samplers for a system that is too large to be solved when it runs."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf, log

from specc.runtime.classic import Aim, Classic, Replay, Trial
from specc.runtime.grammar import Grammar
from specc.runtime.oracle import Oracle
from specc.runtime.run import FREE_SIZE_LIMIT, Drawn, Run, collector_paused
from specc.runtime.variates import exponential

THINNING_WORK = 10**8


class LadderOracle(Oracle):
    """Knows only the parameters of `values`. `means` has the size that each suits."""

    def __init__(
        self,
        grammar: Grammar,
        singularity: float,
        values: Mapping[float, Mapping[str, float]],
        means: Mapping[float, int],
    ) -> None:
        super().__init__(grammar, singularity, values)
        self.means = means

    def parameter(self, size: int) -> float:
        return min(self.means, key=lambda x: abs(log((self.means[x] + 1) / (size + 1))))


class Ladder(Classic):
    """Any x is served from the next known one above it, by rejecting some large objects."""

    def rung(self, x: float) -> Aim:
        with collector_paused():
            process = self.once(self.processes, x, self.process)
        return Aim(process, process.model.root, 0.0)

    def aim(self, size: int) -> Aim:
        return self.rung(self.oracle.parameter(size))

    def boltzmann(self, run: Run, x: float) -> Drawn:
        rho, known = self.oracle.singularity, sorted(self.oracle.values)
        if not 0.0 < x <= rho or x == inf:
            raise ValueError(f"x must be positive and within the singularity, {rho!r}")
        if x > known[-1] * (1 + 2e-10):  # the precision of the singularity
            raise ValueError(f"this module has no values beyond x = {known[-1]!r}")
        above = next((other for other in known if other >= x), known[-1])
        process, root, _ = self.rung(above)
        replay, rate = Replay(run), log(above / x)
        while run.work < THINNING_WORK:
            limit = root.least + exponential(run.rng) / rate if rate > 0.0 else inf
            trial = Trial(run, process, replay)
            if trial.grow(root, min(limit, FREE_SIZE_LIMIT)):
                return self.finish(trial, root)
        raise ValueError(f"x = {x!r} gave no object in {THINNING_WORK} steps")

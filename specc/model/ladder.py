"""Boltzmann samplers for a system that is too large to be solved when it runs."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf, log

from specc.model.classic import Aim, Classic, Replay, Trial
from specc.model.continued import Continued
from specc.model.grammar import Grammar
from specc.model.graphs import components, is_cyclic
from specc.model.oracle import Model, Oracle
from specc.model.recursive import TABLE_WORK, Recursive
from specc.model.run import FREE_SIZE_LIMIT, Drawn, Request, Run, collector_paused
from specc.model.solver import solve, sweep, weigh_at
from specc.model.variates import exponential

THINNING_WORK = 10**8
STEEP = 6.0  # a rise of the series' logarithm, across which few objects would be kept


class LadderOracle(Oracle):
    """Keeps to the parameters of `values`. `means` has the size that each suits."""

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

    def at(self, x: float) -> Model:
        """By plain iteration, which is quick far from the singularity, as at x^2."""
        log_x, rules = log(x), self.grammar.rules
        powers, weigh = self.powers(log_x), weigh_at(log_x)
        expansion = self.expansion(powers)
        given = self.values.get(x, {}).items()
        logs = {expansion.images[rules[name], 1]: value for name, value in given}
        below = [child for term in logs for child in term.children]
        for part in components([*below, expansion.root], skip=logs):
            if not is_cyclic(part):
                solve(part, weigh, logs)
                continue
            logs.update(dict.fromkeys(part, -inf))
            before = None
            while not before or any(logs[t] > old for t, old in zip(part, before)):
                before = [logs[term] + 1e-16 for term in part]
                sweep(part, logs)
        return Model(expansion.root, log_x, logs, powers)


class Ladder(Classic):
    """Any x is served from the next known one above it, by rejecting some large objects.

    Tables serve the sizes up to `small`, if given, and those where rejection fails.
    """

    def __init__(
        self, oracle: Oracle, tables: Recursive, small: int | None = None
    ) -> None:
        super().__init__(oracle, tables)
        self.small, self.continued = small, Continued(tables, oracle.singularity)

    def draw(self, run: Run, request: Request) -> Drawn:
        hi = request.hi
        cost = len(self.oracle.grammar.nodes) * hi * (1 + hi / 100)  # of the tables
        trials = hi / (hi - request.lo + 1)
        if self.small and self.continued.cost(hi) < 3 * hi * trials:
            found = self.continued.draw(run, request)
            if found:
                return found
        if self.small is None or cost > TABLE_WORK:
            return super().draw(run, request)
        budget = min(cost, 100 * hi * hi)
        found = self.search(run, request, budget) if hi > self.small else None
        return found or self.tables.draw(run, request)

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
        lower = max([other for other in known if other < x], default=above)
        start, values = self.oracle.grammar.start.rule or "", self.oracle.values
        if values[above][start] - values[lower][start] > STEEP and x < 0.99 * rho:
            above = x
        process, root, _ = self.rung(above)
        replay, rate = Replay(run), log(above / x)
        while run.work < THINNING_WORK:
            limit = root.least + exponential(run.rng) / rate if rate > 0.0 else inf
            trial = Trial(run, process, replay)
            if trial.grow(root, min(limit, FREE_SIZE_LIMIT)):
                return self.finish(trial, root)
        raise ValueError(f"x = {x!r} gave no object in {THINNING_WORK} steps")

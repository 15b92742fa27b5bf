"""Newton's iteration in extended precision, from a solution in floats.

Only residuals need the extra digits. Each step solves its linear system in floats, and
gains nearly sixteen digits.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import fsum, inf

from specc.graphs import components, is_cyclic
from specc.model.sized import Sized
from specc.model.solver import Logs, resolvent, solve
from specc.model.terms import Const, Repeat, Sum, Term
from specc.oracle.extended import Real, evaluate, mp, quadrature, weight_of
from specc.runtime.lengths import SET

Component = list[Term]
Rows = list[dict[int, float]]

SETTLED = 1e-40  # the relative step at which an iteration ends
CRITICAL = 1e-17  # a gap that counts as none: what the neglected powers of x weigh
FRAGILE = 1e-7  # a relative change that is well over the errors of floats near a fold
STEP = 1e-10  # of the first and second differences that look for a fold,
AT_FOLD = 1e-22  # and the step that ends the look: the gap is then off by its square
MOST_STEPS = 200  # At a fold each step halves the error, and there are 166 bits.
TURNS = 12  # of the power method to settle, and as many to average out a period


class DivergenceError(ArithmeticError):
    """A component has no solution. `gap` says by how much."""

    def __init__(self, component: Component, gap: Real = inf) -> None:
        self.component, self.gap = component, gap


def can_diverge(component: Component) -> bool:
    """Whether its value can be infinite when all below it is finite."""
    term = component[0]
    if isinstance(term, Sized):
        return term.profile.exponent is not None
    endless = isinstance(term, Repeat) and term.shape is not SET and term.hi == inf
    return endless or is_cyclic(component)


def is_linear(component: Component) -> bool:
    """Whether no object of the component holds two of its objects side by side."""
    inside = set(component)
    return not any(
        (isinstance(term, Repeat) and term.hi > 1)
        or (not isinstance(term, Sum) and sum(c in inside for c in term.children) > 1)
        for term in component
    )


def commonest(logs: Logs, component: Component) -> Term:
    """The term that a large object uses most, by the left Perron vector."""
    flows = {t: t.shares([logs[c] for c in t.children], logs[t]) for t in component}
    waiting, visits = dict.fromkeys(component, 1.0), dict.fromkeys(component, 0.0)
    for turn in range(2 * TURNS):
        scale = fsum(waiting.values()) or 1.0
        waiting = {term: mass / scale for term, mass in waiting.items()}
        for term in reversed(component):
            mass, waiting[term] = waiting[term], 0.0
            visits[term] += mass * (turn >= TURNS)
            for child, share in zip(term.children, flows[term]):
                if child in waiting:
                    waiting[child] += mass * share
    return max(component, key=visits.__getitem__)


def log_of(value: Real) -> float:
    return float(mp.log(value)) if value else -inf


def log_literal(value: Real) -> float:
    """A logarithm for a module to hold, without the last digits, which are noise."""
    return float(mp.nint(mp.log(value) * 10**18) / 10**18) if value else -inf


class Refiner:
    """The values of some terms at any x a little over that of `guesses`, or near it.

    At a singularity, `critical` holds the terms that cause it. Those that are infinite
    keep their guess, so that what lies above them can still be examined.
    """

    def __init__(
        self, roots: Iterable[Term], weights: Mapping[str, Real], guesses: Logs
    ) -> None:
        self.order = list(components(roots))
        self.weights = weights
        self.guesses = {t: mp.exp(guesses[t]) for part in self.order for t in part}
        self.logs = guesses
        self.values = dict(self.guesses)
        self.critical: set[Term] = set()
        self.folds: dict[Term, dict[Term, Real]] = {}

    def at(self, x: Real, stop: Component | None = None) -> dict[Term, Real]:
        """Solve every component, or those before `stop`."""
        values, self.critical = self.values, set()
        for component in self.order:
            term = component[0]
            if component is stop:
                break
            if isinstance(term, Const):
                values[term] = x**term.size * weight_of(term, self.weights)
            elif can_diverge(component) and self.is_fragile(component):
                self.settle_fragile(component)
            elif is_cyclic(component):
                self.newton(component)
            else:
                values[term] = self.image(term)
        return values

    def holds_pole(self) -> bool:
        """Whether something that can diverge lies above a term that is infinite here."""
        infinite: set[Term] = set()
        for component in self.order:
            if any(c in infinite for term in component for c in term.children):
                if can_diverge(component):
                    return True
                infinite.update(component)
            elif component[0] in self.critical:
                folds = is_cyclic(component) and not is_linear(component)
                infinite.update(() if folds else component)
        return False

    def image(self, term: Term) -> Real:
        return evaluate(term, [self.values[child] for child in term.children])

    def is_fragile(self, component: Component) -> bool:
        """Whether slightly larger inputs would make it diverge."""
        inside = set(component)
        inputs = {c for term in component for c in term.children} - inside
        logs = {child: log_of(self.values[child]) + FRAGILE for child in inputs}
        return solve(component, lambda const: 0.0, logs)[component[-1]] == inf

    def settle_fragile(self, component: Component) -> None:
        gap = self.gap(component)
        if gap > CRITICAL:
            raise DivergenceError(component, gap)
        if gap > -CRITICAL:
            self.critical.update(component)
            if isinstance(component[0], Sized) and self.image(component[0]) < inf:
                self.values[component[0]] = self.image(component[0])
        elif is_cyclic(component):
            self.values.update({term: self.guesses[term] for term in component})
            self.newton(component)
        else:
            self.values[component[0]] = self.image(component[0])

    def gap(self, component: Component) -> Real:
        """A smooth function of the inputs, which is negative just when it converges.

        Seen from a pivot, a recursion is one equation y = G(y) with G convex. If G is
        linear the gap is its slope less 1, and else the least of G(y)/y - 1.
        """
        term = component[0]
        if not is_cyclic(component):
            limit = (
                mp.exp(quadrature(term.profile)[0]) if isinstance(term, Sized) else 1
            )
            return self.values[term.children[0]] / limit - 1
        live = [term for term in component if self.guesses[term]]
        pivot = commonest(self.logs, live)
        self.values.update(self.folds.get(pivot) or {t: self.guesses[t] for t in live})

        def through(y: Real) -> Real:
            self.values[pivot] = y
            self.newton(component, pivot)
            return self.image(pivot)

        y = self.values[pivot]
        if is_linear(component):
            return (through(2 * y) - through(y)) / y - 1
        safe = {term: self.values[term] for term in component}
        for _ in range(MOST_STEPS):
            h = y * STEP
            try:
                below, above, here = through(y - h), through(y + h), through(y)
            except DivergenceError:
                above = inf
            if above == inf:  # The step went past a pole of G.
                if y < safe[pivot] + h:
                    raise DivergenceError(component)
                self.values.update(safe)
                y = (y + safe[pivot]) / 2
                continue
            safe = {term: self.values[term] for term in component}
            step = ((above - below) / (2 * h) - 1) * h**2 / (above + below - 2 * here)
            if abs(step) < y * AT_FOLD:
                break
            y = min(max(y - step, y / 10), 10 * y)
        self.folds[pivot] = {term: self.values[term] for term in component}
        return here / y - 1

    def newton(self, component: Component, pinned: Term | None = None) -> None:
        """Solve a recursion, with one term held at its present value if `pinned`."""
        values = self.values
        terms = [term for term in component if values[term] and term is not pinned]
        rows: Rows = []
        for _ in range(MOST_STEPS):
            residual = [float(self.image(term) / values[term] - 1) for term in terms]
            if -1.0 in residual:  # An alternating sum was all rounding error in floats.
                values[terms.pop(residual.index(-1.0))], rows = mp.zero, []
                values.update({term: self.image(term) for term in terms})
                terms = [term for term in terms if values[term]]
                continue
            error = max(map(abs, residual), default=0.0)
            if error < SETTLED * 1e-6:
                return
            if not rows or error > 1e-15:
                rows = self.jacobian(terms)
            steps = resolvent(rows, residual) if error < inf else None
            if steps is None:
                break
            for term, step in zip(terms, steps):
                values[term] += values[term] * max(step, -0.9)
            if max(map(abs, steps)) < SETTLED:
                return
        raise DivergenceError(component)

    def jacobian(self, terms: list[Term]) -> Rows:
        place = {term: i for i, term in enumerate(terms)}
        inputs = {child for term in terms for child in term.children}
        logs = {term: log_of(self.values[term]) for term in inputs}
        rows: Rows = []
        for term in terms:
            below, row = [logs[child] for child in term.children], dict[int, float]()
            own = term.evaluate(below)
            for child, share in zip(term.children, term.shares(below, own)):
                if child in place and own > -inf:
                    row[place[child]] = row.get(place[child], 0.0) + share
            rows.append(row)
        return rows

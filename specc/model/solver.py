"""The oracle: values of generating functions, by Newton's iteration.

The iteration is that of Pivoteau, Salvy and Soria (2012), on logarithms. The system is
still increasing and convex there, so it climbs to the least solution, or shows that
there is none when the Jacobian reaches spectral radius 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import inf

from specc.graphs import components, is_cyclic
from specc.model.terms import Const, Term

Logs = dict[Term, float]  # logarithms of values; inf where a series diverges
Weigh = Callable[[Const], float]


def weigh_at(log_x: float) -> Weigh:
    return lambda const: const.log_weight + const.size * log_x


def solve(roots: Iterable[Term], weigh: Weigh, logs: Logs | None = None) -> Logs:
    """Add everything below the roots to `logs`, taking what it holds as known."""
    logs = {} if logs is None else logs
    for component in components(roots, skip=logs):
        term = component[0]
        if isinstance(term, Const):
            logs[term] = weigh(term)
        elif not is_cyclic(component):
            own = term.evaluate([logs[child] for child in term.children])
            logs[term] = own if own < 1e200 else inf  # Squares of squares overflow.
        elif not newton(component, logs):
            logs.update(dict.fromkeys(component, inf))
    return logs


def feedback(component: list[Term]) -> list[Term]:
    """The terms of a component that are used before their turn. They cut every cycle."""
    place = {term: i for i, term in enumerate(component)}
    early = (
        child
        for i, term in enumerate(component)
        for child in term.children
        if place.get(child, -1) >= i
    )
    return list(dict.fromkeys(early))


def sweep(component: list[Term], logs: Logs) -> None:
    for term in component:
        logs[term] = term.evaluate([logs[child] for child in term.children])


def newton(component: list[Term], logs: Logs) -> bool:
    """Solve one recursive component. False if it diverges."""
    logs.update(dict.fromkeys(component, -inf))
    unknowns: list[Term] = []
    cut = feedback(component)
    while True:  # Leave minus infinity, where there is no tangent.
        sweep(component, logs)
        known, unknowns = len(unknowns), [term for term in cut if logs[term] > -inf]
        if len(unknowns) == known:
            break
    if not unknowns:  # The recursion has no objects to start from.
        return True

    ceiling = max([logs[term] for term in component]) + 600.0
    for _ in range(200):
        before = [logs[term] for term in unknowns]
        slopes = {term: {i: 1.0} for i, term in enumerate(unknowns)}
        for term in component:
            inputs = [logs[child] for child in term.children]
            own = logs[term] = term.evaluate(inputs)
            if own >= ceiling:  # A chain that diverges has a tangent at every height.
                return False
            slope: dict[int, float] = {}
            if own > -inf:
                for child, share in zip(term.children, term.shares(inputs, own)):
                    for i, part in slopes.get(child, {}).items():
                        slope[i] = slope.get(i, 0.0) + share * part
            slopes[term] = slope
        residual = [logs[term] - old for term, old in zip(unknowns, before)]
        if all(r <= 1e-15 * (1.0 + abs(old)) for r, old in zip(residual, before)):
            return True
        steps = resolvent([slopes[term] for term in unknowns], residual)
        if steps is None:
            return max(residual) < 1e-13  # at the singularity, to within rounding
        for term, old, step in zip(unknowns, before, steps):
            logs[term] = old + step
    return False


def resolvent(rows: list[dict[int, float]], right: list[float]) -> list[float] | None:
    """Solve y = J y + right for a sparse J >= 0; None unless its spectral radius is < 1.

    Gaussian elimination needs no pivoting here: the radius is below 1 exactly when
    every pivot of I - J is positive.
    """
    reduced: list[dict[int, float]] = []  # row i in terms of later unknowns
    result: list[float] = []
    for i, (row, constant) in enumerate(zip(map(dict, rows), right)):
        while (j := min(row, default=i)) < i:
            factor = row.pop(j)
            constant += factor * result[j]
            for k, entry in reduced[j].items():
                row[k] = row.get(k, 0.0) + factor * entry
        pivot = 1.0 - row.pop(i, 0.0)
        if pivot <= 0.0:
            return None
        reduced.append({k: entry / pivot for k, entry in row.items()})
        result.append(constant / pivot)
    for i in reversed(range(len(rows))):
        for k, entry in reduced[i].items():
            result[i] += entry * result[k]
    return result

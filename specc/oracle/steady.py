"""Floats that are the same on every machine.

IEEE 754 fixes the results of +, -, *, / and sqrt, but not those of libm or BLAS. The
tuner takes many steps that depend on one another, so it uses the former alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import factorial, floor, frexp, fsum, inf, isfinite, ldexp
from operator import mul
from typing import Any

from specc.model.graphs import postorder
from specc.model.lengths import SEQUENCE, SET
from specc.model.terms import Const, Product, Repeat, Sum, Term
from specc.oracle.extended import evaluate, mp

LN2_HEAD, LN2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # The head has 32 bits.
LN2, ROOT_HALF = LN2_HEAD + LN2_TAIL, 0.7071067811865476
EXP_SERIES = [1 / factorial(k) for k in range(13, -1, -1)]
ATANH_SERIES = [2 / k for k in range(23, 0, -2)]


def polynomial(coefficients: list[float], x: Any) -> Any:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def exp_over(x: Any, twos: Any) -> Any:
    """e^x / 2^twos, if that is near 1. This and `log_times` take arrays as well."""
    return polynomial(EXP_SERIES, x - twos * LN2_HEAD - twos * LN2_TAIL)


def log_times(x: Any, twos: Any) -> Any:
    """log(x 2^twos), for x near 1."""
    s = (x - 1.0) / (x + 1.0)
    return s * polynomial(ATANH_SERIES, s * s) + twos * LN2_TAIL + twos * LN2_HEAD


def exp(x: float) -> float:
    if not abs(x) <= 700.0:
        return 0.0 if x < 0.0 else inf
    twos = floor(x / LN2 + 0.5)
    return ldexp(exp_over(x, twos), twos)


def log(x: float) -> float:
    if not 0.0 < x < inf:
        return inf if x > 0.0 else -inf
    twos = frexp(x * ROOT_HALF)[1]
    return float(log_times(ldexp(x, -twos), twos))


def dot(a: Iterable[float], b: Iterable[float]) -> float:
    return fsum(map(mul, a, b))


class SteadySum(Sum):
    def __init__(self, term: Sum) -> None:
        self.children = list(term.children)
        self.factors = [log(float(odds)) for odds in term.odds]

    def evaluate(self, logs: Sequence[float]) -> float:
        parts = [a + b for a, b in zip(logs, self.factors)]
        top = max(parts, default=-inf)
        if len(parts) < 2 or not isfinite(top):
            return top
        return top + log(fsum([exp(part - top) for part in parts]))

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        return [exp(a + b - own) for a, b in zip(logs, self.factors)]


class SteadyRepeat(Term):
    """An unbounded sequence, or a set without any bound."""

    def __init__(self, term: Repeat) -> None:
        self.children, self.shape, self.lo = list(term.children), term.shape, term.lo

    def evaluate(self, logs: Sequence[float]) -> float:
        if self.shape is SET:
            return exp(logs[0])
        return (self.lo and self.lo * logs[0]) - log(1.0 - exp(logs[0]))

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        item = exp(logs[0])
        return [item if self.shape is SET else self.lo + item / (1.0 - item)]


class Rounded(Term):
    """Any other term, rounded from extended precision."""

    def __init__(self, term: Term) -> None:
        self.term, self.children = term, list(term.children)

    def evaluate(self, logs: Sequence[float]) -> float:
        if isinstance(self.term, Repeat) and logs[0] == -inf:  # no component, as yet
            return -inf if self.term.lo else 0.0
        rough = self.term.evaluate(logs)
        if not isfinite(rough):
            return rough
        with mp.extraprec(cancelled(rough)):
            return float(mp.log(evaluate(self.term, [mp.exp(a) for a in logs])))

    def shares(self, logs: Sequence[float], own: float) -> list[float]:
        with mp.extraprec(cancelled(own)):
            values, step = [mp.exp(a) for a in logs], mp.ldexp(1, -80)
            here, shares = evaluate(self.term, values), []
            for i, value in enumerate(values):
                moved = [*values[:i], value * (1 + step), *values[i + 1 :]]
                shares.append(float((evaluate(self.term, moved) / here - 1) / step))
        return shares


def cancelled(log_value: float) -> int:
    """The bits that a tiny value loses, if it is found as a difference."""
    return int(min(max(-1.5 * log_value, 0.0), 4000.0))


def steady(term: Term) -> Term:
    """A twin of the term, with the same children, whose `evaluate` avoids libm."""
    if isinstance(term, Const | Product):
        twin: Term = term.rebuilt(term.children)
        return twin
    if isinstance(term, Sum):
        return SteadySum(term)
    if type(term) is Repeat and term.hi == inf:
        plain = term.shape == SEQUENCE or (term.shape is SET and not term.lo)
        return SteadyRepeat(term) if plain else Rounded(term)
    return Rounded(term)


def steady_graph(root: Term) -> Term:
    twins = {term: steady(term) for term in postorder([root])}
    for twin in twins.values():
        twin.children = [twins[child] for child in twin.children]
    return twins[root]

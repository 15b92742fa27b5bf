"""Python that evaluates a small system's generating functions in floating point.

Each formula is shaped so that rounding leaves the equations satisfied to a few units in
the last place, from 0 up to the singularity itself. That residual, and not the distance
from the true solution, is what would bias a Boltzmann sampler.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from math import exp, inf
from typing import NamedTuple

import sympy as sp

from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.model.graphs import components, is_cyclic, postorder
from specc.symbolic.algebra import TooLargeError, factors_of, short
from specc.symbolic.closed import polynomial
from specc.symbolic.operators import Formula, nodes_in
from specc.symbolic.printer import python, rank

MOST_NODES = 70  # in a closed form: a longer one is harder to read than its system

Assignment = tuple[str, str]  # a variable, and the code of its value


class Stage(NamedTuple):
    """Assignments, which with `unknowns` are those inside a step of Newton's method."""

    assignments: tuple[Assignment, ...]
    unknowns: tuple[str, ...] = ()
    images: tuple[str, ...] = ()
    jacobian: tuple[tuple[str, ...], ...] = ()


class exp_tail(sp.Function):  # type: ignore[misc]
    """The sum of a^k/k! from k = lo on, as the helper of this name finds it."""

    def fdiff(self, argindex: int = 1) -> Formula:
        a, lo = self.args
        return exp_tail(a, lo - 1) if lo > 1 else sp.exp(a)


class log_tail(sp.Function):  # type: ignore[misc]
    """The sum of a^k/k from k = lo on, as the helper of this name finds it."""

    def fdiff(self, argindex: int = 1) -> Formula:
        a, lo = self.args
        return a ** (lo - 1) / (1 - a)


class Evaluation:
    """`names` has the rules' variables. A rule without one is written in place."""

    def __init__(
        self, system: ir.System, weights: Weights, names: dict[str, str]
    ) -> None:
        self.weights = weights
        self.z = sp.Symbol("z")
        self.symbols = {rule: sp.Symbol(name) for rule, name in names.items()}
        self.numbers: dict[Formula, float] = {}
        self.exact: dict[Formula, Formula] = {}
        self.bodies = {
            y: self.of(system.rules[r].body) for r, y in self.symbols.items()
        }

    def of(self, expr: ir.Expr) -> Formula:
        return self.weight(expr) * self.unweighted(expr)

    def unweighted(self, expr: ir.Expr) -> Formula:
        if isinstance(expr, ir.Ref) and expr.name in self.symbols:
            return self.symbols[expr.name]
        parts = {child: self.of(child) for child in dict.fromkeys(expr.children)}
        if isinstance(expr, ir.Atom):
            return self.z**expr.size
        if isinstance(expr, ir.Union):
            return sp.Add(*[parts[child] for child in expr.children])
        if isinstance(expr, ir.Collection):
            return collection(expr, parts[expr.children[0]])
        factors = [parts[child] ** k for child, k in Counter(expr.children).items()]
        return sp.Mul(*factors)

    def weight(self, expr: ir.Expr) -> Formula:
        """A symbol in its place keeps the coefficients short during the algebra."""
        weight = float(self.weights.of(expr))
        if weight == 1:
            return sp.S.One
        symbol = sp.Symbol(repr(weight))
        self.numbers[symbol], self.exact[symbol] = weight, sp.Rational(symbol.name)
        return symbol

    def written(self, formula: Formula) -> str:
        """Weights are multiplied together exactly, and the result is rounded once."""
        if not formula.free_symbols & self.exact.keys():
            return python(formula)
        formula = formula.xreplace(self.exact)
        decimals = {
            n: sp.sign(n) * sp.Symbol(repr(abs(n.p) / n.q))
            for n in formula.atoms(sp.Rational)
            if n.q != 1
        }
        return python(formula.xreplace(decimals))

    def code(self, expr: ir.Expr) -> str:
        return self.written(self.of(expr))

    def least_share(self, expr: ir.Collection) -> str:
        """The probability that a collection has its least number of components."""
        a = self.of(expr.children[0])
        return self.written(term(expr.kind, a, expr.lo) / collection(expr, a))

    def used(self, y: Formula) -> list[Formula]:
        return [x for x in self.bodies if self.bodies[y].has(x)]

    def stages(self, near: float, logs: dict[str, float]) -> list[Stage]:
        """In order. `logs` are the logarithms of the rules at `near`, within the radius."""
        self.numbers |= {y: exp(logs[rule]) for rule, y in self.symbols.items()}
        self.numbers[self.z] = near
        found = []
        for component in components(self.bodies, self.used):
            system = {y: body for y, body in self.bodies.items() if y in component}
            forms = self.closed(system) if is_cyclic(component, self.used) else system
            if forms:
                found.append(
                    Stage(tuple((y.name, self.written(f)) for y, f in forms.items()))
                )
            else:
                found.append(self.newton(system))
        return found

    def closed(self, system: dict[Formula, Formula]) -> dict[Formula, Formula] | None:
        """If it comes down to one equation, of degree two at most."""
        left, given = dict(system), []
        with suppress(TooLargeError):
            for y in reversed(system):
                if not left[y].has(y):
                    given.append((y, left.pop(y)))
                    left = {x: short(f.xreplace(dict(given))) for x, f in left.items()}
            if len(left) == 1:
                ((y, body),) = left.items()
                forms = self.least_root(y, body)
                if forms and sum(map(nodes_in, forms.values())) <= MOST_NODES:
                    return forms | dict(reversed(given))
        return None

    def least_root(self, y: Formula, body: Formula) -> dict[Formula, Formula]:
        """Of y = body, written as c - b y + a y^2 = 0 with c positive, if it can be."""
        if not (slope := body.diff(y)).has(y) and body.is_polynomial(y):
            return {y: body.xreplace({y: sp.S.Zero}) / (1 - slope)}
        parts = polynomial(body - y, y) or []
        if len(parts) != 3 or any(part.has(sp.Function) for part in parts):
            return {}
        sign = 1 if parts[0].xreplace(self.numbers) > 0 else -1
        c, b, a = sign * parts[0], -sign * parts[1], sign * parts[2]
        # At the singularity, rounding may take the discriminant a little below 0.
        discriminant = sp.Symbol("discriminant")
        root = sp.Function("sqrt")(sp.Function("max")(discriminant, 0))
        return {
            discriminant: factored(b**2 - 4 * a * c),
            y: 2 * factored(c) / (factored(b) + root),
        }

    def newton(self, system: dict[Formula, Formula]) -> Stage:
        rows = [[body.diff(y) for y in system] for body in system.values()]
        shared = repeated([*system.values(), *(entry for row in rows for entry in row)])
        names = {part: sp.Symbol(f"t{i}") for i, part in enumerate(shared, 1)}

        def code(formula: Formula, keep: Formula = None) -> str:
            others = {part: y for part, y in names.items() if part != keep}
            return self.written(formula.xreplace(others))

        return Stage(
            assignments=tuple((y.name, code(part, part)) for part, y in names.items()),
            unknowns=tuple(y.name for y in system),
            images=tuple(map(code, system.values())),
            jacobian=tuple(tuple(map(code, row)) for row in rows),
        )


def term(kind: ir.Kind, a: Formula, k: int) -> Formula:
    """The generating function of the collections with k components."""
    orders = {ir.Kind.SEQUENCE: 1, ir.Kind.CYCLE: k, ir.Kind.SET: sp.factorial(k)}
    return a**k / orders[kind]


def collection(expr: ir.Collection, a: Formula) -> Formula:
    """With no difference of near-equal terms. A set or a cycle must be labelled."""
    if expr.hi < inf:
        counts = range(expr.lo, int(expr.hi) + 1)
        return sp.Add(*[term(expr.kind, a, k) for k in counts])
    if expr.kind is ir.Kind.SEQUENCE:
        return a**expr.lo / (1 - a)
    if expr.kind is ir.Kind.CYCLE:
        return log_tail(a, expr.lo)
    return exp_tail(a, expr.lo) if expr.lo else sp.exp(a)


def factored(polynomial: Formula) -> Formula:
    """In factors, which lose less to rounding near their zeros."""
    return sp.Mul(*[factor**k for factor, k in factors_of(sp.expand(polynomial))])


def repeated(formulas: Iterable[Formula]) -> list[Formula]:
    """The sums and calls that are used more than once, each after those within it."""
    uses = Counter(formulas)
    for part in postorder(list(uses), lambda part: part.args):
        uses.update(part.args)
    shared = [p for p, n in uses.items() if n > 1 and (p.is_Add or p.has(sp.Function))]
    return sorted(shared, key=lambda part: (nodes_in(part), rank(part)))

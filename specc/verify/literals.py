"""The numbers written in a module, against those that its grammar gives."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf, log
from types import ModuleType

from specc.model.factors import weigh_dirichlet
from specc.model.grammar import Grammar
from specc.model.oracle import Oracle
from specc.model.solver import solve, weigh_at
from specc.model.terms import Const
from specc.verify.exact import Exact
from specc.verify.findings import Fault, Untestable

MARGIN = 1e-9  # how near to the singularity the series is tried, on each side
MOST_POWERS = 3000
MOST_RULES = 300  # Past this, values are put in their equations but not solved for.


def check_weights(grammar: Grammar) -> str:
    weights: dict[str | None, float] = {None: 1.0}
    for node in grammar.nodes:
        if weights.setdefault(node.key, node.weight) != node.weight:
            both = f"{weights[node.key]!r} and {node.weight!r}"
            raise Fault(f"{node.key or 'what has no name'} has two weights, {both}")
    given = [f"{key} = {w:.6g}" for key, w in weights.items() if w != 1.0]
    return ", ".join(given[:6]) + ", ..." * bool(given[6:]) or "none"


def check_sizes(module: ModuleType, exact: Exact) -> str:
    for size in exact.counts:
        try:
            module.SAMPLER.request(size, 0, None)
        except ValueError as error:
            raise Fault(
                f"size {size} has objects, but the module says: {error}"
            ) from None
    return f"it takes every size up to {exact.top} that has an object"


def check_values(module: ModuleType, exact: Exact) -> str:
    """Each must satisfy its rule's equation, and be the least solution."""
    values, grammar = module.VALUES, exact.grammar
    for x, logs in values.items():
        if not 0 < x <= module.SINGULARITY:
            raise Fault(f"there are values at x = {x!r}, which is past SINGULARITY")
        # Near a pole, the rounding of x is magnified by about the mean size.
        rounding = 1e-12 + 1e-14 * min(module.SIZE, 1e10)
        known = exact.polynomials_at(x)  # in which no digits cancel
        stepped = one_step(Oracle(grammar, values=values), x)
        compare(x, logs, stepped | known, rounding)
        if len(grammar.rules) <= MOST_RULES:
            # At the singularity a root is double, or worse, and floats find it roughly.
            near = x > module.SINGULARITY * (1 - 1e-6)
            solved = one_step(Oracle(grammar), x * (1 - 1e-14 * near))
            compare(x, logs, solved | known, 0.03 if near else 1e-9 + rounding)
    return f"each solves its equation ({sum(map(len, values.values()))} in all)"


def one_step(oracle: Oracle, x: float) -> dict[str, float]:
    """Each rule's right-hand side at x, from what the oracle has for the names in it."""
    model = oracle.at(x)
    images, found = oracle.expansion(model.powers).images, {}
    for name, node in oracle.grammar.rules.items():
        term = images.get((node, 1))
        if isinstance(term, Const):
            found[name] = weigh_at(log(x))(term)
        elif term and all(child in model.logs for child in term.children):
            found[name] = term.evaluate([model.logs[child] for child in term.children])
    return found


def compare(
    x: float, written: Mapping[str, float], found: Mapping[str, float], error: float
) -> None:
    for name, value in written.items():
        if name in found and not abs(found[name] - value) <= error * (1 + abs(value)):
            raise Fault(
                f"at x = {x!r}, {name} is written as {value!r} but comes to {found[name]!r}"
            )


def check_singularity(module: ModuleType, exact: Exact) -> str:
    """The series must converge just within it, and diverge just beyond."""
    edge, grammar = module.SINGULARITY, exact.grammar
    if abs(edge) == inf or not (
        exact.multiplicative or getattr(module, "VALUES", None)
    ):
        raise Untestable("no probability comes from it")
    if len(grammar.rules) > MOST_RULES:
        raise Untestable("the system is too large to solve again")

    # Where sizes multiply, they are measured in bits, and x is 2^-s.
    oracle = Oracle(grammar)
    log_edge = -edge * log(2) if exact.multiplicative else log(edge)
    powers = oracle.powers(log_edge - MARGIN)
    if powers > 1 / MARGIN:  # So many copies matter only next to a pole of a set.
        return f"at {edge!r}, a component of a set reaches weight 1"
    if powers > MOST_POWERS:
        raise Untestable("the series needs too many powers of x there")

    def converges(log_x: float) -> bool:
        root = oracle.expansion(powers).root
        weigh = (
            weigh_dirichlet(-log_x / log(2))
            if exact.multiplicative
            else weigh_at(log_x)
        )
        return solve([root], weigh)[root] < inf

    if not converges(log_edge - MARGIN):
        raise Fault(f"the generating function diverges before {edge!r}")
    if converges(log_edge + MARGIN):
        raise Fault(f"the generating function converges beyond {edge!r}")
    return f"the generating function converges as far as {edge!r}"

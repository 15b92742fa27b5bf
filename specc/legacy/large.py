"""The plan for a system of thousands of rules."""

from __future__ import annotations

from math import inf, isqrt

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.lower import Call
from specc.legacy.composition import targets_of
from specc.legacy.methods import GRAMMAR, sizes_of
from specc.legacy.packing import packed_rules
from specc.legacy.plan import Binding, Code, Plan, Variable, call
from specc.model.composition import Composed
from specc.model.ladder import Ladder, LadderOracle
from specc.model.paths import ComposedPaths
from specc.model.rational import Rational
from specc.model.recursive import Recursive
from specc.model.run import collector_paused
from specc.model.sampler import Sampler
from specc.oracle.singularity import Kind, Singularity
from specc.oracle.solution import Solution, solution_of
from specc.oracle.structure import structure_of
from specc.progress import stage

SIZES, METHOD, FREE, TABLES = map(Variable, ["sizes", "method", "free", "tables"])
SINGULARITY, VALUES, ORACLE = map(Variable, ["SINGULARITY", "VALUES", "oracle"])
SIZE, X = Variable("SIZE"), Variable("X")
RUNGS = [4 * 16**k for k in range(6)]  # mean sizes, over the least, that get values
TABLE_ENTRIES = 10**6


@collector_paused()
def large_plan(system: ir.System) -> Plan:
    settings = system.settings
    if settings.method in ("birthday", "naive"):
        cause = (
            f"the method {settings.method} is for a class that is a Hadamard product"
        )
        remedy = "use auto, rejection or recursive"
        raise SpecError(cause, settings.spans.get("method"), remedy)
    solution = solution_of(system)
    size, weights, singularity = solution.size, solution.weights, solution.singularity
    x = solution.x
    constants = [
        Binding("SIZE", size),
        Binding("TOLERANCE", float(settings.tolerance or 0)),
        Binding("SINGULARITY", singularity.radius, "The radius of convergence."),
        Binding("X", x, "The parameter whose mean size is nearest to SIZE."),
    ]
    parts = [Binding("sizes", sizes_of(system))]
    scale = SINGULARITY if singularity.radius < inf else x
    if structure_of(system).linear and settings.method != "rejection":
        parts += rational_parts(system, singularity)
    else:
        values, means = ladder_of(solution, singularity, size)
        comment = (
            "The logarithm of each rule's generating function, at these parameters."
        )
        constants.append(Binding("VALUES", values, comment))
        known = call(LadderOracle, GRAMMAR, SINGULARITY, VALUES, means)
        parts += term_parts(system, known, scale, ladder_for(system))
    parts.append(Binding("sampler", call(Sampler, GRAMMAR, SIZES, METHOD, FREE)))

    with stage("Packing the rules", True):
        table, rule = packed_rules(system, weights)
    summary = f"The class is {settings.universe.value} and {singularity.kind.value}."
    law = "x^size / size!" if settings.labelled else "x^size"
    return Plan(summary, [*constants, table], [rule], parts, law)


def ladder_of(
    weighted: Solution, singularity: Singularity, size: int
) -> tuple[dict[float, dict[str, float]], dict[float, int]]:
    """The values at a few parameters, and the size that each of them suits."""
    if singularity.kind is Kind.PEAKED:  # The singularity suits every size.
        for k in range(10, 6, -1):
            x = singularity.radius * (1 - 1 / 10**k)
            if logs := weighted.values(x):
                return {x: logs}, {x: size}
    sizes_of_root = weighted.system.sizes[weighted.system.root]
    least, most = sizes_of_root.least, sizes_of_root.most
    sizes = sorted({size, *[int(min(least + excess, most)) for excess in RUNGS]})
    means = {weighted.parameter(n) or 1.0: n for n in sizes}
    return {x: weighted.values(x) or {} for x in means}, means


def ladder_for(system: ir.System) -> Call:
    """Tables serve the sizes for which they take a second or so to fill."""
    if system.settings.method == "rejection":
        return call(Ladder, ORACLE, TABLES)
    entries = max(TABLE_ENTRIES // len(system.exprs) - 30, 0)  # Setting up costs too.
    return call(Ladder, ORACLE, TABLES, small=min(entries, isqrt(100 * entries)))


def rational_parts(system: ir.System, singularity: Singularity) -> list[Binding]:
    """The bindings `free` and `method`, for an automaton."""
    pole = max(round(singularity.exponent or 1), 1)
    tables = {"tables_only": True} if system.settings.method == "recursive" else {}
    method: Code = FREE
    if system.settings.frequency:
        method = call(ComposedPaths, FREE, targets_of(system))
    free = call(Rational, GRAMMAR, SIZES, SINGULARITY, pole=pole, **tables)
    return [Binding("free", free), Binding("method", method)]


def term_parts(
    system: ir.System, oracle: Call, scale: Code, free: Call
) -> list[Binding]:
    """The same for any other system. A search on counts has to solve it again."""
    settings = system.settings
    method: Code = TABLES if settings.method == "recursive" else FREE
    if settings.frequency:
        method = call(Composed, GRAMMAR, method, SIZES, targets_of(system))
    return [
        Binding("oracle", oracle),
        Binding("tables", call(Recursive, GRAMMAR, scale)),
        Binding("free", free),
        Binding("method", method),
    ]

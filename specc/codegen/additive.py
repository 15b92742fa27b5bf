"""The plan for a class whose sizes add."""

from __future__ import annotations

from math import inf, isfinite

from specc.codegen.plan import Binding, Code, Plan, Variable, call
from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.defaults import USUAL_SIZE, default_size, support_of
from specc.ir.lower import Lowering, Weights, grammar_of
from specc.oracle.parameter import Parameter, parameter_for
from specc.oracle.singularity import Kind, Singularity, singularity_of
from specc.oracle.weights import weights_of
from specc.runtime.classic import Classic
from specc.runtime.grammar import Grammar
from specc.runtime.oracle import Oracle
from specc.runtime.powersets import PowerSet
from specc.runtime.recursive import Recursive
from specc.runtime.sampler import Sampler
from specc.runtime.sizes import Sizes
from specc.runtime.terms import NoTermError
from specc.runtime.tuned import Tuned
from specc.runtime.windows import Windowed

GRAMMAR, ORACLE, TABLES, CLASSIC, METHOD, SUPPORT = map(
    Variable, ["grammar", "oracle", "tables", "classic", "method", "sizes"]
)
SINGULARITY, X, SIZE, VALUES = map(Variable, ["SINGULARITY", "X", "SIZE", "VALUES"])


def additive_plan(system: ir.System) -> Plan:
    size = default_size(system)
    weights = weights_of(system, size)
    grammar = grammar_of(system, weights)
    singularity = singularity_of(system, weights)
    parameter = parameter_of(system, grammar, weights, singularity, size)

    values = {SINGULARITY: singularity.logs, X: parameter.logs}
    finite = {
        x: {r: v for r, v in logs.items() if isfinite(v)} for x, logs in values.items()
    }
    constants = [
        Binding("SIZE", size),
        Binding("TOLERANCE", float(system.settings.tolerance or 0)),
        Binding("SINGULARITY", singularity.radius, "The radius of convergence."),
        Binding("X", parameter.x, "The parameter whose mean size is nearest to SIZE."),
        Binding(
            "VALUES",
            {x: logs for x, logs in finite.items() if logs},
            "The logarithm of each rule's generating function, at these parameters.",
        ),
    ]
    support = support_of(system)
    peaked = {"peaked": True} if singularity.kind is Kind.PEAKED else {}
    parts = [
        Binding("oracle", call(Oracle, GRAMMAR, SINGULARITY, VALUES, {SIZE: X})),
        Binding("tables", call(Recursive, GRAMMAR, scale_of(grammar, singularity))),
        Binding("classic", call(Classic, ORACLE, TABLES, **peaked)),
        Binding("method", method_of(system, grammar, singularity)),
        Binding(
            "sizes",
            call(Sizes, support.bits, support.start, support.period, support.limit),
        ),
        Binding("sampler", call(Sampler, GRAMMAR, SUPPORT, METHOD, CLASSIC)),
    ]
    universe = system.settings.universe.value
    summary = f"The class is {universe} and {singularity.kind.value}."
    law = "x^size / size!" if grammar.labelled else "x^size"
    return Plan(summary, constants, rule_bindings(system, weights), parts, law)


def rule_bindings(system: ir.System, weights: Weights) -> list[Binding]:
    return [
        Binding(name, code, span.text if (span := system.rules[name].span) else "")
        for name, code in Lowering(system, weights).rules().items()
    ]


def parameter_of(
    system: ir.System,
    grammar: Grammar,
    weights: Weights,
    singularity: Singularity,
    size: int,
) -> Parameter:
    """The parameter for the size, or a safe one where there is no oracle to tune."""
    sizes = system.sizes[system.root]
    if singularity.radius and system.horizon == inf:
        try:
            extremes = sizes.least, sizes.most
            return parameter_for(grammar, weights, singularity, size, extremes)
        except NoTermError:
            pass
    return Parameter(min(singularity.radius * (1 - 1 / USUAL_SIZE), 1.0), {})


def scale_of(grammar: Grammar, singularity: Singularity) -> Code:
    """The x that keeps the coefficients of small sizes within the range of floats."""
    if 0 < singularity.radius < inf:
        return SINGULARITY
    try:
        return (
            float(f"{Oracle(grammar).tune(USUAL_SIZE):.2g}")
            if singularity.radius
            else 1.0
        )
    except NoTermError:
        return 1.0


def method_of(system: ir.System, grammar: Grammar, singularity: Singularity) -> Code:
    settings = system.settings
    method, span = settings.method, settings.spans.get("method")
    tables_only = not singularity.radius or system.horizon < inf
    if method in ("birthday", "naive"):
        cause = f"the method {method} is for a class that is a Hadamard product"
        raise SpecError(cause, span, "use auto, rejection or recursive")
    if method == "rejection":
        if tables_only:
            cause = "this class has no Boltzmann sampler to reject from"
            raise SpecError(cause, span, "use auto or recursive")
        return CLASSIC
    if method == "recursive" or tables_only:
        return TABLES
    if any(isinstance(node, PowerSet) for node in grammar.nodes):
        return call(Windowed, CLASSIC, TABLES)
    return call(Tuned, ORACLE, TABLES)

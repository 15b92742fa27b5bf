"""The plan for a class whose sizes add."""

from __future__ import annotations

from math import isfinite

from specc.ir import nodes as ir
from specc.ir.lower import Lowering
from specc.ir.weights import Weights
from specc.legacy.composition import DealingLowering, targets_of
from specc.legacy.methods import GRAMMAR, Machinery, sizes_of
from specc.legacy.plan import Binding, Plan, Variable, call
from specc.model.composition import Composed
from specc.model.sampler import Sampler
from specc.oracle.solution import solution_of

SINGULARITY, X, SIZE, VALUES = map(Variable, ["SINGULARITY", "X", "SIZE", "VALUES"])
SIZES, METHOD = Variable("sizes"), Variable("method")


def additive_plan(system: ir.System) -> Plan:
    solution = solution_of(system)
    size, weights, singularity = solution.size, solution.weights, solution.singularity
    singularities = solution.singularities

    values = {
        x: {rule: value for rule, value in logs.items() if isfinite(value)}
        for x, logs in [
            (SINGULARITY, singularity.logs),
            (X, solution.values(solution.x)),
        ]
        if logs
    }
    constants = [
        Binding("SIZE", size),
        Binding("TOLERANCE", float(system.settings.tolerance or 0)),
        Binding("SINGULARITY", singularity.radius, "The radius of convergence."),
        Binding("X", solution.x, "The parameter whose mean size is nearest to SIZE."),
        Binding(
            "VALUES",
            values,
            "The logarithm of each rule's generating function, at these parameters.",
        ),
    ]

    machinery = Machinery(system, singularities)
    machinery.bind(SIZES.name, sizes_of(system))
    tuned = {SIZE: X} if singularity.drawable else {}
    method, free = machinery.for_module(SINGULARITY, VALUES, tuned, SIZES)
    if system.settings.frequency:
        method = call(Composed, GRAMMAR, method, SIZES, targets_of(system))
    machinery.bind(METHOD.name, method)
    machinery.bind("sampler", call(Sampler, GRAMMAR, SIZES, METHOD, free))

    summary = (
        f"The class is {system.settings.universe.value} and {singularity.kind.value}."
    )
    law = "x^size / size!" if system.settings.labelled else "x^size"
    return Plan(
        summary, constants, rule_bindings(system, weights), machinery.used(), law
    )


def rule_bindings(system: ir.System, weights: Weights) -> list[Binding]:
    lowering = DealingLowering if system.settings.frequency else Lowering
    return [
        Binding(name, code, span.text if (span := system.rules[name].span) else "")
        for name, code in lowering(system, weights).rules().items()
    ]

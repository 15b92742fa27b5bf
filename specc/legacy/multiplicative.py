"""The plan for a class whose sizes multiply."""

from specc.ir import nodes as ir
from specc.legacy.plan import Binding, Plan, Variable, call
from specc.model.dirichlet import DirichletOracle
from specc.model.factorings import Factored, Factorings
from specc.model.landing import Dirichlet
from specc.model.sampler import Sampler
from specc.oracle.multiplicative import Multiplicative

GRAMMAR, ORACLE, TRIALS, METHOD, SINGULARITY = map(
    Variable, ["grammar", "oracle", "trials", "method", "SINGULARITY"]
)


def multiplicative_plan(system: ir.System) -> Plan:
    model, method = Multiplicative(system), system.settings.method
    abscissa = model.abscissa
    constants = [
        Binding("SIZE", model.size),
        Binding("TOLERANCE", float(model.tolerance)),
        Binding("SINGULARITY", abscissa.value, "The abscissa of convergence."),
        Binding("X", model.parameter[0], "The control parameter s that suits SIZE."),
    ]
    rules = [
        Binding(name, code, span.text if (span := system.rules[name].span) else "")
        for name, code in model.lowering.rules().items()
    ]
    trials = call(Dirichlet, ORACLE, order=abscissa.order, stretched=method == "auto")
    parts = [
        Binding("oracle", call(DirichletOracle, GRAMMAR, SINGULARITY)),
        Binding("trials", trials),
        Binding("method", call(Factorings, call(Factored, GRAMMAR), TRIALS, method)),
        Binding("sampler", call(Sampler, GRAMMAR, METHOD, METHOD, TRIALS)),
    ]
    summary = f"The class is multiplicative and {abscissa.kind.value}."
    return Plan(summary, constants, rules, parts, "size^-x")

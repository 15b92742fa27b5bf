"""What `analyze` says of a class: its mathematics, and the methods of its plan."""

from __future__ import annotations

from itertools import pairwise

from specc.ir import nodes as ir
from specc.plan.families import plan_for
from specc.plan.plan import Plan
from specc.plan.products.report import product_facts
from specc.symbolic.report.analysis import additive_analysis
from specc.symbolic.report.dirichlet import dirichlet_facts
from specc.symbolic.report.facts import Analysis, Fact
from specc.symbolic.report.model import Model

LINEAR = "about n, at exact sizes too"
TUNED = {"search", "skeletons", "partition"}
WORDS = {
    "recursive": "tables of counts",
    "skeletons": "trials on skeletons, which short tables fill in",
    "search": "a search on counts",
    "partition": "trials on the sizes of the components, whose last step is solved for",
    "markov": "a Markov chain on an automaton, with a table for the ending",
    "matched": "one size for the whole, and each part drawn at exactly that size",
    "pointed": "cycle pointing, and a search on counts among the pointed trees",
    "arranged": "the letters in their fixed shares, put in a random order",
    "rejection": "Boltzmann trials, until one has a size that was asked for",
    "birthday": "a pool of trials for each part, until all hold one size",
    "naive": "one part is drawn, then each other until it has that size",
}


def analysis_of(system: ir.System) -> Analysis:
    plan = plan_for(system)
    if system.settings.multiplicative:
        methods = "; else ".join(method.cost for method in plan.methods)
        return Analysis(dirichlet_facts(system, plan.size, methods))
    return additive_analysis(Model(system), method_facts(plan) + product_facts(plan))


def method_facts(plan: Plan) -> list[Fact]:
    """The method of the largest sizes gives the name and the cost."""
    last, asked = plan.methods[-1], plan.system.settings.method
    name = ("tuned" if last.name in TUNED else last.name) if asked == "auto" else asked
    stages = [
        f"{WORDS.get(method.name, method.name)} up to size {after.start - 1}"
        for method, after in pairwise(plan.methods)
    ]
    text = ", then ".join([*stages, WORDS.get(last.name, last.name)])
    return [
        Fact("method", name, f"{name}: {text}"),
        Fact("cost", LINEAR if last.cost == "n" else last.cost),
    ]

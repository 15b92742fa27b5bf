"""The weight on a top's blanks and the bound on its atoms, where one x suits every size."""

from __future__ import annotations

from dataclasses import replace
from math import ceil, inf

from specc.oracle.extended import Real, mp, repeated
from specc.plan.search.graph import Edit, Graph
from specc.plan.search.schemas import Schema
from specc.runtime.boltzmann.branching import Blank, Choice
from specc.runtime.boltzmann.lengths import Repeat
from specc.runtime.boltzmann.newton import tilted, values_of
from specc.runtime.exact.cores import NEGLIGIBLE, cumulants_of
from specc.runtime.exact.search import blank_weight

# A top that may be larger than this would leave its cores too little of the first sizes
# that are searched, were its atoms given no weight.
SMALL_TOP = 500


def settled(graph: Graph, schema: Schema) -> Schema:
    """With the weight built into the top's laws. Or else the module has to find its own."""
    top, blanks = schema.top, [part.blank for part in schema.parts]
    if not blanks or (top.fewest and max(top.reach, top.most) < inf):
        return schema
    most = graph.most(top.kind, blanks)
    above = [block for block in graph.blocks(top.kind) if most[block[0][0]]]
    if schema.tuned or any(cyclic for _, cyclic in above):
        return replace(schema, reweighted=True)
    process, number = graph.process(top.kind)
    root = number[top.kind]
    weight = blank_weight(process, top._replace(kind=root), 0.0)
    if top.reach == inf:  # Chernoff's bound, with room for what a trial takes back
        process = tilted(process, values_of(process, [root], 0.0, weight), 0.0)
        pairs = cumulants_of(process, root, SMALL_TOP)
        reach = min([inf, *((NEGLIGIBLE + weight + v) / t for t, v in pairs)])
        if reach > SMALL_TOP:
            return replace(schema, reweighted=True)
        top = top._replace(reach=ceil(reach))
    gains: dict[int, Real] = {}
    for (kind,), _ in above if weight else ():
        graph.laws[kind], gains[kind] = favoured(graph.laws[kind], gains, weight)
    return replace(schema, top=top, weight=weight)


def favoured(law: Choice, gains: dict[int, Real], weight: float) -> tuple[Choice, Real]:
    """The law with a weight on each blank, and the factor in its generating function."""
    match law:
        case Blank():
            return law, mp.exp(weight)
        case Edit():
            return law, gains[law.children[0]]
        case Repeat(length=old):
            log_a, kind = old.log_a + mp.log(gains[law.children[0]]), (
                old.shape,
                old.lo,
                old.hi,
            )
            gain = repeated(mp.exp(log_a), *kind) / repeated(mp.exp(old.log_a), *kind)
            return Repeat(law.children[0], float(log_a), *kind), gain
    terms = [
        outcome[0] * mp.fprod(gains.get(child, 1) for child in needs)
        for outcome, needs in zip(law.outcomes, law.needs)
    ]
    gain = mp.fsum(terms)
    return (
        Choice([(float(t / gain), *o[1:]) for t, o in zip(terms, law.outcomes)]),
        gain,
    )

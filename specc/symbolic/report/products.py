"""How many draws the two samplers of Bodini, Gardy and Roussel take for a product.

A draw is one object of one part whose size is within the window.
"""

from __future__ import annotations

from math import fsum, isfinite

from specc.ir import nodes as ir
from specc.ir.defaults import support_of
from specc.ir.lower import grammar_of
from specc.ir.parts import subsystem
from specc.ir.weights import Weights
from specc.model.birthday import Birthday, Laws
from specc.model.classic import Classic
from specc.model.graphs import postorder
from specc.model.oracle import Oracle
from specc.model.recursive import Recursive
from specc.model.sizes import make_request
from specc.oracle.singularity import Kind, Singularities
from specc.symbolic.report.facts import Fact

WIDEST = 10**6  # sizes in a window


def is_outer_product(system: ir.System) -> bool:
    """Whether the class is a Hadamard product that no recursion runs through."""
    root = ir.target(system.root)
    return isinstance(root, ir.Hadamard) and root not in postorder(root.children)


def product_facts(system: ir.System, weights: Weights, size: int) -> list[Fact]:
    if not is_outer_product(system):
        return []
    request = make_request(
        support_of(system), size, system.settings.tolerance or 0, None
    )
    if request.hi - request.lo > WIDEST:
        return [Fact("draws", None)]
    parts = [subsystem(system, part) for part in ir.target(system.root).children]
    singularities = Singularities(weights)
    samplers = [classic_of(part, singularities) for part in parts]
    birthday = Birthday(samplers, [support_of(part) for part in parts])
    laws = birthday.laws(request)
    if not laws:  # Only the empty object is in the window.
        return [Fact("draws", None)]
    shares, mean = birthday.plan(request)
    value = {
        "naive": rough(naive_draws(laws)),
        "birthday": rough(mean),
        "probabilities": [round(share, 3) for share in shares],
    }
    window = " to ".join(map(str, sorted({request.lo, request.hi})))
    text = (
        f"of parts of size {window}, for one object:\n"
        f"naive: about {value['naive']:g}\n"
        f"birthday: about {value['birthday']:g}, picking the parts with "
        f"probabilities {', '.join(f'{share:.3g}' for share in shares)}"
    )
    return [Fact("draws", value, text)]


def classic_of(part: ir.System, singularities: Singularities) -> Classic:
    """The rejection sampler that a module has for this part."""
    singularity = singularities.of(part)
    grammar = singularity.equip(grammar_of(part, singularities.weights))
    logs = {rule: log for rule, log in singularity.logs.items() if isfinite(log)}
    values = {singularity.radius: logs} if logs else {}
    oracle = Oracle(grammar, singularity.radius, values)
    return Classic(oracle, Recursive(grammar), singularity.kind is Kind.PEAKED)


def naive_draws(laws: Laws) -> float:
    """The first part is drawn until its size suits all, then each other until it agrees."""
    suits = fsum([sizes * first for sizes, (first, *_) in laws])
    waits = [sizes * first / p for sizes, (first, *others) in laws for p in others]
    return (1 + fsum(waits)) / suits


def rough(number: float) -> float:
    return float(f"{number:.3g}")

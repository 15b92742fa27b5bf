"""Which method a class's module draws by, and how its cost grows with the size."""

from __future__ import annotations

from math import inf

from specc.ir import nodes as ir
from specc.oracle.singularity import Kind, recurses_through
from specc.runtime.powersets import PowerSet
from specc.runtime.recursive import MENU_SIZES
from specc.runtime.series import Times
from specc.runtime.tables import Tables
from specc.symbolic.facts import Fact
from specc.symbolic.model import Model

METHODS = {
    "tuned": f"tables up to size {MENU_SIZES}, and a search on counts above",
    "windowed": "rejection within a window and tables at exact sizes, for a PowerSet",
    "rejection": "Boltzmann trials, until one has a size that was asked for",
    "recursive": "tables of counts, with no rejection",
    "birthday": "a pool of trials for each part, until all hold one size",
    "naive": "trials of all the parts together, until their sizes agree",
}


def why_tables(model: Model) -> str | None:
    """Why the class has no other method, if so."""
    if model.system.horizon < inf:
        return "a substitution is recursive"
    if recurses_through(model.system, ir.Hadamard):
        return "a Hadamard product is recursive"
    if not model.singularity.radius:
        return "the series converges nowhere"
    return None if model.parameter else "the class has no Boltzmann sampler"


def method_of(model: Model) -> str:
    asked = model.system.settings.method
    if asked != "auto":
        return asked
    if why_tables(model):
        return "recursive"
    thinned = any(isinstance(node, PowerSet) for node in model.grammar.nodes)
    return "windowed" if thinned else "tuned"


def table_cost(model: Model) -> str:
    tables = Tables(model.grammar, float)
    tables.prepare()
    products = (series for series in tables.order if isinstance(series, Times))
    if any(min([c.most for c in p.children]) > MENU_SIZES for p in products):
        return "n^2 once for the tables, then n log n for each object"
    return "n once for the tables, then n for each object"


def cost_of(model: Model, method: str) -> str:
    kind, window = model.singularity.kind, "n within a tolerance"
    if kind is Kind.FINITE:
        return "bounded, as the sizes are"
    if method == "tuned":
        return "about n, at exact sizes too"
    if method == "recursive":
        return table_cost(model)
    if method == "windowed":
        return f"{window}; at an exact size, {table_cost(model)}"
    if method == "rejection":
        return f"{window}; {'under ' * (kind is Kind.BUMPY)}n^2 at an exact size"
    return "n for each trial, and more trials as n grows"


def method_facts(model: Model) -> list[Fact]:
    method, reason = method_of(model), why_tables(model)
    because = f", since {reason}" if reason and method == "recursive" else ""
    return [
        Fact("method", method, f"{method}: {METHODS[method]}{because}"),
        Fact("cost", cost_of(model, method)),
    ]

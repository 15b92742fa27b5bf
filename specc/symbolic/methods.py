"""Which method a class's module draws by, and how its cost grows with the size."""

from __future__ import annotations

from fractions import Fraction
from math import inf

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.model.menus import MENU_SIZES
from specc.model.powersets import PowerSet
from specc.model.series import Times
from specc.model.tables import Tables
from specc.oracle.singularity import Kind, Singularity
from specc.oracle.structure import structure_of
from specc.symbolic.facts import Fact
from specc.symbolic.model import Model
from specc.symbolic.products import is_outer_product

METHODS = {
    "tuned": f"tables up to size {MENU_SIZES}, and a search on counts above",
    "sifted": "a search on counts that allows repeats, until an object has none",
    "matched": "one size for the whole, and each part drawn at exactly that size",
    "markov": "a Markov chain on an automaton, with a table for the ending",
    "rejection": "Boltzmann trials, until one has a size that was asked for",
    "recursive": "tables of counts, with no rejection",
    "birthday": "a pool of trials for each part, until all hold one size",
    "naive": "one part is drawn, then each other until it has that size",
}


def method_of(model: Model) -> tuple[str, str | None]:
    """The method, and why, if `auto` has to do without its quickest."""
    system, asked = model.system, model.system.settings.method
    if asked in ("birthday", "naive") and not is_outer_product(system):
        cause = f"the method {asked} is for a class that is a Hadamard product"
        raise SpecError(cause, system.settings.spans.get("method"), "use auto")
    if asked == "rejection" and not (model.large or model.singularity.drawable):
        cause = "this class has no Boltzmann sampler to reject from"
        raise SpecError(cause, system.settings.spans.get("method"), "use auto")
    if asked != "auto":
        return asked, None
    if model.large:
        if structure_of(system).linear:
            return "markov", None
        return "rejection", "the system is large"
    if is_outer_product(system):
        return "matched", None
    if reason := why_tables(system, model.singularity):
        return "recursive", reason
    if any(type(node) is PowerSet for node in model.grammar.outer):
        sets = [node for node in model.grammar.outer if type(node) is PowerSet]
        if model.singularity.radius < 1 or all(node.hi < inf for node in sets):
            return "sifted", None
        return "rejection", "a PowerSet here would often have repeats"
    return "tuned", None


def why_tables(system: ir.System, singularity: Singularity) -> str | None:
    if singularity.drawable:
        return None
    if system.horizon < inf:
        return "a substitution is recursive"
    if not singularity.radius:
        return "the series converges nowhere"
    return "the coefficients of a part follow no known law"


def table_cost(model: Model) -> str:
    """Tables are quadratic if they multiply two long series."""
    if model.large:
        short = structure_of(model.system).linear
    else:
        tables = Tables(model.grammar, float)
        tables.prepare()
        products = (series for series in tables.order if isinstance(series, Times))
        short = all(min([c.most for c in p.children]) <= MENU_SIZES for p in products)
    if short:
        return "n once for the tables, then n for each object"
    return "n^2 once for the tables, then n log n for each object"


def cost_of(model: Model, method: str) -> str:
    kind, window = model.singularity.kind, "n within a tolerance"
    if kind is Kind.FINITE:
        return "bounded, as the sizes are"
    if method in ("tuned", "sifted", "markov"):
        return "about n, at exact sizes too"
    if method == "matched":
        return "that of its parts at an exact size: about n for tuned ones"
    if method == "recursive":
        return table_cost(model)
    if method == "rejection":
        return f"{window}; {'under ' * (kind is Kind.BUMPY)}n^2 at an exact size"
    parts = len(ir.target(model.system.root).children)
    power = f"({2 - Fraction(1, parts)})" if method == "birthday" else 2
    return f"up to n^{power} within a tolerance; n^2 at an exact size"


def method_facts(model: Model) -> list[Fact]:
    method, reason = method_of(model)
    because = f", since {reason}" if reason else ""
    return [
        Fact("method", method, f"{method}: {METHODS[method]}{because}"),
        Fact("cost", cost_of(model, method)),
    ]

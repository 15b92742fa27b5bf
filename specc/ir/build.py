"""The driver of this stage: a `Document` and options in, a checked `System` out."""

from __future__ import annotations

from collections.abc import Mapping
from heapq import heappop, heappush
from math import inf
from typing import Any

from specc.errors import Span, SpecError, SpecWarning, suggestion
from specc.ir import nodes as ir
from specc.ir.defaults import support_of
from specc.ir.elaborate import Cut, Elaborator
from specc.ir.founded import Least, check_founded, contexts, least_sizes
from specc.ir.settings import Settings, settings_of
from specc.ir.sizes import possible_sizes
from specc.ir.universes import settle_keys, settle_universe
from specc.runtime.graphs import postorder
from specc.syntax import tree

MOST_RULES = 500_000
MOST_UNROLLED = 1_000  # rules, past which a recursive substitution is not unrolled more
LARGEST_LEAST = 10**7
HORIZON = (
    10**16
)  # the size up to which a recursive substitution is unrolled, if it can be


def build(document: tree.Document, options: Mapping[str, Any]) -> ir.System:
    settings = settings_of(document, options)
    written = rules_by_name(document)
    start = start_of(document, settings, written)
    turns, reached = 1, -1.0
    while True:
        elaborator = Elaborator(written, turns, settings.multiplicative)
        elaborator.run(start, MOST_RULES)
        system = reachable(document, elaborator, settings, start.text)
        settle_universe(system)
        everything = postorder([rule.body for rule in elaborator.rules.values()])
        least = least_sizes(everything, settings.multiplicative)
        if turns > 2 or not elaborator.cuts:
            check_founded(system, least)
            system.horizon = horizon_of(system, elaborator, least)
            if system.horizon >= HORIZON or len(system.rules) > MOST_UNROLLED:
                break
            if system.horizon <= reached:
                raise endless(elaborator.cuts[0])
            reached = system.horizon
        turns += 1 + turns // 2

    warn_of_unused(system, elaborator)
    settle_keys(system)
    if not settings.multiplicative:
        if least[system.root] > LARGEST_LEAST:
            cause = f"the smallest object is over the limit of {LARGEST_LEAST} atoms"
            raise SpecError(cause, system.root.span, "use smaller powers or sizes")
        system.sizes = possible_sizes(system)
        if document.mean_size and "size" in settings.spans:
            settings.size = nearest_size(system, settings.size or 0)
    return system


def nearest_size(system: ir.System, size: int) -> int:
    support = support_of(system)
    near = [n for n in (support.below(size), support.above(size)) if n is not None]
    return min(near, key=lambda n: abs(n - size))


def rules_by_name(document: tree.Document) -> dict[str, tree.Rule]:
    written: dict[str, tree.Rule] = {}
    for rule in document.rules:
        name, span = rule.name.text, rule.name.span
        if name in written:
            cause = f"{name} is already defined on line {written[name].span.line}"
            raise SpecError(cause, span, "rename one rule, or join the two with +")
        written[name] = rule
    if not written:
        remedy = "write one, such as `Tree = Z + Z * Tree * Tree`"
        raise SpecError("there are no rules", Span(document.source, 0, 0), remedy)
    return written


def start_of(
    document: tree.Document, settings: Settings, written: Mapping[str, tree.Rule]
) -> tree.Name:
    default = document.start or document.rules[0].name
    name = default.text if settings.start is None else settings.start
    if name not in written:
        span = default.span if settings.start is None else settings.spans.get("start")
        remedy = (
            suggestion(name, written) or f"name a rule, such as {next(iter(written))}"
        )
        raise SpecError(f"there is no rule {name} to start from", span, remedy)
    return written[name].name


def reachable(
    document: tree.Document, elaborator: Elaborator, settings: Settings, start: str
) -> ir.System:
    """The start, then the other rules in use, as they were written; then those made."""
    rules = elaborator.rules
    used = set(postorder([rules[start].body]))
    names = dict.fromkeys([start, *elaborator.written, *rules])
    kept = {
        name: rules[name]
        for name in names
        if name in rules and rules[name].body in used
    }
    return ir.System(document.source, kept, settings, list(document.warnings))


def warn_of_unused(system: ir.System, elaborator: Elaborator) -> None:
    """Unused rules are elaborated too, so that their mistakes are reported."""
    used = {name.partition("#")[0] for name in elaborator.rules}
    unused = [
        rule.name for name, rule in elaborator.written.items() if name not in used
    ]
    spare = Elaborator(elaborator.written, 1)
    for name in unused:
        spare.run(name, MOST_RULES)
    if unused:
        names = ", ".join(name.text for name in unused[:8]) + ", ..." * (
            len(unused) > 8
        )
        cause = f"{names} cannot be reached from {system.start}"
        remedy = "remove what is unused, or choose the class to sample with @start"
        system.warnings.append(SpecWarning(cause, unused[0].span, remedy))


def horizon_of(system: ir.System, elaborator: Elaborator, least: Least) -> float:
    """The size up to which no object needs a substitution that was left out."""
    if not elaborator.cuts:
        return inf
    around: dict[ir.Expr, float] = {}
    queue: list[tuple[float, int, ir.Expr]] = [(0, 0, system.root)]
    finite = {expr: 0 if size == inf else size for expr, size in least.items()}
    while queue:
        size, _, expr = heappop(queue)
        if expr not in around:
            around[expr] = size
            for child, extra in contexts(expr, finite):
                heappush(queue, (size + max(extra, 0), id(child), child))

    def smallest(cut: Cut) -> float:
        atom, body = (least[elaborator.rules[n].body] for n in (cut.atom, cut.body))
        return around.get(cut.gap, inf) + (atom if body else 0)

    return min(map(smallest, elaborator.cuts)) - 1


def endless(cut: Cut) -> SpecError:
    return SpecError(
        "there are infinitely many objects of one size, "
        "since this substitution can repeat without adding to the size",
        cut.gap.span,
        "substitute a class whose objects all have size 2 or more",
    )

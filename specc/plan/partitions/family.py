"""The plan for unlabelled sets whose components are few at each size, as in partitions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from specc.ir import nodes as ir
from specc.ir.parts import subsystem
from specc.ir.weights import Weights
from specc.oracle.solution import Solution
from specc.plan.layout import Layout
from specc.plan.partitions.products import (
    Expander,
    Fixed,
    Pile,
    Product,
    Rows,
    Run,
    Stock,
    Whole,
)
from specc.plan.plan import Family, Section
from specc.plan.search.graph import UnsuitableError
from specc.plan.tables import Tables, tables_for

# Up to so many components, the general search lists every way for them to repeat.
FEW_COMPONENTS = 8

# Up to this size tables are quicker than tuning, which takes some thousand steps.
TUNED_FROM = 400

PILES = {
    None: "SinglePile",
    ir.Kind.SET: "MultisetPile",
    ir.Kind.POWERSET: "SubsetPile",
}


class StockPlan(NamedTuple):
    """With `tables`, its `codes` are a head and a tail, and otherwise a unit as well."""

    codes: tuple[str, ...]
    least: int
    step: int
    most: float
    log_weight: float
    log_ratio: float = 0.0
    tables: Tables | None = None


class PilePlan(NamedTuple):
    name: str
    stocks: tuple[StockPlan, ...]
    lo: int
    hi: float
    rows: Rows | None


class ProductPlan(NamedTuple):
    sizes: tuple[int, int, int]
    atoms: int
    log_weight: float
    factors: tuple[str | PilePlan, ...]


@dataclass(frozen=True)
class Partitions(Section):
    template = "partitions/assemblies.py.j2"
    prefix: str
    source: tuple[str, ...]
    products: tuple[ProductPlan, ...]


def partition_family(
    system: ir.System, layout: Layout, solution: Solution, prefix: str
) -> Family | None:
    """None where the general search suits the class better, or only tables do."""
    collections = [e for e in system.exprs if isinstance(e, ir.Collection)]
    bounds = [e.hi for e in collections if e.kind is not ir.Kind.SEQUENCE]
    if system.settings.labelled or max(bounds, default=0) <= FEW_COMPONENTS:
        return None
    try:
        products = Expander(system, layout, solution.weights).products(system.root)
    except UnsuitableError:
        return None
    piles = [pile for product in products for pile in product.piles]
    cores = [stock.core for pile in piles for stock in pile.stocks]
    wholes = [core for core in cores if isinstance(core, Whole)]
    if len(wholes) == len(cores) and not any(pile.kind for pile in piles):
        return None
    # Tables must count slowly growing classes, and a weight must not make one part giant.
    if solution.singularity.radius < 1.0 and wholes:
        parts = [solution.part(subsystem(system, core.expr)) for core in wholes]
        if any(part.singularity.radius < 1.0 for part in parts):
            return None
    planner = Planner(system, layout, prefix)
    spans = [rule.span for rule in system.rules.values() if rule.span]
    source = tuple(span.text for span in spans if not wholes)
    section = Partitions(prefix, source, tuple(map(planner.product, products)))
    sections = (*planner.tables.values(), section)
    return Family("partition", "n", sections, table_sizes=TUNED_FROM)


class Planner:
    def __init__(self, system: ir.System, layout: Layout, prefix: str) -> None:
        self.system, self.layout, self.prefix = system, layout, prefix
        self.tables: dict[ir.Expr, Tables] = {}

    def product(self, product: Product) -> ProductPlan:
        sizes, factors = product.sizes, product.factors
        whole = sum((f for f in factors if isinstance(f, Fixed)), Fixed())
        parts = [f.codes if isinstance(f, Fixed) else self.pile(f) for f in factors]
        return ProductPlan(
            (sizes.bits, sizes.start, sizes.period),
            whole.atoms,
            whole.log_weight,
            tuple(filter(None, parts)),
        )

    def pile(self, pile: Pile) -> PilePlan:
        stocks = tuple(map(self.stock, pile.stocks))
        name = "ConjugatePile" if pile.rows else PILES[pile.kind]
        return PilePlan(name, stocks, pile.lo, pile.hi, pile.rows)

    def stock(self, stock: Stock) -> StockPlan:
        head, core, tail = stock.head.codes, stock.core, stock.tail.codes
        ends = stock.head + stock.tail
        if isinstance(core, Whole):
            most = self.system.sizes[core.expr].most
            weight, tables = ends.log_weight + core.log_weight, self.tables_of(
                core.expr
            )
            return StockPlan((head, tail), ends.atoms, 1, most, weight, 0.0, tables)
        run = core or Run(Fixed(atoms=1), 0)
        step, ratio = run.unit.atoms, run.unit.log_weight / run.unit.atoms
        most = ends.atoms + step * run.most
        weight = ends.log_weight - ends.atoms * ratio
        return StockPlan(
            (head, run.unit.codes, tail), ends.atoms, step, most, weight, ratio
        )

    def tables_of(self, expr: ir.Expr) -> Tables:
        if expr not in self.tables:
            part = subsystem(self.system, expr)
            name = f"{self.prefix}part{len(self.tables) + 1}_"
            self.tables[expr] = tables_for(
                part, self.layout, Weights(part), 1.0, name, counting=False
            )
        return self.tables[expr]

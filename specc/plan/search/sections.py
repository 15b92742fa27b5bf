"""A process and its schemas as the sections of a module."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from math import log

from specc.ir import nodes as ir
from specc.ir.defaults import LARGEST_SIZE
from specc.plan.plan import Section
from specc.plan.products.inner import InnerLaw, sources_of
from specc.plan.search.graph import Edit
from specc.plan.search.lowering import Lowered, Mixtures
from specc.plan.search.schemas import Part, Planner, Schema
from specc.runtime.boltzmann.branching import Blank, Choice, Process
from specc.runtime.boltzmann.lengths import Repeat
from specc.runtime.boltzmann.newton import values_of
from specc.runtime.exact.cores import Cumulants, Renewal, cumulants_of
from specc.runtime.exact.search import Top

# A table of up to so many outcomes has a line for each, and a comment for each type.
SPACIOUS_TABLE = 120

# Pieces are short if two are sure to fit in this size, well under where searches start.
SHORT_PIECES = 300

# A free sampler takes up to one trial over the probability of the least size, which is
# common from this on. It is measured at a tilt that leaves the other sizes no weight.
COMMON, STEEP_FALL = 0.1, -10.0

# Bounds keep this many digits, in which no library's rounding shows.
BOUND_DIGITS = 5


@dataclass(frozen=True)
class Row:
    """One type in a table. `comment` is the user's text."""

    kind: int
    comment: str
    entry: Sequence[object]


@dataclass(frozen=True)
class ProcessTable(Section):
    """The laws at the parameter x. With `free`, also the Boltzmann sampler at any x.

    With a `least` size, that rejects from this x. Else the process `moves` to another x.
    """

    template = "search/process.py.j2"
    prefix: str
    x: float
    place: str
    root: int
    spacious: bool
    branches: tuple[Row, ...]
    repeats: tuple[Row, ...]
    blanks: tuple[Row, ...]
    edits: tuple[Row, ...]
    sized: tuple[Row, ...]
    inner: tuple[Section, ...]  # the samplers and coefficients that those name
    recursions: tuple[tuple[int, int], ...]
    alphabets: Mapping[str, tuple[tuple[int, int], ...]]
    mixtures: Mixtures
    forced: bool  # whether even two nodes are drawn on counts, for tests of that path
    free: bool
    least: int | None
    moves: bool
    short: bool  # whether no type has many children
    tangled: bool
    loose: bool
    overshoots: bool  # whether x may be asked for past the looser class's singularity

    def edits_by(self, function: str) -> bool:
        return any(row.entry[1] == function for row in self.edits)


def table_of(
    system: ir.System,
    lowered: Lowered,
    schemas: list[Schema],
    prefix: str,
    free: bool,
    tangled: bool,
    moves: bool,
) -> ProcessTable:
    roots = [root for schema in schemas for root in schema.roots()]
    process, number = lowered.graph.process(lowered.root, *roots)
    least = least_if_likely(lowered) if free else None
    moves |= free and least is None
    trees = all(part.cut for schema in schemas for part in schema.parts)
    wide = any(isinstance(law, Repeat) and law.bulky for law in process.laws.values())
    place = "just under the singularity" if lowered.edge else "at the singularity"
    place = "at a reference value of x" if not lowered.singular else place
    sources = {n: rule.span.text for n, rule in system.rules.items() if rule.span}
    rows: dict[type[Choice], list[Row]] = defaultdict(list)
    for kind, n in number.items():
        law, title = process.laws[n], lowered.graph.titles[kind]
        rows[type(law)].append(Row(n, sources.pop(title, title), entry_of(law)))
    return ProcessTable(
        prefix,
        lowered.x,
        place,
        number[lowered.root],
        sum(len(row.entry) - 1 for row in rows[Choice]) + len(number) <= SPACIOUS_TABLE,
        tuple(rows[Choice]),
        tuple(rows[Repeat]),
        tuple(rows[Blank]),
        tuple(rows[Edit]),
        tuple(rows[InnerLaw]),
        tuple(s for c in sources_of(process.laws.values()) for s in c.sections(prefix)),
        tuple((block.start, block.stop) for block in process.recursions),
        lowered.alphabets,
        lowered.mixtures,
        system.settings.method == "search",
        free,
        least,
        moves,
        trees and not (moves or wide or tangled),
        tangled,
        lowered.loose,
        lowered.loose and lowered.peaked,
    )


def least_if_likely(lowered: Lowered) -> int | None:
    """The least size, if x is a singularity at which such objects are common."""
    if not lowered.peaked:
        return None
    graph, root = lowered.graph, lowered.root
    least, (process, number) = graph.least_sizes(root)[root], graph.process(root)
    value = values_of(process, [number[root]], STEEP_FALL)[number[root]]
    return least if value - least * STEEP_FALL > log(COMMON) else None


def entry_of(law: Choice) -> Sequence[object]:
    match law:
        case Edit():
            return law.children[0], law.function, law.arguments
        case InnerLaw():
            return law.entry()
        case Blank():
            return law.like, law.outcomes[0][1], *law.outcomes[0][2]
        case Repeat(length=length):
            return law.children[0], length.log_a, length.shape, length.lo, length.hi
    return law.outcomes


@dataclass(frozen=True)
class CorePlan:
    """Without `cumulants`, the module works out those of the `unit` at each x."""

    title: str
    blank: int
    kind: int
    unit: int
    least: int
    cumulants: Cumulants | None
    codes: str  # a tree's hole and stop
    long: bool


@dataclass(frozen=True)
class SchemaPlan:
    schema: Schema
    top: Top
    cores: tuple[CorePlan, ...]

    @property
    def runs(self) -> str:
        """The runtime's class for it."""
        if self.schema.together == "sequences":
            return "SequencesSearch"
        return (
            "Search" if self.schema.together or self.top.most <= 1 else "LargestSearch"
        )

    @property
    def moves(self) -> bool:
        """Whether the module needs its process at another x."""
        steep = any(core.long for core in self.cores)
        return self.schema.tuned or self.schema.reweighted or steep


@dataclass(frozen=True)
class CountSearch(Section):
    """`spread` says which sizes share an x: "wide", "narrow" or "none"."""

    template = "search/search.py.j2"
    prefix: str
    spread: str
    first_size: int
    schemas: tuple[SchemaPlan, ...]

    @property
    def tunes(self) -> bool:
        return any(plan.schema.tuned for plan in self.schemas)

    @property
    def renews(self) -> bool:
        return any(
            core.unit != core.kind for plan in self.schemas for core in plan.cores
        )

    @property
    def by_size(self) -> bool:
        return len(self.schemas) > 1 or self.schemas[0].schema.tuned


def schema_plan(
    planner: Planner, schema: Schema, process: Process, number: Mapping[int, int]
) -> SchemaPlan:
    def core(part: Part) -> CorePlan:
        graph, cut = planner.graph, part.cut
        unit, shift = number[part.unit(graph)], cut.least if cut else 0
        cumulants: Cumulants = ()
        if not planner.is_large and (cut or not schema.tuned):
            found = cumulants_of(process, unit, LARGEST_SIZE)
            cumulants = useful(process, found, shift)
        renewal = Renewal(process, unit, shift, cumulants)
        short = planner.is_large or renewal.surely(SHORT_PIECES) > 1
        return CorePlan(
            graph.titles[part.kind],
            number[part.blank],
            number[cut.either if cut else part.kind],
            unit,
            part.least,
            None if schema.tuned and not planner.is_large else cumulants,
            cut.hole + cut.stop if cut else "",
            long=bool(cut) and (planner.every_size or not short),
        )

    return SchemaPlan(
        schema,
        schema.top._replace(kind=number[schema.top.kind]),
        tuple(map(core, schema.parts)),
    )


def rounded(cumulants: Cumulants) -> Cumulants:
    """Each tilt down and each value up, so that the bounds still hold."""
    down, up = (Context(BOUND_DIGITS, way) for way in (ROUND_FLOOR, ROUND_CEILING))
    return [
        (float(down.create_decimal(tilt)), float(up.create_decimal(value + 1e-9)))
        for tilt, value in cumulants
    ]


def useful(process: Process, cumulants: Cumulants, shift: int) -> Cumulants:
    """Those that are the best at some power of ten."""
    pairs, kept = rounded(cumulants), set()
    for room in (10**k for k in range(1, 9)):
        fits = {p: Renewal(process, 0, shift, [p]).surely(room) for p in pairs}
        if any(fits.values()):
            kept.add(max(fits, key=fits.__getitem__))
    return sorted({*kept, *pairs[-1:]})

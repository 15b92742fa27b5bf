"""The classic Boltzmann sampler of a small system, as straight code.

It is that of Duchon, Flajolet, Louchard and Schaeffer (2004), with a stack in place of
recursion, and with their anticipated rejection.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.oracle.precise.values import PreciseOracle
from specc.oracle.singularity import Singularity
from specc.plan.formulas.machine import Machine, Move, Step, TooLongError, is_counted
from specc.plan.layout import Layout
from specc.plan.names import codes_of, identifiers, written_in
from specc.plan.plan import Section

if TYPE_CHECKING:
    from specc.symbolic.functions.evaluation import Evaluation, Stage

# Past any of these, a table is easier to read than the code.
MOST_BRANCHES = 40
MOST_RULES = 12
MOST_EXPRESSIONS = 300
MOST_COMPONENTS = 10  # in a bound, since each is a term of a polynomial

# Up to so many, the code is hardly longer than a solver for a table that is there anyway.
FEW_BRANCHES = 12

# These keep every value that is divided by, or into, far inside the range of floats.
SMALLEST_X = 1e-20  # A smaller x is taken for this: both give only the least objects.
MOST_LEAST_SIZE = 10  # so that SMALLEST_X to this power leaves 100 digits for weights
MOST_SCALE = 1e4  # of a weight or the radius, and of their inverses
MOST_LOG = 100.0  # of a rule's value at NEAR times the radius
MOST_EXPONENT = 8.0  # of the singularity, which multiplies that by 10^48 at most
NEAR, LESS_NEAR = 1 - 1e-6, 1 - 1e-4
SHORT_OF_POLE = 1 - 1e-12  # Nearer to a pole, rounding could put x on its other side.

LENGTHS = {
    ir.Kind.SEQUENCE: "sequence_length",
    ir.Kind.SET: "set_length",
    ir.Kind.CYCLE: "cycle_length",
}


@dataclass(frozen=True)
class Branch:
    """One outcome of a decision. It is taken if the uniform is under `threshold`.

    The last has no threshold. `codes` and `steps` are Python, and the steps are in the
    order in which they go on the stack.
    """

    source: str
    threshold: str
    codes: str
    growth: int
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Count:
    """The call that draws a number of components, which is `lo` at least."""

    call: str
    lo: int
    end: str


@dataclass(frozen=True)
class Task:
    """A decision. `values` is Python for its `parameters`, in terms of the rules."""

    label: str
    parameters: tuple[str, ...]
    values: str
    branches: tuple[Branch, ...]
    count: Count | None = None


@dataclass(frozen=True)
class Boltzmann(Section):
    """If `single`, one task is all that ever waits, so that a counter is the stack.

    If `deferred`, codes wait on the stack too. `needed` is `rules`, with a blank for
    each that the probabilities do not use.
    """

    template = "formulas/boltzmann.py.j2"

    prefix: str
    smallest: float
    largest: float
    rules: tuple[str, ...]
    needed: tuple[str, ...]
    stages: tuple[Stage, ...]
    start: Branch
    tasks: tuple[Task, ...]
    single: bool
    deferred: bool

    @property
    def is_short(self) -> bool:
        """Whether it has few branches, and closed forms for their probabilities."""
        few = sum(len(task.branches) for task in self.tasks) <= FEW_BRANCHES
        return few and not any(stage.unknowns for stage in self.stages)


def boltzmann_for(
    system: ir.System,
    layout: Layout,
    weights: Weights,
    singularity: Singularity,
    prefix: str = "",
) -> Boltzmann | None:
    """None unless the code would be short, and safe in floating point at every x."""
    if not (is_plain(system) and is_moderate(system, weights, singularity)):
        return None
    try:
        machine = Machine(system, layout)
    except TooLongError:
        return None
    if sum(map(len, machine.moves.values())) > MOST_BRANCHES:
        return None
    oracle, near = (
        PreciseOracle(system, weights, singularity),
        singularity.radius * NEAR,
    )
    logs, before = oracle.values(near), oracle.values(singularity.radius * LESS_NEAR)
    if not logs or not before or max(map(abs, logs.values())) > MOST_LOG:
        return None

    from specc.symbolic.functions.evaluation import Evaluation  # which loads SymPy

    kept = [r for r, rule in system.rules.items() if rule.body.children]
    names = identifiers({rule: rule.partition("#")[0] for rule in kept}, "part")
    rules = {rule: f"{name}_gf" for rule, name in names.items()}
    evaluation = Evaluation(system, weights, rules)
    if not evaluation.is_well_conditioned(near, logs, before):
        return None
    writer = Writer(machine, evaluation)
    tasks = tuple(map(writer.task, machine.moves))
    used = {word for task in tasks for word in re.findall(r"\w+", task.values)}
    moves = [machine.start, *(m for moves in machine.moves.values() for m in moves)]
    deferred = any(isinstance(step, str) for m in moves for step in m.steps)
    deferred |= any(map(is_counted, machine.moves))
    return Boltzmann(
        prefix=prefix,
        smallest=SMALLEST_X,
        largest=singularity.radius * (1.0 if singularity.logs else SHORT_OF_POLE),
        rules=tuple(rules.values()),
        needed=tuple(name if name in used else "_" for name in rules.values()),
        stages=tuple(evaluation.stages()),
        start=writer.branch(machine.start),
        tasks=tasks,
        single=len(tasks) == 1 and not deferred,
        deferred=deferred,
    )


def is_plain(system: ir.System) -> bool:
    """Whether it is small, and has only constructors whose series are formulas in z."""
    if len(system.rules) > MOST_RULES or len(system.exprs) > MOST_EXPRESSIONS:
        return False
    for expr in system.exprs:
        if isinstance(expr, ir.Collection):
            ordered = expr.kind is ir.Kind.SEQUENCE
            labelled = system.settings.labelled and expr.kind in LENGTHS
            bound = expr.lo if expr.hi == inf else expr.hi
            if not (ordered or labelled) or bound > MOST_COMPONENTS or not expr.hi:
                return False
        elif not isinstance(
            expr, ir.Ref | ir.Atom | ir.Product | ir.Alternative | ir.Union
        ):
            return False
    return system.horizon == inf and not system.settings.multiplicative


def is_moderate(system: ir.System, weights: Weights, singularity: Singularity) -> bool:
    """Whether nothing in its formulas can overflow or vanish. An entire series can."""
    scales = [singularity.radius, *map(weights.of, system.exprs)]
    exponent = singularity.exponent
    return (
        singularity.exact
        and singularity.drawable
        and exponent is not None
        and exponent + singularity.logarithms <= MOST_EXPONENT
        and all(1 / MOST_SCALE <= scale <= MOST_SCALE for scale in scales)
        and all(system.sizes[e].least <= MOST_LEAST_SIZE for e in system.exprs)
    )


class Writer:
    """Python for the tasks of a machine."""

    def __init__(self, machine: Machine, evaluation: Evaluation) -> None:
        self.machine, self.evaluation = machine, evaluation
        self.codes = codes_of(machine.layout)
        owners = {
            expr: name.partition("#")[0]
            for name, rule in machine.system.rules.items()
            for expr in written_in(rule.body)
        }
        self.labels = identifiers(
            {task: owners[task] for task in machine.moves}, "part"
        )
        titles: dict[tuple[ir.Expr, int], str] = {}
        for task, moves in machine.moves.items():
            for i, case in enumerate(task.children[: max(len(moves) - 1, 1)]):
                tag = case.tag if isinstance(case, ir.Alternative) else None
                place = f" {i + 1}" * (len(moves) > 2)
                titles[task, i] = (
                    tag if isinstance(tag, str) else self.labels[task] + place
                )
        self.names = identifiers(titles, "case")

    def step(self, step: Step) -> str:
        if isinstance(step, str):
            return self.codes.spelled(step)
        return f'"<{self.labels[step]}>"'

    def branch(self, move: Move, source: str = "", threshold: str = "") -> Branch:
        steps = tuple(map(self.step, reversed(move.steps)))
        codes = move.codes and self.step(move.codes)
        return Branch(source, threshold, codes, move.growth, steps)

    def task(self, task: ir.Union | ir.Collection) -> Task:
        label, moves = self.step(task), self.machine.moves[task]
        terms = [self.evaluation.code(child) for child in task.children]
        if isinstance(task, ir.Union):
            limits = tuple(f"p_{self.names[task, i]}" for i in range(len(moves) - 1))
            sources = [source_of(case) for case in task.children]
            branches = tuple(map(self.branch, moves, sources, [*limits, ""]))
            return Task(label, limits, f"*thresholds({', '.join(terms)})", branches)

        name, source = self.names[task, 0], source_of(task)
        if not is_counted(task):
            more = self.branch(moves[0], source, f"p_{name}")
            return Task(label, (f"p_{name}",), terms[0], (more, self.branch(moves[1])))
        # No component of an unbounded collection is empty, so one past the limit will do.
        hi = "limit + 1" if task.hi == inf else int(task.hi)
        call = f"{LENGTHS[task.kind]}(random(), a_{name}, p_{name}, {task.lo}, {hi})"
        count = Count(call, task.lo, self.step(self.machine.layout.suffix(task)))
        values = f"{terms[0]}, {self.evaluation.least_share(task)}"
        branch = self.branch(moves[0], source)
        return Task(label, (f"a_{name}", f"p_{name}"), values, (branch,), count)


def source_of(expr: ir.Expr) -> str:
    return " ".join(expr.span.text.split())

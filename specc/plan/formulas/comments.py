"""The generating functions and their singularity, as comments at the top of a module."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.oracle.singularity import Singularity
from specc.plan.plan import Section

MOST_RULES = 20  # as many equations as `analyze` shows
MOST_EXPRESSIONS = 400  # Twenty rules of this total still fit on a page.
LONGEST_FORMULA = 280  # characters: four lines of a comment
LONGEST_BESIDE = 48  # characters that fit in the line that defines SINGULARITY


@dataclass(frozen=True)
class Mathematics(Section):
    """`exact` is a short form of the singularity, for a comment beside its value.

    A longer description is in `singularity`. Either may be empty.
    """

    template = "formulas/comments.py.j2"

    labelled: bool
    weighted: bool
    powers: bool
    equations: tuple[str, ...]
    solutions: tuple[str, ...]
    singularity: str
    exact: str


def formulas_for(
    system: ir.System, weights: Weights, singularity: Singularity
) -> tuple[Section, ...]:
    """Nothing, for a system whose equations are too many to read."""
    if len(system.exprs) > MOST_EXPRESSIONS and not is_unrolled(system):
        return ()
    if sum(rule.span is not None for rule in system.rules.values()) > MOST_RULES:
        return ()

    from specc.symbolic.functions.algebra import neat
    from specc.symbolic.functions.operators import hadamard, labelled_hadamard
    from specc.symbolic.functions.printer import mathematics
    from specc.symbolic.report.formulas import formulas_of

    equations, solution, root = formulas_of(system, weights, singularity)
    if not equations.complete or len(equations.bodies) > MOST_RULES:
        return ()
    stated, solved = [], []
    for function, body in equations.bodies.items():
        name, form = mathematics(function), solution.forms.get(function)
        stated.append(shortened(f"{name} = {mathematics(body)}"))
        if (
            form is not None
            and form != body
            and not form.has(hadamard, labelled_hadamard)
        ):
            solved.append(f"{name} = {mathematics(neat(form))}")

    exact = ""
    if root and root.value is None:
        exact = f"a root of {mathematics(root.equation)}"
    elif root and not root.value.is_Integer:
        exact = mathematics(root.value)
    fits = len(exact) <= LONGEST_BESIDE
    part = Mathematics(
        labelled=system.settings.labelled,
        weighted=not weights.uniform,
        powers=equations.p != 1,
        equations=tuple(stated),
        solutions=tuple(line for line in solved if len(line) <= LONGEST_FORMULA),
        singularity=exact if not fits and len(exact) <= LONGEST_FORMULA else "",
        exact=exact if fits else "",
    )
    return (part,)


def singularity_form(formulas: tuple[Section, ...]) -> str:
    """The exact form that goes beside the singularity's value, or an empty string."""
    return "".join(part.exact for part in formulas if isinstance(part, Mathematics))


def is_unrolled(system: ir.System) -> bool:
    """Whether most of it is copies for a recursive substitution, which is one equation."""
    return system.horizon < inf


def shortened(line: str) -> str:
    if len(line) <= LONGEST_FORMULA:
        return line
    return line[:LONGEST_FORMULA].rpartition(" ")[0] + " ..."

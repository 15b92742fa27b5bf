"""A multiplicative class with its numbers worked out, for a module and for `analyze`."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import inf, log2

from specc.errors import SpecError
from specc.graphs import postorder
from specc.ir import nodes as ir
from specc.ir.lower import instantiate
from specc.ir.multiplicative import MultiplicativeLowering
from specc.ir.parts import per_system
from specc.ir.weights import Weights
from specc.model.grammar import Node
from specc.model.multiplicative.distinct import Distinct, listed_objects
from specc.model.multiplicative.oracle import DirichletOracle
from specc.model.terms import NoTermError
from specc.oracle.abscissa import Abscissa, abscissa_of, values_at
from specc.oracle.extended import mp
from specc.runtime.multiplicative.inventory import SIZE_DIGITS

USUAL_TOLERANCE = Fraction(1, 10)
PRECISE_COPIES = 200  # Past this, values in extended precision take seconds.
LARGEST_VALUE = 1e300  # that is written as a literal, and the inverse of the least
METHODS = ("auto", "rejection", "recursive", "search")


class Multiplicative:
    """Making one refuses what this universe cannot sample."""

    def __init__(self, system: ir.System) -> None:
        self.system, settings = system, system.settings
        check_settings(system)
        self.weights = Weights(
            system, {key: float(w.value) for key, w in settings.weight.items()}
        )
        given = settings.tolerance
        self.tolerance = USUAL_TOLERANCE if given is None else given
        self.nodes: dict[ir.Expr, Node] = {}
        self.grammar = instantiate(
            MultiplicativeLowering(system, self.weights), self.nodes
        )
        self.oracle = DirichletOracle(self.grammar)
        self.check_grammar()

    def check_grammar(self) -> None:
        span, least = self.system.root.span, self.oracle.plain.least
        if least == inf:
            cause = "there are no objects: a PowerSet needs more components than exist"
            raise SpecError(cause, span, "lower its bound")
        if least > SIZE_DIGITS * log2(10):
            cause = f"the smallest size is over the limit of {SIZE_DIGITS} digits"
            raise SpecError(cause, span, "use smaller powers or numbers")
        for expr, node in self.nodes.items():
            if isinstance(node, Distinct) and not self.is_listed(expr):
                heavy = [n.key for n in postorder(node.children) if n.weight > 1]
                if heavy:
                    cause = f"{heavy[0]} cannot weigh over 1 inside so large a PowerSet"
                    raise SpecError(
                        cause, expr.span, "use a weight of 1 or less, or a Set"
                    )

    @cached_property
    def abscissa(self) -> Abscissa:
        return abscissa_of(self.system, self.weights, self.grammar, self.nodes)

    def is_listed(self, expr: ir.Expr) -> bool:
        """Whether it is a PowerSet of so few objects that each is taken or left in turn."""
        node = self.nodes[expr]
        return (
            isinstance(node, Distinct) and listed_objects(node.children[0]) is not None
        )

    @property
    def bits(self) -> tuple[float, float]:
        """log2 of the least and greatest size, without the digits that a libm decides."""
        plain = self.oracle.plain
        return round(float(plain.least), 9), round(float(plain.most), 9)

    def rule_values(self, s: float) -> dict[ir.Expr, float]:
        """Of the rules' bodies, as far as they are quick to find and a float holds them."""
        values, powers = self.abscissa.values, self.oracle.powers(s)
        if s != self.abscissa.value:
            found = {}
            with suppress(NoTermError):
                if powers <= PRECISE_COPIES:
                    found = values_at(s, powers, self.weights, self.grammar)
            values = {e: found[node] for e, node in self.nodes.items() if node in found}
        bodies = [rule.body for rule in self.system.rules.values()]
        held = (
            e for e in bodies if 1 / LARGEST_VALUE < values.get(e, 0) < LARGEST_VALUE
        )
        return {e: float(mp.nstr(values[e], 15)) for e in held}

    def parameter(self, size: int) -> tuple[float, str]:
        """The s for a size, and the rule that gives it.

        The first two rules are Theorems 2.2 and 2.3 of Bodini and Lumbroso (2012).
        """
        abscissa, size = self.abscissa, max(size, 2)
        if abscissa.exponent is not None and abscissa.exponent > 0:
            s = abscissa.precise + abscissa.exponent / mp.log(size)
            return float(s), "singularity + exponent / ln n"
        if abscissa.steepness is not None:
            s = abscissa.precise + (abscissa.steepness / (2 * mp.log(size))) ** 2
            return (
                float(s),
                "singularity + (h / (2 g ln n))^2, for the series g - h sqrt(d)",
            )
        base = abscissa.value if abscissa.value > -inf else 0.0
        s = self.oracle.tune(log2(size), abscissa.order, abscissa.value)
        gap = float(f"{s - base:.4g}")
        weighted = ", with objects weighted by ln size" * abscissa.order
        return base + gap, f"the mean of ln size is near ln n{weighted}"


@per_system
def multiplicative_of(system: ir.System) -> Multiplicative:
    return Multiplicative(system)


def check_settings(system: ir.System) -> None:
    settings = system.settings
    for share in settings.frequency.values():
        cause = "a frequency is a share of a size that adds, and here sizes multiply"
        raise SpecError(cause, share.span, "give a @weight instead")
    if settings.cover:
        cause = "@cover is for sizes that add, and here they multiply"
        raise SpecError(cause, settings.spans.get("cover"), "give a @weight instead")
    if settings.method not in METHODS:
        cause = (
            f"the method {settings.method} is for a class that is a Hadamard product"
        )
        raise SpecError(
            cause, settings.spans.get("method"), f"use {', '.join(METHODS)}"
        )
    if system.horizon < inf:
        cause = "a substitution cannot be recursive where sizes multiply"
        raise SpecError(cause, system.root.span, "write the recursion with rules")

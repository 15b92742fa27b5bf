"""A multiplicative class with its numbers worked out, for a module and for `analyze`."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import inf, log2

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.defaults import USUAL_SIZE
from specc.ir.lower import instantiate
from specc.ir.multiplicative import MultiplicativeLowering
from specc.ir.weights import Weights
from specc.model.dirichlet import DirichletOracle
from specc.model.distinct import Distinct, listed_objects
from specc.model.factorings import MOST_DIGITS, Factored, Factorings
from specc.model.grammar import Node
from specc.model.graphs import postorder
from specc.model.landing import Dirichlet
from specc.model.oracle import Oracle
from specc.model.sizes import make_request
from specc.oracle.abscissa import Abscissa, abscissa_of
from specc.oracle.extended import mp

USUAL_TOLERANCE = Fraction(1, 10)
METHODS = ("auto", "rejection", "recursive")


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
        self.lowering = MultiplicativeLowering(system, self.weights)
        self.grammar = instantiate(self.lowering, self.nodes)
        self.least = Oracle(self.grammar).expansion(1).root.least  # in bits
        self.check_grammar()

    def check_grammar(self) -> None:
        span = self.system.root.span
        if self.least == inf:
            cause = "there are no objects: a PowerSet needs more components than exist"
            raise SpecError(cause, span, "lower its bound")
        if self.least > MOST_DIGITS * log2(10):
            cause = f"the smallest size is over the limit of {MOST_DIGITS} digits"
            raise SpecError(cause, span, "use smaller powers or numbers")
        for expr, node in self.nodes.items():
            if isinstance(node, Distinct) and listed_objects(node.children[0]) is None:
                heavy = [n.key for n in postorder(node.children) if n.weight > 1]
                if heavy:
                    cause = f"{heavy[0]} cannot weigh over 1 inside so large a PowerSet"
                    raise SpecError(
                        cause, expr.span, "use a weight of 1 or less, or a Set"
                    )

    @cached_property
    def abscissa(self) -> Abscissa:
        return abscissa_of(self.system, self.weights, self.grammar, self.nodes)

    @cached_property
    def oracle(self) -> DirichletOracle:
        return DirichletOracle(self.grammar, self.abscissa.value)

    @cached_property
    def size(self) -> int:
        """The size that was asked for, unless no object meets it; else one near 100."""
        settings, tables = self.system.settings, Factored(self.grammar)
        size = settings.size
        if size is None:
            near = [*tables.nearest(USUAL_SIZE + 1, USUAL_SIZE, Factorings.limit)]
            least = int(
                Decimal(mp.nstr(mp.mpf(2) ** self.least, 11)).to_integral_value()
            )
            size = min(
                near or [max(least, USUAL_SIZE)], key=lambda n: abs(n - USUAL_SIZE)
            )
        support = Factorings(tables, Dirichlet(self.oracle), settings.method)
        try:
            make_request(support, size, self.tolerance, None)
        except ValueError as error:
            cause, _, remedy = str(error).partition("; allow")
            remedy = f"allow{remedy}" if remedy else "give another @size or @tolerance"
            raise SpecError(cause, settings.spans.get("size"), remedy) from None
        return size

    @cached_property
    def parameter(self) -> tuple[float, str]:
        """The s for the default size, and the rule that gives it.

        The first two rules are Theorems 2.2 and 2.3 of Bodini and Lumbroso (2012).
        """
        abscissa, size = self.abscissa, max(self.size, 2)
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
        gap = float(f"{self.oracle.tune(log2(size), abscissa.order) - base:.4g}")
        weighted = ", with objects weighted by ln size" * abscissa.order
        return base + gap, f"the mean of ln size is near ln n{weighted}"


def check_settings(system: ir.System) -> None:
    settings = system.settings
    for share in settings.frequency.values():
        cause = "a frequency is a share of a size that adds, and here sizes multiply"
        raise SpecError(cause, share.span, "give a @weight instead")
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

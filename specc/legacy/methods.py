"""Choosing the samplers of an additive class, and of the parts of its products."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.defaults import USUAL_SIZE, support_of
from specc.ir.lower import Call, collection_node, grammar_of
from specc.ir.parts import outer_children
from specc.legacy.plan import Binding, Code, Variable, call
from specc.model.classic import Classic
from specc.model.graphs import postorder
from specc.model.oracle import Oracle
from specc.model.powersets import PowerSet
from specc.model.recursive import Recursive
from specc.model.sifting import Sifted
from specc.model.sizes import Sizes
from specc.model.terms import NoTermError
from specc.model.tuned import Tuned
from specc.oracle.singularity import Kind, Singularities, Singularity

GRAMMAR = Variable("grammar")


@dataclass(frozen=True)
class Samplers:
    """One class's samplers, as code."""

    tables: Variable
    classic: Variable
    auto: Code
    free: Code


class Machinery:
    """Collects the bindings that build a module's samplers, innermost first."""

    def __init__(self, system: ir.System, singularities: Singularities) -> None:
        self.system, self.singularities = system, singularities
        self.bindings: list[Binding] = []

    def bind(self, name: str, code: Code, comment: str = "") -> Variable:
        self.bindings.append(Binding(name, code, comment))
        return Variable(name)

    def used(self) -> list[Binding]:
        """The bindings that the last one needs, and those that act on the grammar."""
        needed, kept = {self.bindings[-1].name}, []
        for binding in reversed(self.bindings):
            if binding.name in needed:
                name = binding.name if binding.name in needed else "_"
                kept.append(Binding(name, binding.code, binding.comment))
                needed.update(variables_in(binding.code))
        return kept[::-1]

    def for_module(
        self, radius: Code, values: Code, tuned: Code, sizes: Code
    ) -> tuple[Code, Code]:
        """The method that the specification asks for, and the free sampler."""
        system = self.system
        own = self.samplers(system, GRAMMAR, "", radius, values, tuned)
        free = own.free
        method, span = system.settings.method, system.settings.spans.get("method")
        if method == "rejection" and not self.singularities.of(system).drawable:
            cause = "this class has no Boltzmann sampler to reject from"
            raise SpecError(cause, span, "use auto or recursive")
        methods = {"auto": own.auto, "rejection": own.classic, "recursive": own.tables}
        return methods[method], free

    def samplers(
        self,
        system: ir.System,
        grammar: Variable,
        suffix: str,
        radius: Code,
        *known: Code,
    ) -> Samplers:
        singularity = self.singularities.of(system)
        outer = postorder([system.root], outer_children)
        scale = (
            radius if 0 < singularity.radius < inf else self.scale(system, singularity)
        )
        peaked = {"peaked": True} if singularity.kind is Kind.PEAKED else {}
        oracle = self.bind(f"oracle{suffix}", call(Oracle, grammar, radius, *known))
        tables = self.bind(f"tables{suffix}", call(Recursive, grammar, scale))
        classic = self.bind(f"classic{suffix}", call(Classic, oracle, tables, **peaked))

        auto: Code = call(Tuned, oracle, tables)
        free = classic
        if not singularity.drawable:
            auto = tables
        elif not system.settings.labelled and any(
            isinstance(e, ir.Collection) and collection_node(e, False) is PowerSet
            for e in outer
        ):
            auto = free = self.bind(f"sifted{suffix}", call(Sifted, classic, tables))
        return Samplers(tables, classic, auto, free)

    def scale(self, system: ir.System, singularity: Singularity) -> float:
        """The x that keeps the coefficients of small sizes within the range of floats."""
        try:
            oracle = Oracle(grammar_of(system, self.singularities.weights))
            return (
                float(f"{oracle.tune(USUAL_SIZE):.2g}") if singularity.drawable else 1.0
            )
        except NoTermError:
            return 1.0


def sizes_of(system: ir.System) -> Call:
    support = support_of(system)
    limit = {"limit": support.limit} if system.horizon < inf else {}
    return call(
        Sizes, bits=support.bits, start=support.start, period=support.period, **limit
    )


def variables_in(code: Code) -> list[str]:
    if isinstance(code, Call):
        code = [*code.arguments, *code.keywords.values()]
    if isinstance(code, list):
        return [name for item in code for name in variables_in(item)]
    return [code.name] if isinstance(code, Variable) else []

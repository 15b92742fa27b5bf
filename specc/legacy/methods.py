"""Choosing the samplers of an additive class, and of the parts of its products."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf, isfinite

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.defaults import USUAL_SIZE, support_of
from specc.ir.lower import Call, collection_node, grammar_of
from specc.ir.parts import outer_children, subsystem
from specc.legacy.plan import Binding, Code, Variable, call
from specc.model.birthday import Birthday, Naive
from specc.model.classic import Classic
from specc.model.grammar import Node
from specc.model.graphs import postorder
from specc.model.hadamard import Matched, equip, part_of, products_in
from specc.model.oracle import Oracle
from specc.model.powersets import PowerSet
from specc.model.profiles import Fitted
from specc.model.recursive import Recursive
from specc.model.sifting import Sifted
from specc.model.sizes import Sizes
from specc.model.terms import NoTermError
from specc.model.tuned import Tuned
from specc.model.unpointing import PointedNecklaces, Unpointed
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
        self.parts: dict[ir.Expr, Samplers] = {}
        self.products: dict[ir.Expr, Variable] = {}
        nodes: dict[ir.Expr, Node] = {}
        products = products_in(grammar_of(system, nodes=nodes))
        self.numbers = {e: products.index(n) for e, n in nodes.items() if n in products}

    def bind(self, name: str, code: Code, comment: str = "") -> Variable:
        self.bindings.append(Binding(name, code, comment))
        return Variable(name)

    def used(self) -> list[Binding]:
        """The bindings that the last one needs, and those that act on the grammar."""
        needed, kept = {self.bindings[-1].name}, []
        for binding in reversed(self.bindings):
            acts = isinstance(binding.code, Call) and binding.code.function is equip
            if binding.name in needed or acts:
                name = binding.name if binding.name in needed else "_"
                kept.append(Binding(name, binding.code, binding.comment))
                needed.update(variables_in(binding.code))
        return kept[::-1]

    def for_module(
        self, radius: Code, values: Code, tuned: Code, sizes: Code
    ) -> tuple[Code, Code]:
        """The method that the specification asks for, and the free sampler."""
        system, root = self.system, ir.target(self.system.root)
        own = self.samplers(system, GRAMMAR, "", radius, values, tuned)
        free = own.free
        if is_plain_necklace(system):
            free = call(Unpointed, call(PointedNecklaces, GRAMMAR, radius))
        method, span = system.settings.method, system.settings.spans.get("method")
        if method in ("birthday", "naive"):
            if root not in self.products:
                cause = f"the method {method} is for a class that is a Hadamard product"
                remedy = (
                    "use auto, or start from a product that no recursion runs through"
                )
                raise SpecError(cause, span, remedy)
            parts = [self.parts[ir.target(part)].classic for part in root.children]
            if method == "naive":
                return call(Naive, parts, sizes), free
            supports = [sizes_of(subsystem(system, part)) for part in root.children]
            return call(Birthday, parts, supports), free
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
        for expr in outer:
            if isinstance(expr, ir.Hadamard) and expr not in self.products:
                self.equip(expr)
        scale = (
            radius if 0 < singularity.radius < inf else self.scale(system, singularity)
        )
        peaked = {"peaked": True} if singularity.kind is Kind.PEAKED else {}
        oracle = self.bind(f"oracle{suffix}", call(Oracle, grammar, radius, *known))
        tables = self.bind(f"tables{suffix}", call(Recursive, grammar, scale))
        classic = self.bind(f"classic{suffix}", call(Classic, oracle, tables, **peaked))

        root = ir.target(system.root)
        auto: Code = call(Tuned, oracle, tables)
        free = classic
        if root in self.products:
            auto = call(Matched, self.products[root], sizes_of(system))
        elif not singularity.drawable:
            auto = tables
        elif not system.settings.labelled and any(
            isinstance(e, ir.Collection) and collection_node(e, False) is PowerSet
            for e in outer
        ):
            auto = free = self.bind(f"sifted{suffix}", call(Sifted, classic, tables))
        return Samplers(tables, classic, auto, free)

    def equip(self, product: ir.Hadamard) -> None:
        if product in postorder(product.children):  # Then only tables can draw it.
            return
        number, methods = self.numbers[product], []
        for place, part in enumerate(map(ir.target, product.children)):
            if part not in self.parts:
                system, suffix = subsystem(self.system, part), f"_{number}_{place}"
                singularity = self.singularities.of(system)
                logs = singularity.logs.items()
                values = {
                    r: v for r, v in logs if r in self.system.rules and isfinite(v)
                }
                grammar = self.bind(
                    f"part{suffix}", call(part_of, GRAMMAR, number, place)
                )
                known = [{singularity.radius: values}] if logs else []
                own = self.samplers(system, grammar, suffix, singularity.radius, *known)
                auto = self.bind(f"method{suffix}", own.auto)
                self.parts[part] = replace(own, auto=auto)
            methods.append(self.parts[part].auto)
        profile = self.singularities.profile(self.system, product)
        law = profile and self.bind(
            f"profile_{number}",
            profile_code(profile),
            "The law of a product's coefficients.",
        )
        code = call(equip, GRAMMAR, number, methods, law)
        self.products[product] = self.bind(f"product_{number}", code)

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


def profile_code(profile: Fitted) -> Call:
    law = [profile.exponent, profile.step, profile.tails]
    tail = [] if profile.exponent is None else law
    return call(Fitted, profile.radius, profile.values, *tail)


def is_plain_necklace(system: ir.System) -> bool:
    root, settings = ir.target(system.root), system.settings
    plain = not (settings.labelled or settings.weight or settings.frequency)
    return (
        plain and isinstance(root, ir.Balanced) and root.cyclic and len(root.shares) > 1
    )


def variables_in(code: Code) -> list[str]:
    if isinstance(code, Call):
        code = [*code.arguments, *code.keywords.values()]
    if isinstance(code, list):
        return [name for item in code for name in variables_in(item)]
    return [code.name] if isinstance(code, Variable) else []

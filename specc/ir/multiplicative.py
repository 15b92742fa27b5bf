"""From a multiplicative system's expressions to the nodes of the model."""

from typing import Any

from specc.ir import nodes as ir
from specc.ir.lower import Call, Lowering
from specc.model.grammar import Atom
from specc.model.multiplicative.atoms import Among, Factor, Integers, Primes
from specc.model.multiplicative.distinct import Distinct


class MultiplicativeLowering(Lowering):
    """The code for a multiplicative system's rules."""

    def call(self, expr: ir.Expr, parts: list[Any]) -> Call:
        match expr:
            case ir.Numbers(domain=ir.Domain.LISTED):
                return Call(Among, list(expr.listed))
            case ir.Numbers():
                domain = Primes if expr.domain is ir.Domain.PRIMES else Integers
                return Call(domain, [], {"without": expr.listed} if expr.listed else {})
        call = super().call(expr, parts)
        match expr:
            case ir.Atom() if expr.size > 1:
                return Call(Factor, [expr.text, expr.size], call.keywords)
            case ir.Atom():
                return Call(Atom, [expr.text, 0], call.keywords)
            case ir.Collection(kind=ir.Kind.POWERSET):
                bounds = {k: v for k, v in call.keywords.items() if k in ("lo", "hi")}
                return Call(Distinct, call.arguments, bounds)
        return call

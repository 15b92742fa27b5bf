"""From a multiplicative system's expressions to the nodes of the model."""

from specc.ir import nodes as ir
from specc.ir.lower import Lowering
from specc.model.grammar import Atom, Node, Operand
from specc.model.multiplicative.atoms import Among, Factor, Integers, Primes
from specc.model.multiplicative.distinct import Distinct


class MultiplicativeLowering(Lowering):
    """Makes the nodes of a multiplicative system."""

    def node(self, expr: ir.Expr, parts: list[Operand]) -> Node:
        key, weight = self.system.key(expr), self.weights.named(expr)
        match expr:
            case ir.Numbers(domain=ir.Domain.LISTED):
                return Among(*expr.listed)
            case ir.Numbers():
                domain = Primes if expr.domain is ir.Domain.PRIMES else Integers
                return domain(without=expr.listed)
            case ir.Atom() if expr.size > 1:
                return Factor(key, expr.size, weight=weight)
            case ir.Atom():
                return Atom(key, 0, weight=weight)
            case ir.Collection(kind=ir.Kind.POWERSET):
                return Distinct(parts[0], expr.lo, expr.hi)
        return super().node(expr, parts)

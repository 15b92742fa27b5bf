"""The weight of each expression. An object weighs the product over all that it holds."""

from __future__ import annotations

from collections.abc import Mapping

from specc.ir import nodes as ir


class Weights(dict[str, float]):
    """By key of `Sample.counts`. `cover` has those that `@cover` gives to expressions.

    The weights of a system also serve its subsystems.
    """

    def __init__(
        self,
        system: ir.System,
        named: Mapping[str, float] | None = None,
        cover: Mapping[ir.Expr, float] | None = None,
    ) -> None:
        super().__init__(named or {})
        self.key, self.cover = system.key, cover or {}

    def of(self, expr: ir.Expr) -> float:
        """The factor for each occurrence of an expression of any kind, even a `Ref`."""
        return self.named(expr) * self.cover.get(expr, 1.0)

    def named(self, expr: ir.Expr) -> float:
        """The part of that which comes from `@weight` or `@frequency`."""
        key = self.key(expr) if self else None
        return 1.0 if key is None else self.get(key, 1.0)

    @property
    def uniform(self) -> bool:
        """Whether all the objects of one size weigh the same, since every factor is 1."""
        return all(w == 1.0 for w in [*self.values(), *self.cover.values()])

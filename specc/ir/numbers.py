"""The atoms of the multiplicative universe."""

from collections.abc import Mapping
from math import inf

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.arguments import whole
from specc.syntax import tree


def numbers_of(
    form: tree.Name | tree.Numbers | tree.Without, written: Mapping[str, tree.Rule]
) -> ir.Numbers:
    if isinstance(form, tree.Name):
        return ir.Numbers(form.span, [], ir.Domain(form.text))
    if isinstance(form, tree.Numbers):
        if not form.members:
            raise SpecError("this set is empty", form.span, "list a number: {2, 3}")
        return ir.Numbers(form.span, [], ir.Domain.LISTED, members(form))
    name = form.whole.text if isinstance(form.whole, tree.Name) else None
    if name not in ("Integers", "Primes") or name in written:
        cause = "only Integers and Primes can have numbers taken out"
        raise SpecError(cause, form.whole.span, r"for example, Integers \ {1}")
    return ir.Numbers(form.span, [], ir.Domain(name), members(form.removed))


def members(form: tree.Numbers) -> tuple[int, ...]:
    return tuple(sorted({whole(n, "a member", 1, inf) for n in form.members}))

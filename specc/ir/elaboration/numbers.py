"""The atoms of the multiplicative universe."""

from collections.abc import Mapping
from math import inf

from specc.errors import SpecError
from specc.ir import nodes as ir
from specc.ir.elaboration.arguments import whole
from specc.runtime.multiplicative.primes import PRIME_BITS, is_prime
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
    removed = members(form.removed)
    if name == "Primes":
        if max(removed, default=0).bit_length() > PRIME_BITS:
            cause = f"a number of over {PRIME_BITS} bits cannot be taken out of Primes"
            raise SpecError(cause, form.removed.span, "leave it in")
        removed = tuple(filter(is_prime, removed))
    return ir.Numbers(form.span, [], ir.Domain(name), removed)


def members(form: tree.Numbers) -> tuple[int, ...]:
    return tuple(sorted({whole(n, "a member", 1, inf) for n in form.members}))

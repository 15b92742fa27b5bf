"""Reading the arguments of constructors: counts, bounds and shares."""

from collections.abc import Sequence
from math import inf

from specc.errors import SpecError
from specc.runtime.interface.requests import as_fraction
from specc.syntax import tree

MIRRORED = {"<": ">", "<=": ">=", "=": "=", ">=": "<=", ">": "<"}


def whole(form: tree.Form, what: str, lo: int, hi: float) -> int:
    """A whole number from lo to hi."""
    try:
        value = as_fraction(form.text if isinstance(form, tree.Number) else None, what)
    except ValueError:
        value = None
    if value is None or value.denominator != 1 or value < lo:
        cause = f"{what} must be a whole number, {lo} or more"
        raise SpecError(cause, form.span, f"write one, such as {lo + 2}")
    if value > hi:
        cause = f"{what} is over the limit of {hi}"
        remedy = "use a smaller one; a large object needs only a large size to be asked"
        raise SpecError(cause, form.span, remedy)
    return int(value)


def operands(call: tree.Call, lo: int, hi: float, example: str) -> list[tree.Form]:
    """The arguments of a call that takes from lo to hi."""
    name, count = call.name.text, len(call.arguments)
    if not lo <= count <= hi:
        wanted = f"{lo} or more" if hi == inf else lo if lo == hi else f"{lo} to {hi}"
        cause = f"{name} takes {wanted} argument{'s' * (hi != 1)}, not {count}"
        raise SpecError(cause, call.span, f"for example, {example}")
    return call.arguments


def bounds(forms: Sequence[tree.Form], limit: int) -> tuple[int, float]:
    """The fewest and the most components that comparisons with `card` allow."""
    lo, hi = 0, inf
    for form in forms:
        if not isinstance(form, tree.Comparison):
            remedy = "join classes with * or +, or write a bound such as card >= 2"
            raise SpecError("a bound was expected here", form.span, remedy)
        for left, op, right in zip(form.operands, form.operators, form.operands[1:]):
            if right.text == "card":
                left, op, right = right, MIRRORED[op], left
            if left.text != "card":
                remedy = "write it like card >= 2, or 2 <= card <= 5"
                raise SpecError("a bound must be on `card`", form.span, remedy)
            if right.text.lower() in ("inf", "infinity"):
                raise SpecError("a bound is finite", right.span, "leave this bound out")
            k = whole(right, "a bound", 0, limit)
            lo = max(lo, k + (op == ">")) if "<" not in op else lo
            hi = min(hi, k - (op == "<")) if ">" not in op else hi
    return lo, hi


def shares(call: tree.Call, limit: int) -> dict[str, int]:
    """The letters of `a: 1, b: 2`, with their shares."""
    example = f"{call.name.text}(a: 1, b: 2)"
    found: dict[str, int] = {}
    for form in operands(call, 1, inf, example):
        if not isinstance(form, tree.Tagged):
            cause = "a letter and its share were expected here"
            raise SpecError(cause, form.span, f"for example, {example}")
        if form.tag.text in found:
            cause = f"the letter {form.tag.text} is given twice"
            raise SpecError(cause, form.tag.span, "give it once, with the shares added")
        found[form.tag.text] = whole(form.body, "a share", 1, limit)
    return found

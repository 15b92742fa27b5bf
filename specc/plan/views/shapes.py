"""The shapes of values, which `fold` and `from_json` follow from the top down."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from hashlib import sha256
from math import inf
from typing import Any, assert_never

from specc.ir import nodes as ir
from specc.plan.plan import Section
from specc.plan.views.forms import Forms, Traits
from specc.version import __version__

MOST_SHAPES = 2000  # More are kept as text, since each takes 20 µs to import.

# What an error says that a value should have been, given a shape's details and width.
EXPECTED = {
    "atom": "the atom {0[0]!r}",
    "label": "the atom {0!r} with a label",
    "token": "the text of {0}",
    "tuple": "a list of {1} parts, after the tags {0}",
    "union": "one of the cases {0}",
    "list": "a list with a length in the bounds {0}",
    "powerset": "a list with a length in the bounds {0}",
    "balanced": "a list of letters in the ratio {0[0]}",
    "point": "a position and an object",
    "hadamard": "a list of {1} parts",
    "text": "a string that the Regex matches",
    "listed": "one of the numbers {0}",
    "integers": "a positive integer that is not among {0}",
    "primes": "a prime that is not among {0}",
}

Shape = tuple[str, str, Any, list[int]]


@dataclass(frozen=True)
class Shapes(Section):
    """The template says what a row holds. The first is the start's."""

    template = "views/shapes.py.j2"
    traits: Traits
    rows: list[Shape]
    digest: str  # of all that gives choices their meaning
    kinds: set[str]
    expected: dict[str, str]
    bounded: bool
    packed: bool


class Table:
    """Numbers the shapes as they are met. Equal atoms share one, and so do names."""

    def __init__(self, forms: Forms) -> None:
        self.labelled, self.layout = forms.labelled, forms.layout
        self.numbers: dict[Any, int] = {}
        self.waiting: deque[ir.Expr] = deque()
        root = forms.system.root
        self.number(ir.Ref(root.span, [root], forms.system.start))
        self.rows: list[Shape] = []
        while self.waiting:
            expr = self.waiting.popleft()
            kind, what = self.described(expr)
            inside = list(map(self.number, expr.children))
            self.rows.append((kind, self.layout.codes.get(expr, ""), what, inside))

    def number(self, expr: ir.Expr) -> int:
        plain = isinstance(expr, ir.Atom | ir.Ref) and expr not in self.layout.codes
        key = self.described(expr) if plain else expr
        key = (
            (expr.name, expr.children[0]) if plain and isinstance(expr, ir.Ref) else key
        )
        if key not in self.numbers:
            self.numbers[key] = len(self.numbers)
            self.waiting.append(expr)
        return self.numbers[key]

    def described(self, expr: ir.Expr) -> tuple[str, Any]:
        in_text = expr in self.layout.in_text
        match expr:
            case ir.Ref():
                return "rule", expr.name.partition("#")[0]
            case ir.Atom() if in_text and expr.size:
                return "letter", expr.letters or ((ord(expr.text or ""),) * 2,)
            case ir.Atom(drawn=True):
                return "token", expr.text
            case ir.Atom() if self.labelled and expr.size:
                return "label", expr.text
            case ir.Atom():
                return "atom", (expr.text, expr.size)
            case ir.Product() | ir.Unrooted():
                return "tuple", ()
            case ir.Alternative():
                return "tuple", (expr.tag,)
            case ir.Union():
                cases = [] if in_text else expr.children
                return "union", {lead(case): place for place, case in enumerate(cases)}
            case ir.Collection():
                distinct = expr.kind is ir.Kind.POWERSET and not self.labelled
                bounds = expr.lo, None if expr.hi == inf else int(expr.hi)
                return "powerset" if distinct else "list", bounds
            case ir.Balanced():
                shares = dict(zip(map(lead, expr.children), expr.shares))
                return "balanced", (shares, int(expr.cyclic))
            case ir.Point():
                return "point", ()
            case ir.Hadamard():
                return "hadamard", ()
            case ir.Text():
                return "text", expr.pattern if expr.filtered else None
            case ir.Numbers():
                return expr.domain.value.lower(), expr.listed
            case _:
                assert_never(expr)


def lead(case: ir.Expr) -> Any:
    """What the values of a union's case start with, or are."""
    found = ir.target(case)
    assert isinstance(found, ir.Alternative | ir.Atom)
    return found.tag if isinstance(found, ir.Alternative) else found.text


def shapes_of(forms: Forms) -> Shapes:
    rows = Table(forms).rows
    kinds = {row[0] for row in rows}
    lists = [row[2] for row in rows if row[0] in ("list", "powerset")]
    bounded = any(bounds != (0, None) for bounds in lists)
    expected = {kind: text for kind, text in EXPECTED.items() if kind in kinds}
    meaning = ascii((__version__, rows, forms.layout.end, forms.layout.digits))
    digest, packed = sha256(meaning.encode()).hexdigest()[:24], len(rows) > MOST_SHAPES
    return Shapes(forms.traits, rows, digest, kinds, expected, bounded, packed)

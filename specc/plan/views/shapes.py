"""The shapes of values, which `fold` and `from_json` follow from the top down."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from math import inf
from typing import Any, assert_never

from specc.ir import nodes as ir
from specc.plan.plan import Section
from specc.plan.tokens import Tokens
from specc.plan.views.forms import Forms, Traits
from specc.plan.views.patterns import pattern_of
from specc.runtime.interface.views import decimal_text
from specc.version import __version__

MOST_SHAPES = 2000  # More are kept as text, since each takes 20 µs to import.
LONGEST_DESCRIPTION = 200

# The kinds whose details say all that there is to say of their parts.
CLOSED = "union", "alphabet", "pattern"

Shape = tuple[str, str, str, Any, list[int], str]


@dataclass(frozen=True)
class Shapes(Section):
    """The template says what a row holds. The first is the start's."""

    template = "views/shapes.py.j2"
    traits: Traits
    rows: list[Shape]
    digest: str  # of all that gives choices their meaning
    kinds: set[str]
    bounded: bool
    packed: bool


class Table:
    """Numbers the shapes as they are met. Equal atoms share one, and so do names.

    A rule shares its row with its body, and a union with its tagged cases.
    """

    def __init__(self, forms: Forms, tokens: Tokens | None) -> None:
        self.ways_of = tokens.ways_of if tokens else {}
        self.labelled, self.layout = forms.labelled, forms.layout
        self.tags = forms.system.tags
        self.numbers: dict[Any, int] = {}
        self.waiting: deque[ir.Expr] = deque()
        root = forms.system.root
        self.number(ir.Ref(root.span, [root], forms.system.start))
        self.rows: list[Shape] = []
        while self.waiting:
            self.rows.append(self.row(self.waiting.popleft()))

    def row(self, expr: ir.Expr) -> Shape:
        codes, rule = self.layout.codes, ""
        code = codes.get(expr, "")
        if isinstance(expr, ir.Ref):
            rule, (expr,) = expr.name.partition("#")[0], expr.children
            rule *= rule not in self.tags  # In `fold`, that name means the tag.
            if isinstance(expr, ir.Ref):
                return rule, "alias", code, None, [self.number(expr)], ""
            code += codes.get(expr, "")
        kind, what = self.described(expr)
        inside = [] if kind in CLOSED else list(map(self.number, expr.children))
        expected = description(kind, what, inside)[:LONGEST_DESCRIPTION]
        return rule, kind, code, what, inside, expected

    def number(self, expr: ir.Expr) -> int:
        key: Any = expr
        if isinstance(expr, ir.Ref) and expr not in self.layout.codes:
            key = expr.name, expr.children[0]
        elif isinstance(expr, ir.Atom) and expr not in self.layout.codes:
            key = self.described(expr)
        if key not in self.numbers:
            self.numbers[key] = len(self.numbers)
            self.waiting.append(expr)
        return self.numbers[key]

    def described(self, expr: ir.Expr) -> tuple[str, Any]:
        in_text = expr in self.layout.in_text
        match expr:
            case ir.Ref():
                raise AssertionError("a name shares the row of what it names")
            case ir.Atom() if in_text and expr.size:
                return "letter", expr.letters or ((ord(expr.text or ""),) * 2,)
            case ir.Atom(drawn=True):
                return "token", (expr.text, self.ways_of.get(expr.token, ()))
            case ir.Atom() if self.labelled and expr.size:
                return "label", expr.text
            case ir.Atom():
                return "atom", (expr.text, expr.size)
            case ir.Product() | ir.Unrooted():
                return "tuple", ()
            case ir.Alternative():
                return "tuple", (expr.tag,)
            case ir.Union() if in_text:
                return "either", None
            case ir.Union(children=[ir.Alternative(), *_]):
                return "union", {
                    lead(c): (self.layout.codes[c], list(map(self.number, c.children)))
                    for c in expr.children
                }
            case ir.Union():
                return "alphabet", {lead(c): self.number(c) for c in expr.children}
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
            case ir.Text() if not expr.filtered and (exact := pattern_of(expr)):
                return "pattern", exact
            case ir.Text():
                return "text", expr.pattern if expr.filtered else None
            case ir.Numbers():
                return expr.domain.value.lower(), expr.listed
            case _:
                assert_never(expr)


def description(kind: str, what: Any, inside: list[int]) -> str:
    """What an error says that a value should have been."""

    def listed(items: Iterable[Any]) -> str:
        return ", ".join(decimal_text(n) if type(n) is int else repr(n) for n in items)

    match kind, what:
        case "atom", (None, _):
            return "null"
        case "atom", (text, _):
            return f"the atom {text!r}"
        case "label", _:
            return f"the atom {what!r} with a label"
        case "token", (name, _):
            return f"a text of {name}"
        case "tuple" | "hadamard", _:
            parts = f"{len(inside)} part{'s' * (len(inside) != 1)}"
            return f"the tag {what[0]!r} and {parts}" if what else f"a list of {parts}"
        case "union" | "alphabet", _:
            return f"one of the cases {listed(what)}"
        case "list" | "powerset", (lo, None):
            return f"a list of {lo} or more" if lo else "a list"
        case "list" | "powerset", (lo, hi):
            return f"a list with a length in the bounds {lo}..{hi}"
        case "balanced", (shares, _):
            return f"a list of letters in the ratio {shares}"
        case "point", _:
            return "a position and an object"
        case "text" | "pattern", _:
            return "a string that the Regex matches"
        case "listed", _:
            return f"one of the numbers {listed(what)}"
        case "integers" | "primes", _:
            number = "a prime" if kind == "primes" else "a positive integer"
            return f"{number} other than {listed(what)}" if what else number
    return ""  # The parts of a Regex are not told apart.


def lead(case: ir.Expr) -> Any:
    """What the values of a union's case start with, or are."""
    found = ir.target(case)
    assert isinstance(found, ir.Alternative | ir.Atom)
    return found.tag if isinstance(found, ir.Alternative) else found.text


def shapes_of(forms: Forms, tokens: Tokens | None) -> Shapes:
    rows = Table(forms, tokens).rows
    kinds = {row[1] for row in rows}
    lists = [row[3] for row in rows if row[1] in ("list", "powerset")]
    bounded = any(bounds != (0, None) for bounds in lists)
    meaning = ascii((__version__, rows, forms.layout.end, forms.layout.digits))
    digest, packed = sha256(meaning.encode()).hexdigest()[:24], len(rows) > MOST_SHAPES
    return Shapes(forms.traits, rows, digest, kinds, bounded, packed)

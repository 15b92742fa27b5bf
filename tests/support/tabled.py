"""The recursive method of a class on its own, with a reader of choices that shares no
code with the views. Objects come out as `Brute` writes them, but without labels."""

import re
from types import ModuleType

from brute import Brute, kind_of, normal_collection

from specc.codegen.emit import HELPERS, IMPORTS, code_of, finished
from specc.ir import nodes as ir
from specc.ir.weights import Weights
from specc.plan.layout import Layout
from specc.plan.tables import tables_for

VIEWS = "digest_of = pointed_choices = None"


class Tabled:
    def __init__(self, spec, x=0.4, **options):
        self.brute = Brute(spec)
        system = self.system = self.brute.system
        named = {key: float(w.value) for key, w in system.settings.weight.items()}
        self.layout, self.weights = Layout(system), Weights(system, named)
        self.part = tables_for(system, self.layout, self.weights, x, **options)
        self.leads = {code: expr for expr, code in self.layout.codes.items()}
        self.source = finished(
            f"{IMPORTS}\n{VIEWS}\n{code_of([self.part])}\n\n{HELPERS}"
        )
        self.load(self.part.cached)

    def load(self, cached):
        """Afresh, keeping laws and listing objects only up to the size `cached`."""
        source = re.sub(r"cached=\d+", f"cached={cached}", self.source)
        self.module = ModuleType("tabled")
        exec(compile(source, "<tables>", "exec"), vars(self.module))
        self.module.digest_of = self.digest_of
        self.module.pointed_choices = self.pointed_choices

    def pointed_choices(self, rng, choices, size):
        return f"{rng.randrange(size)}." + choices

    def digest_of(self, choices):
        return self.read(self.leads[choices[0]], list(choices[::-1]))

    def draw(self, rng, size):
        codes = list(self.module.table_choices(rng, size)[::-1])
        value = self.read(self.system.root, codes)
        assert not codes
        return value

    def read(self, expr, codes):
        """Takes one object off the end of `codes`."""
        layout, children = self.layout, expr.children
        if layout.prefix(expr):
            assert codes.pop() == layout.prefix(expr)
        match expr:
            case ir.Atom():
                return expr.text
            case ir.Ref():
                return self.read(children[0], codes)
            case ir.Union():
                return self.read(self.leads[codes[-1]], codes)
            case ir.Point():
                digits = "".join(iter(codes.pop, "."))
                return int(digits), self.read(children[0], codes)
            case ir.Text():
                return "".join(iter(codes.pop, layout.end))
            case ir.Collection() | ir.Balanced():
                items, letters = [], isinstance(expr, ir.Balanced)
                while codes[-1] != layout.end:
                    child = self.leads[codes[-1]] if letters else children[0]
                    items.append(self.read(child, codes))
                codes.pop()
                kind = kind_of(expr) if letters else expr.kind
                return normal_collection(kind, tuple(items))
        parts = tuple(self.read(child, codes) for child in children)
        return (expr.tag, *parts) if isinstance(expr, ir.Alternative) else parts

    def unlabelled(self, value):
        """One of `Brute`'s objects, as `draw` would give its shape."""

        def erased(value, expr):
            expr = ir.target(expr)
            children = expr.children
            if isinstance(expr, ir.Atom) or not isinstance(value, tuple):
                return "Z" if isinstance(value, int) else value and value[0]
            if isinstance(expr, ir.Union) and isinstance(children[0], ir.Alternative):
                (case,) = [child for child in children if child.tag == value[0]]
                return value[0], *map(erased, value[1:], case.children)
            if isinstance(expr, ir.Union):
                return value[0]
            return tuple(map(erased, value, children * len(value)))

        if not self.brute.labelled:
            return value
        return self.brute.normal(erased(value, self.system.root))

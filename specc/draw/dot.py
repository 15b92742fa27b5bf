"""An object as a graph in the DOT language, for Graphviz to lay out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, pairwise

from specc.draw.compose import Composer, in_order
from specc.draw.figure import GREY, INK, legible
from specc.draw.looks import Look
from specc.draw.parts import Part, is_cycle, is_set
from specc.draw.pen import Bead, Pen
from specc.draw.vertices import forest_of
from specc.ir import nodes as ir

LONGEST = 1000  # characters in one string, of which Graphviz limits the length


def quoted(text: str) -> str:
    """Graphviz reads both backslash escapes and HTML's entities in a label."""
    text = legible(text)
    pieces = [text[i : i + LONGEST] for i in range(0, len(text) or 1, LONGEST)]
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return " + ".join(f'"{piece.translate(escapes)}"' for piece in pieces)


class Graph:
    def __init__(self, composer: Composer, pen: Pen) -> None:
        self.composer, self.pen = composer, pen
        self.numbers = count()

    def dot(self, top: Part, title: str) -> str:
        pieces = self.pieces(top)
        looks = set(map(self.composer.look, pieces))
        lines = [
            f"tooltip={quoted(title)}",
            "layout=neato overlap=false" if Look.RING in looks else "ordering=out",
            *["rankdir=LR"] * (looks == {Look.WORD}),
            'node [shape=box style="filled,rounded" width=0.3 height=0.3 margin=0.05]',
            "node [fontname=monospace fontsize=11]",
            f'edge [color="{GREY}" arrowsize=0.6 len=0.6]',
            *(line for piece in pieces for line in self.piece(piece)),
        ]
        return "digraph {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"

    def pieces(self, top: Part) -> list[Part]:
        """The connected components. A sequence stays whole, to keep its order."""
        inner = top.unwrapped()
        several = self.composer.look(top) in (Look.GROUP, Look.FOREST, Look.DIAGRAM)
        ordered = isinstance(inner.expr, ir.Collection) and not is_set(inner.expr)
        return in_order(inner) if several and not ordered else [top]

    def piece(self, part: Part) -> Iterator[str]:
        look, inner = self.composer.look(part), part.unwrapped()
        ring = look is Look.RING
        if ring and is_cycle(inner.expr):
            roots = in_order(inner)
        else:
            roots = part.letters() if ring or look is Look.WORD else [part]
        forest = forest_of(roots)
        names = [next(self.numbers) for _ in forest.beads]
        for name, bead in zip(names, forest.beads):
            yield f"{name} [{self.attributes(bead)}]"
        for a, b in pairwise(names[: forest.roots] + names[:ring]):
            yield f'{a} -> {b} [color="{INK}"]'
        for name, children in zip(names, forest.children):
            for child in children:
                yield f"{name} -> {names[child]} [dir=none]"

    def attributes(self, bead: Bead) -> str:
        fill, outline, ink = self.pen.inks(bead)
        name = bead.name if bead.name not in ("Z", bead.label) else None
        label = quoted(" ".join(text for text in (name, bead.label) if text))
        colours = f'fillcolor="{fill}" color="{outline}" fontcolor="{ink}"'
        return f"label={label} {colours}" + " peripheries=2" * bead.marked

"""From a word of shapes to its tiling, to an order of play, and to a picture."""

from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from random import Random
from typing import NamedTuple

from pieces import SHAPES, Cell, Cells

COLOURS = {
    "I": "#4cc3d9",
    "O": "#f2cf4a",
    "T": "#a877c9",
    "S": "#6dbf67",
    "Z": "#e5635c",
    "L": "#f29b4b",
    "J": "#5582d6",
}
CELL_PIXELS, GAP = 9, 2


class Placed(NamedTuple):
    """A shape, and where the leftmost cell of its lowest row is."""

    shape: str
    row: int
    column: int

    @property
    def cells(self) -> list[Cell]:
        return [(self.row + r, self.column + c) for r, c in SHAPES[self.shape]]


def tiling(shapes: Iterable[str], width: int) -> list[Placed]:
    """Each shape in turn covers the lowest empty cell, leftmost in its row."""
    pieces: list[Placed] = []
    filled: set[Cell] = set()
    first = 0
    for shape in shapes:
        while divmod(first, width) in filled:
            first += 1
        pieces.append(Placed(shape, *divmod(first, width)))
        filled.update(pieces[-1].cells)
    return pieces


def playable(pieces: Sequence[Placed], rng: Random) -> list[Placed]:
    """An order in which each piece drops straight into place (section 6.3).

    A piece waits for those that it rests on. Of the pieces that are free, any comes next.
    """
    owner = {cell: piece for piece in pieces for cell in piece.cells}
    sorter = TopologicalSorter[Placed]()
    for piece in pieces:
        below = [owner[row - 1, column] for row, column in piece.cells if row]
        sorter.add(piece, *[other for other in below if other != piece])
    sorter.prepare()
    order: list[Placed] = []
    free: list[Placed] = []
    while sorter.is_active():
        free += sorter.get_ready()
        order.append(free.pop(rng.randrange(len(free))))
        sorter.done(order[-1])
    return order


def outline(cells: Cells) -> str:
    """The SVG path round a shape. Sides that two cells share cancel out."""
    sides = set()
    for r, c in cells:
        corners = [(c, -r), (c + 1, -r), (c + 1, -r - 1), (c, -r - 1)]
        sides.update(zip(corners, corners[1:] + corners[:1]))
    after = {a: b for a, b in sides if (b, a) not in sides}
    corners = [(0, 0)]
    while after[corners[-1]] != corners[0]:
        corners.append(after[corners[-1]])
    return "M" + " ".join(f"{x},{y}" for x, y in corners) + "z"


def picture(tilings: Sequence[Sequence[Placed]], width: int) -> str:
    """The tilings side by side, as SVG."""
    floor = max(4 * len(pieces) // width for pieces in tilings) + GAP
    across, down = len(tilings) * (width + GAP) + GAP, floor + GAP
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg"'
        f' width="{across * CELL_PIXELS}" height="{down * CELL_PIXELS}"'
        f' viewBox="0 0 {across} {down}">',
        f'<rect width="{across}" height="{down}" fill="white"/>',
        "<defs>",
        *[
            f'<path id="{shape}" d="{outline(cells)}" fill="{COLOURS[shape[0]]}"/>'
            for shape, cells in SHAPES.items()
        ],
        "</defs>",
    ]
    for i, pieces in enumerate(tilings):
        move = f"translate({GAP + i * (width + GAP)} {floor})"
        uses = [f'<use href="#{s}" x="{c}" y="{-r}"/>' for s, r, c in pieces]
        style = 'stroke="#222" stroke-width="0.12" stroke-linejoin="round"'
        lines.append(f'<g transform="{move}" {style}>{"".join(uses)}</g>')
    return "\n".join([*lines, "</svg>\n"])

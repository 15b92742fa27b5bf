"""Trees and forests, with their roots at the top."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import copysign, inf

from specc.draw.figure import GREY, Figure, Paint
from specc.draw.layouts.tidy import relax, tidy
from specc.draw.parts import Part
from specc.draw.pen import RADIUS, SHADES, Pen, ramp
from specc.draw.vertices import Forest, forest_of

GAP = 3.0  # beside each bead
LEVEL = 34.0  # the least distance between levels
MOST_RIGID = 150  # vertices, past which a tree is relaxed
MOST_PLAIN = 1500  # vertices, past which the edges carry the picture
MOST_BEADS = 30_000
CLEAR = RADIUS + GAP  # An edge this far from a level passes all its beads.
FLATTEST = (
    1.9  # across for each step down: a neighbour's centre is then 12 from the edge
)
TALLEST = 4  # times the usual distance between levels, to keep their edges straight

Route = Callable[[int, int], Sequence[complex]]


def trees(roots: Sequence[Part], pen: Pen) -> Figure:
    forest = forest_of(roots)
    if not roots:
        return Figure()
    reach = [pen.reach(bead) + GAP for bead in forest.beads]
    x = tidy(forest, reach)
    if len(x) > MOST_RIGID:
        # Most of a rigid layout's width is empty. Taking it back enlarges the vertices.
        needed = max(2 * sum(reach[v] for v in level) for level in forest.levels())
        squeeze = min(3 * needed / (max(x) - min(x) or 1), 1)
        x = [a * squeeze for a in x]
        relax(forest, [1.2 * r for r in reach], x, sweeps=20)
    width, depth = max(x) - min(x), forest.depths[-1] or 1
    level = max(LEVEL, min(0.6 * width / depth, LEVEL + width / 12))
    # A tall tree is widened, so that its branches show when it is scaled down.
    stretch = min(max(0.7 * level * depth / (width or 1), 1), 1 + depth / 20)
    gaps = [level] * depth
    for vertex, children in enumerate(forest.children if len(x) <= MOST_PLAIN else ()):
        for child in children:
            straight = min(abs(x[child] - x[vertex]) / FLATTEST + 1, TALLEST * level)
            gaps[forest.depths[vertex]] = max(gaps[forest.depths[vertex]], straight)
    y = list(accumulate(gaps, initial=0.0))
    places = [complex(a * stretch, y[d]) for a, d in zip(x, forest.depths)]
    slope = FLATTEST * stretch if len(x) <= MOST_BEADS else inf
    return plant(forest, places, lambda a, b: bent(places[a], places[b], slope), pen)


def bent(top: complex, bottom: complex, slope: float) -> list[complex]:
    """An edge that is no flatter than the slope until it is clear of both levels.

    Its bends move right when either end does, so edges that did not cross still do not.
    """
    across, down = (bottom - top).real, (bottom - top).imag
    if abs(across) <= slope * down:
        return [top, bottom]
    step = complex(copysign(slope, across), 1) * CLEAR
    return [top, top + step, bottom - step, bottom]


def plant(forest: Forest, places: list[complex], route: Route, pen: Pen) -> Figure:
    """The vertices at these places, and each edge along its route."""
    figure, count = Figure(), len(places)
    plain = count <= MOST_PLAIN or pen.labels
    if plain:
        paints = [Paint(stroke=GREY, width=1.5 if pen.labels else 3)] * SHADES
    else:
        paints = [Paint(stroke=shade, width=5) for shade in ramp()]
    levels = forest.depths[-1] + 1
    for vertex, (bead, children) in enumerate(zip(forest.beads, forest.children)):
        paint = paints[forest.depths[vertex] * SHADES // levels]
        for child in children:
            figure.line(route(vertex, child), paint)
        if plain or bead.marked:
            pen.bead(figure, places[vertex], bead)
        elif count <= MOST_BEADS and not bead.hollow:
            figure.disc(places[vertex], RADIUS, Paint(paint.stroke, layer=2))
    return figure

"""Lattice paths: words whose letters are steps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from math import ceil

from specc.draw.figure import FAINT, GREY, INK, PAPER, Figure, Paint, Run, shelves
from specc.draw.parts import Part
from specc.draw.pen import COLOURS, SHADES, blend, ramp

Steps = Mapping[str, complex]  # with the imaginary axis pointing up
Path = Sequence[complex]

SIDE = 480.0  # of the room for a walk in the plane
LENGTH, HEIGHT = 760.0, 300.0  # of the room for a path that only goes forwards
UNIT = 28.0  # the longest that a step of 1 is drawn
FONT = 12.0


def moves_of(whole: Part, steps: Steps) -> list[complex]:
    """The steps of the letters and named alternatives that have one, in order."""
    names = (part.text if part.is_letter else part.tag for part in whole.walk())
    return [steps[name] for name in names if name is not None and name in steps]


def path_of(moves: Sequence[complex]) -> Path:
    return [0j, *accumulate(moves)]


def paths(drawn: Sequence[Path], titles: Sequence[str] = ()) -> Figure:
    """Paths side by side, on equal axes."""
    box = Figure()
    for path in drawn:
        box.cover(path)
    forwards = all(b.real > a.real for path in drawn for a, b in pairwise(path))
    if forwards:
        across = min(UNIT, LENGTH / len(drawn) ** 0.7 / (box.width or 1))
        up = min(UNIT, HEIGHT / (box.height or 1), across * (1 + box.width / 80))
    else:
        unit = min(UNIT, SIDE / (max(box.width, box.height) or 1))
        across = up = round(unit) if unit > 1 else unit  # Whole pixels are sharp.

    figures = []
    for number, path in enumerate(drawn):
        figure = axes(box, across, up)
        points = [complex(p.real * across, -p.imag * up) for p in path]
        if forwards:
            profile(figure, points, COLOURS[number % len(COLOURS)], across)
        else:
            trail(figure, points, across)
        if titles:
            at = complex(figure.centre.real, figure.top - 16)
            figure.write(at, [Run(titles[number])], 15)
        figures.append(figure)
    return shelves(figures, 32, float("inf"))


def ticks(low: float, high: float, unit: float) -> range:
    """Round numbers, which are 1, 2 or 5 times a power of ten apart."""
    strides = (k * 10**power for power in range(30) for k in (1, 2, 5))
    stride = next(stride for stride in strides if stride * unit >= 54)
    return range(ceil(low / stride) * stride, int(high) + 1, stride)


def axes(box: Figure, across: float, up: float) -> Figure:
    """A grid over the box, which is in the lattice's own coordinates."""
    figure = Figure()
    left, right = box.left * across, box.right * across
    low, high = -box.top * up * 1j, -box.bottom * up * 1j
    grid, axis = Paint(stroke=FAINT, width=0.7), Paint(stroke=GREY, width=1, layer=1)
    columns, rows = ticks(box.left, box.right, across), ticks(box.top, box.bottom, up)
    for x in columns:
        figure.write(x * across + low + 14j, [Run(str(x), GREY)], FONT)
    for y in rows:
        at = left - 8 - 0.3 * FONT * len(str(y)) - y * up * 1j
        figure.write(at, [Run(str(y), GREY)], FONT)
    if min(across, up) >= 8:
        columns = range(int(box.left), int(box.right) + 1)
        rows = range(int(box.top), int(box.bottom) + 1)
    for x in columns:
        figure.line((x * across + low, x * across + high), grid if x else axis)
    for y in rows:
        figure.line((left - y * up * 1j, right - y * up * 1j), grid if y else axis)
    return figure


def profile(figure: Figure, points: Path, colour: str, unit: float) -> None:
    """A path that only goes forwards, shaded down to the axis."""
    points = thinned(points)
    shade = Paint(blend(colour, PAPER, 0.85), layer=-1)
    figure.line([*points, complex(points[-1].real)], shade)
    figure.line(points, Paint(stroke=colour, width=2 if unit > 3 else 1, layer=2))
    for point in points if unit >= 8 else ():
        figure.disc(point, 2.8, Paint(colour, layer=3))


def thinned(points: Path) -> Path:
    """Of a very long path, the lowest and highest point of each stretch."""
    stride = len(points) // 4000
    if stride < 3:
        return points
    kept = {0, len(points) - 1}
    for start in range(0, len(points), stride):
        stretch = range(start, min(start + stride, len(points)))
        kept.update(pick(stretch, key=lambda i: points[i].imag) for pick in (min, max))
    return [points[i] for i in sorted(kept)]


def trail(figure: Figure, points: Path, unit: float) -> None:
    """A walk in the plane, from cold to warm. It starts at a disc and ends at a ring."""
    width, last = min(max(unit / 3, 0.6), 3), len(points) - 1
    for k, shade in enumerate(ramp()):
        stretch = points[k * last // SHADES : (k + 1) * last // SHADES + 1]
        if len(stretch) > 1:
            figure.line(stretch, Paint(stroke=shade, width=width, layer=2))
    figure.disc(points[-1], 6, Paint(PAPER, INK, 1.5, layer=3))
    figure.disc(points[0], 3.5, Paint(INK, layer=4))

"""A chart of the chance of each size, as SVG."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

from specc.errors import printable

WIDTH, HEIGHT = 760, 440
LEFT, RIGHT, TOP, BOTTOM = 84, 730, 76, 384  # the edges of the plot
INK, PALE, ACCENT, GRID = "#2b6cb0", "#9dc0e6", "#c05621", "#e2e8f0"
TICKS = 8  # the most on an axis, so that their labels stay apart
TINY = 1e-4  # Labels at a smaller step are written with an exponent.
DEPTH = 1e-16  # A logarithmic axis goes down to this share of the highest mark.
SIDE, HEAD = 0.6, 1.05  # room beside the outer bars, in gaps, and above the highest
WIDEST_BAR, NARROW_BAR = 40, 4  # pixels. Narrow bars overlap, or they would shimmer.


class Mark(NamedTuple):
    size: int
    chance: float
    exact: bool = True


class Axis:
    """Places the values from lo to hi between two coordinates."""

    def __init__(
        self, lo: float, hi: float, ends: tuple[int, int], logarithmic: bool
    ) -> None:
        self.ends, self.logarithmic = ends, logarithmic
        self.lo, self.hi = self.level(lo), self.level(hi)
        if logarithmic:
            self.lo, self.hi = floor(self.lo), max(ceil(self.hi), floor(self.lo) + 1)

    def level(self, value: float) -> float:
        return log10(value) if self.logarithmic else value

    def place(self, level: float) -> float:
        first, last = self.ends
        return round(
            first + (last - first) * (level - self.lo) / (self.hi - self.lo), 1
        )

    def __call__(self, value: float) -> float:
        return self.place(self.level(value))

    def ticks(self, whole: bool) -> list[tuple[float, str]]:
        """Round values, as their places and their labels in SVG."""
        rough = (self.hi - self.lo) / TICKS
        rough = max(rough, 1) if whole or self.logarithmic else rough
        unit = 10.0 ** floor(log10(rough))
        step = next(k * unit for k in (1, 2, 5, 10) if k * unit >= rough)
        levels = [
            k * step for k in range(ceil(self.lo / step), floor(self.hi / step) + 1)
        ]
        if self.logarithmic:
            label = '10<tspan dy="-5" font-size="10">{:.0f}</tspan>'
        else:
            label = "{:,.0f}" if whole else "{:.1e}" if step < TINY else "{:.3g}"
        return [
            (self.place(v), label.format(v) if v or self.logarithmic else "0")
            for v in levels
        ]


def text(x: float, y: float, markup: str, more: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x}" y="{y}" {more}>{markup}</text>'


def line(path: str, colour: str, more: str = "") -> str:
    return f'<path d="{path}" stroke="{colour}" fill="none" {more}/>'


@dataclass(frozen=True)
class Chart:
    """Bars, or else dots on `logarithmic` axes. A dashed line shows the `target` size."""

    title: str
    note: str
    marks: list[Mark]
    target: int
    logarithmic: bool = False

    def axes(self) -> tuple[Axis, Axis]:
        sizes, chances, _ = zip(*self.marks)
        lo, hi, least, most = min(sizes), max(sizes), min(chances), max(chances)
        if not self.logarithmic:
            gap = (hi - lo) / max(len(sizes) - 1, 1) or 1
            lo, hi, least, most = lo - SIDE * gap, hi + SIDE * gap, 0, HEAD * most
        return (
            Axis(lo, hi, (LEFT, RIGHT), self.logarithmic),
            Axis(
                max(least, most * DEPTH) * self.logarithmic,
                most,
                (BOTTOM, TOP),
                self.logarithmic,
            ),
        )

    def frame(self, across: Axis, up: Axis) -> list[str]:
        left = 'text-anchor="start"'
        parts = [
            f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
            text(LEFT, 30, escape(printable(self.title)), f'{left} font-size="18"'),
            text(LEFT, 52, escape(self.note), f'{left} fill="#4a5568"'),
            text((LEFT + RIGHT) / 2, HEIGHT - 12, "size"),
            text(
                -(TOP + BOTTOM) / 2,
                20,
                "probability",
                'text-anchor="middle" transform="rotate(-90)"',
            ),
        ]
        for y, label in up.ticks(whole=False):
            parts.append(line(f"M{LEFT} {y}H{RIGHT}", GRID))
            gap, anchor = (38, left) if up.logarithmic else (8, 'text-anchor="end"')
            parts.append(text(LEFT - gap, y + 4, label, anchor))
        for x, label in across.ticks(whole=True):
            parts.append(line(f"M{x} {BOTTOM}v5", "#4a5568"))
            anchor = left if across.logarithmic else 'text-anchor="middle"'
            parts.append(text(x - 9 * across.logarithmic, BOTTOM + 22, label, anchor))
        return [*parts, line(f"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}", "#4a5568")]

    def svg(self) -> str:
        across, up = self.axes()
        parts = self.frame(across, up)
        room = (RIGHT - LEFT) / len(self.marks)
        width = min(room * (0.8 if room > NARROW_BAR else 1.3), WIDEST_BAR)
        for size, chance, exact in self.marks:
            x, y, colour = across(size), up(chance), INK if exact else PALE
            if not self.logarithmic:
                parts.append(
                    line(f"M{x} {BOTTOM}V{y}", colour, f'stroke-width="{width:.1f}"')
                )
            elif y <= BOTTOM:
                parts.append(f'<circle cx="{x}" cy="{y}" r="2.2" fill="{colour}"/>')
        if self.target and LEFT <= (x := across(self.target)) <= RIGHT:
            parts.append(line(f"M{x} {BOTTOM}V{TOP}", ACCENT, 'stroke-dasharray="5 4"'))
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">'
        )
        return "\n".join([head, *parts, "</svg>\n"])

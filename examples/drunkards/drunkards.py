"""The classical drunkard and the very drunk man: a walk of each, and how far they go.

After Figure 2 of Bodini, Gardy and Roussel, "Boys-and-girls birthdays and Hadamard
products".
"""

from argparse import ArgumentParser
from itertools import accumulate, pairwise
from math import sqrt
from pathlib import Path
from statistics import fmean, stdev

import specc
from specc.draw.layouts.paths import paths
from specc.draw.svg import svg

HERE = Path(__file__).resolve().parent
SPECS = {
    "classical drunkard": HERE.parent.parent / "specs/drunkard.cs",
    "very drunk man": HERE.parent.parent / "specs/very_drunk.cs",
}


def points_of(sample):
    """The word is the first path and then the second. Each moves along one axis."""
    heights = [0, *accumulate(1 if letter == "u" else -1 for letter in sample.word)]
    steps = len(heights) // 2
    return list(zip(heights[: steps + 1], heights[steps:]))


def hull_area(points):
    """The area of the convex hull, by Andrew's monotone chain."""

    def cross(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    ordered, twice = sorted(set(points)), 0
    for side in ordered, reversed(ordered):
        chain = []
        for point in side:
            while len(chain) > 1 and cross(*chain[-2:], point) <= 0:
                chain.pop()
            chain.append(point)
        twice += sum(cross((0, 0), a, b) for a, b in pairwise(chain))
    return twice / 2


def extent_of(points):
    east, north = map(max, zip(*points))
    return {
        "reach along an axis": (east + north) / 2,
        "area of the bounding box": east * north,
        "area of the convex hull": hull_area(points),
        "points visited": len(set(points)),
    }


def table(extents):
    """Markdown: each measure's mean and its standard error, for both kinds of walk."""
    yield f"| | {' | '.join(SPECS)} | ratio |"
    yield "|---|---:|---:|---:|"
    for measure in extents[0][0]:
        columns = [[extent[measure] for extent in kind] for kind in extents]
        cells = [f"{fmean(c):,.1f} ± {stdev(c) / sqrt(len(c)):.1f}" for c in columns]
        ratio = fmean(columns[1]) / fmean(columns[0])
        yield f"| {measure} | {' | '.join(cells)} | {ratio:.2f} |"


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=14_561, help="half the steps")
    parser.add_argument("--walks", type=int, default=100, help="how many of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=HERE / "walks.svg")
    flags = parser.parse_args()
    if flags.size < 1 or flags.walks < 2:
        parser.error("give a --size of 1 or more, and 2 or more --walks")

    shown, extents = [], []
    for spec in SPECS.values():
        module = specc.load(spec)
        samples = module.samples(flags.walks, flags.size, 0, seed=flags.seed)
        walks = map(points_of, samples)
        first = next(walks)
        shown.append([complex(x, y) for x, y in first])
        extents.append([extent_of(first), *map(extent_of, walks)])
    title = f"Two walks of {2 * flags.size} steps"
    flags.output.write_text(svg(paths(shown, list(SPECS)), title), "utf-8")
    print(*table(extents), sep="\n")


if __name__ == "__main__":
    main()

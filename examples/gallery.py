"""Draw the pictures in docs/gallery/, or in the folder that is given.

Each is what `specc draw` gives, with the seed among a few that best fills a tile.
"""

import sys
from math import log
from pathlib import Path
from xml.etree import ElementTree

import specc
from specc.api import system_of
from specc.draw.artist import Artist

ROOT = Path(__file__).resolve().parent.parent
SEEDS = range(1, 13)
ASPECT = 1.2  # of a tile in the README

MAPPINGS = """
@labelled
Mapping = Set(Cycle(Tree, card >= 4))  # Short cycles would hardly show.
Tree    = Z * Set(Tree)
"""

# The name, the specification or its file, the size, and any style and steps.
PICTURES = [
    ("tree", ROOT / "specs/motzkin.cs", 900),
    ("mapping", MAPPINGS, 70),
    ("necklaces", 'N = Cycle(Cycle("a" | "b" | "c", 4 <= card <= 16))', 80),
    ("balanced_necklace", ROOT / "specs/balanced_colours.cs", 48),
    ("set_partition", ROOT / "specs/set_partitions.cs", 50),
    ("integer_partition", ROOT / "specs/integer_partitions.cs", 250),
    ("walk", ROOT / "specs/drunkard.cs", 3000, "walk", {"u": "1", "d": "-1"}),
    ("factorization", ROOT / "specs/branching_factorizations.cs", 10**12),
]


def misfit(svg):
    root = ElementTree.fromstring(svg)
    return abs(log(float(root.get("width")) / float(root.get("height")) / ASPECT))


def picture(spec, size, *style):
    module, artist = specc.load(spec), Artist(system_of(spec, {}), *style)
    values = (module.sample(size, seed=seed).value for seed in SEEDS)
    return min(map(artist.svg, values), key=misfit)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, *arguments in PICTURES:
        target = folder / f"{name}.svg"
        target.write_text(picture(*arguments), "utf-8")
        print(f"wrote {target}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/gallery")

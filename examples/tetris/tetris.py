"""Draw random tetromino tilings that have equally many pieces of each kind.

With no flags, this redraws Figure 4 of Bodini and Ponty (2010). For each tiling it prints
an order of play: each piece, its quarter turns clockwise, and its leftmost column.
"""

from argparse import ArgumentParser
from pathlib import Path
from random import Random

from automaton import WIDTHS, Tetris
from tiling import Placed, picture, playable, tiling

import specc

FIGURE = Path(__file__).with_name("figure4.svg")


def move(piece: Placed) -> str:
    return f"{piece.shape}@{min(column for _, column in piece.cells)}"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--width", type=int, choices=WIDTHS, default=6)
    parser.add_argument("--pieces", type=int, default=105)
    parser.add_argument("--slack", type=float, default=1, help="0 for equal numbers")
    parser.add_argument("-n", "--count", type=int, default=15, help="of tilings")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("-o", "--output", type=Path, default=FIGURE)
    options = parser.parse_args()
    if min(options.pieces, options.count) < 1:
        parser.error("--pieces and --count must be 1 or more")

    tetris, rng, tilings = Tetris(options.width), Random(options.seed), []
    try:
        module = specc.load(tetris.specification(even_at=options.pieces))
        for _ in range(options.count):
            sample = module.sample(slack=options.slack, rng=rng)
            tilings.append(tiling(tetris.shapes(sample.value), tetris.width))
            print(*map(move, playable(tilings[-1], rng)))
        options.output.write_text(picture(tilings, tetris.width), "utf-8")
    except (specc.SpecError, ValueError, OSError) as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()

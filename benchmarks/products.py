"""A walk by every method for a Hadamard product, and balanced necklaces."""

from collections.abc import Iterator
from math import inf

from harness import SPECS, exponent, measure, ratio, sampling, table

WALK, PAPER = SPECS / "very_drunk.cs", 14_376
SIZES = (1000, 2000, 4000, PAPER, 10**5, 10**6)
LARGEST = {"naive": 2000, "birthday": 4000, "rejection": PAPER, "auto": inf}
NECKLACE = "N = BalancedCycle(a: 1, b: 1, c: 1, d: 1)"


def necklaces() -> Iterator[str]:
    yield "## Balanced necklaces"
    yield (
        "Exactly so many beads in four colours, beside `random.shuffle` on a list of that "
        "length."
    )
    rows = []
    for size, draws in [(10**6, 10), (10**7, 1)]:
        beads = f"import random; beads = list('abcd') * {size // 4}"
        ours = sampling(NECKLACE, size, 0, draws)
        shuffle = measure(beads, "random.shuffle(beads)", draws)
        rows.append([f"{size:,}", ours, shuffle, ratio(shuffle.seconds, ours.seconds)])
    yield table(["beads", "specc", "shuffle", "faster by"], rows)


def report() -> Iterator[str]:
    yield "## Hadamard products"
    yield (
        "The very drunk man's walk, within 10% of each size. `naive` and `birthday` are "
        "Algorithms 1 and 2 of the paper over classic rejection samplers, with fresh pools "
        "for each walk. Their times vary widely, and are means of a few draws."
    )
    times = {
        method: {
            n: sampling(WALK, n, 0.1, 20, method=method) for n in SIZES if n <= most
        }
        for method, most in LARGEST.items()
    }
    rows = [
        [
            f"`{method}`",
            *[row.get(n, "–") for n in SIZES],
            exponent(list(row), [timing.seconds for timing in row.values()]),
        ]
        for method, row in times.items()
    ]
    yield table(["method", *[f"{n:,}" for n in SIZES], "exponent"], rows)
    auto, part = sampling(WALK, PAPER, 0.1, 200), sampling(
        WALK, PAPER, 0, 200, start="Path"
    )
    yield (
        f"At the paper's size of {PAPER:,}, over up to 200 draws, `auto` takes {auto}. "
        f"That is {ratio(auto.seconds, part.seconds)} the time of one part at exactly "
        "that size."
    )
    yield from necklaces()

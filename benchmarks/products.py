"""The very drunk man's walk, by every method for a Hadamard product."""

from collections.abc import Iterator
from math import inf

from harness import SPECS, exponent, ratio, sampling, table

WALK, PAPER = SPECS / "very_drunk.cs", 14_376
SIZES = (1000, 2000, 4000, PAPER, 10**5, 10**6)
LARGEST = {"naive": 4000, "birthday": PAPER, "rejection": PAPER, "auto": inf}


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
        f"At {PAPER:,}, over 200 draws, `auto` takes {auto}. That is "
        f"{ratio(times['birthday'][PAPER].seconds, auto.seconds)} faster than Algorithm 2 "
        f"(target 50×), and {ratio(auto.seconds, part.seconds)} the time of one part at "
        "exactly that size (target: at most 3×)."
    )


if __name__ == "__main__":
    print(*report(), sep="\n\n")

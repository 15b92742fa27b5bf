"""Balanced necklaces, beside a plain shuffle."""

from collections.abc import Iterator

from harness import measure, ratio, sampling, table

NECKLACE = "N = BalancedCycle(a: 1, b: 1, c: 1, d: 1)"


def report() -> Iterator[str]:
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

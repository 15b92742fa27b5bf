"""Every additive family, from 10⁴ to 10⁷."""

from collections.abc import Iterator
from math import inf

from harness import SPECS, Timing, exponent, ratio, sampling, table
from peers import GRAMMARS, usainboltz

SIZES = {10**4: 40, 10**5: 12, 10**6: 6, 10**7: 1}  # and how many draws at each
SINGULAR = ("motzkin", "binary", "plane", "lambda_terms", "polya", "cayley")
FAMILIES = [
    *SINGULAR,
    "identity_trees",
    "mappings",
    "permutations",
    "involutions",
    "set_partitions",
    "integer_partitions",
    "necklaces",
    "dna",
    "very_drunk",
    "balanced_necklace",
    "balanced_nested",
]


def cell(timing: Timing) -> str:
    return (
        f"{timing}, {timing.megabytes:.0f} MB" if timing.seconds < inf else "no result"
    )


def report() -> Iterator[str]:
    yield "## Every family"
    yield (
        "Exact sizes: the time for one object, and the peak memory of the process. The "
        "exponent is fitted from 10⁵ on. The baseline is a Motzkin tree of 10⁶ nodes. "
        "usainboltz is asked for 10⁶ ±10%, and has no result where it fails to tune, or "
        "draws nothing in 30 s."
    )
    rows, baseline = [], inf
    for name in FAMILIES:
        timings = [sampling(SPECS / f"{name}.cs", n, 0, k) for n, k in SIZES.items()]
        seconds = [timing.seconds for timing in timings]
        baseline = seconds[2] if name == "motzkin" else baseline
        peer = "–"
        if name in GRAMMARS:
            peer = cell(usainboltz(name, 10**6, 0.1, 4, 10.0, name in SINGULAR))
        growth = exponent(list(SIZES)[1:], seconds[1:])
        rows.append(
            [name, *map(cell, timings), growth, ratio(seconds[2], baseline), peer]
        )
    sizes = ["10⁴", "10⁵", "10⁶", "10⁷"]
    yield table(["class", *sizes, "exponent", "over baseline", "usainboltz"], rows)
    distinct = sampling(SPECS / "identity_trees.cs", 10**5, 0.1, 20)
    yield (
        "The target at 10⁶ is at most 5× the baseline. For a `PowerSet` class it is that "
        f"time at 10⁵ ±10%, where an identity tree takes {distinct}, or "
        f"{ratio(distinct.seconds, baseline)} the baseline."
    )


if __name__ == "__main__":
    print(*report(), sep="\n\n")

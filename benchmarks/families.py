"""Every additive family, from 10⁴ to 10⁷."""

from collections.abc import Iterator
from math import inf

from harness import SPECS, Timing, exponent, measure, ratio, sampling, table
from peers import usainboltz

SIZES = {10**4: 40, 10**5: 8, 10**6: 4}  # and how many draws at each
LARGEST = ("motzkin", "polya", "permutations", "dna")  # which go on to 10⁷
PEERS = ("polya", "cayley")
FAMILIES = [
    *("motzkin", "binary", "plane", "lambda_terms", "polya", "cayley"),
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


def free_trees() -> Iterator[str]:
    yield "## Free trees"
    yield "The time for one unlabelled tree with exactly so many vertices."
    free, rooted = SPECS / "free_trees.cs", SPECS / "polya.cs"
    statement = "result = networkx.random_unlabeled_tree(2000, seed=i)"
    pairs = {
        "2,000, against networkx's `random_unlabeled_tree`": (
            sampling(free, 2000, 0, 40),
            measure("import networkx", statement, 1, timeout=120.0),
        ),
        "10⁶, against a rooted Pólya tree": (
            sampling(free, 10**6, 0, 4),
            sampling(rooted, 10**6, 0, 4),
        ),
    }
    rows = [
        [request, str(ours), str(other), ratio(other.seconds, ours.seconds)]
        for request, (ours, other) in pairs.items()
    ]
    yield table(["vertices", "a free tree", "the other", "faster by"], rows)


def report() -> Iterator[str]:
    yield "## Every family"
    yield (
        "Exact sizes: the time for one object, and the peak memory of the process. The "
        "exponent is fitted from 10⁵ on. The baseline is a Motzkin tree of 10⁶ nodes. "
        "usainboltz is asked for 10⁶ ±10%, and its time is a mean of one to three draws."
    )
    rows, baseline = [], inf
    for name in FAMILIES:
        draws = SIZES | {10**7: 1} if name in LARGEST else SIZES
        timings = [sampling(SPECS / f"{name}.cs", n, 0, k) for n, k in draws.items()]
        seconds = [timing.seconds for timing in timings]
        baseline = seconds[2] if name == "motzkin" else baseline
        cells = [*map(cell, timings), "–"][:4]
        growth = exponent(list(draws)[1:], seconds[1:])
        peer = cell(usainboltz(name, 10**6, 0.1, 3, 6.0)) if name in PEERS else "–"
        rows.append([name, *cells, growth, ratio(seconds[2], baseline), peer])
    sizes = ["10⁴", "10⁵", "10⁶", "10⁷"]
    yield table(["class", *sizes, "exponent", "over baseline", "usainboltz"], rows)
    yield from free_trees()

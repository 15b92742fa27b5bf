"""Unrooted trees, beside rooted ones and networkx."""

from collections.abc import Iterator

from harness import SPECS, measure, ratio, sampling, table


def report() -> Iterator[str]:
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

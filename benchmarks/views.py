"""What it costs to look at a sample in each way."""

from collections.abc import Iterator
from statistics import geometric_mean

from harness import SPECS, measure, ratio, table, vendored
from trees import TREES

VIEWS = ("value", "text", "counts", "to_json()")
REQUESTS = {"100 ±10%": (3000, 100), "10⁶ ±10%": (2, 10**6)}  # draws, and their size


def seconds(name: str, view: str, draws: int, size: int) -> float:
    stream = f"module.samples({draws}, {size}, 0.1, seed=1)"
    statement = f"for sample in {stream}: result = sample.{view}"
    return measure(vendored(SPECS / f"{name}.cs"), statement, 1).seconds


def rows() -> Iterator[list[str]]:
    for label, request in REQUESTS.items():
        value, *others = (
            geometric_mean(seconds(name, view, *request) for name in TREES)
            for view in VIEWS
        )
        yield [label, *[ratio(other, value) for other in others]]


def report() -> Iterator[str]:
    yield "## Text, counts and JSON"
    yield (
        "The time for a draw with each of these, over that for the same draw with its "
        "`value`. Each is the geometric mean over the four classes of trees."
    )
    yield table(["size", *[f"`{view}`" for view in VIEWS[1:]]], rows())

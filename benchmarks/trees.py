"""Context-free trees beside usainboltz, and what each view of one costs."""

from collections.abc import Iterator
from math import inf
from statistics import geometric_mean, median

from harness import (
    PEER_PYTHON,
    SPECS,
    Timing,
    measure,
    ratio,
    sampling,
    table,
    vendored,
)
from peers import tuning, usainboltz

TREES = ("motzkin", "binary", "plane", "lambda_terms")
REQUESTS = [
    "10⁶ ±10%",
    "exactly 10⁶, against ±10%",
    "100 ±10%, the first 1,000 draws",
    "100 ±10%, each of 20,000 draws",
    "compiling, against import and tuning",
]
VIEWS = ("value", "text", "counts", "to_json()")
VIEWED = {"100 ±10%": (3000, 100), "10⁶ ±10%": (2, 10**6)}  # draws, and their size


def from_cold(setup: str, statement: str, **options: str) -> Timing:
    return median_of([measure(setup, statement, 1, **options) for _ in range(3)])


def median_of(timings: list[Timing]) -> Timing:
    return Timing(*map(median, zip(*timings)))


def floor(name: str) -> Timing:
    """Building the same values at 10⁶ ±10%, from choices that are already made."""
    drawn = "drawn = [module.sample(10**6, 0.1, seed=i) for i in range(8)]"
    setup = f"{vendored(SPECS / f'{name}.cs')}; {drawn}"
    return measure(setup, "result = drawn.pop(0).value", 8)


def pairs(name: str) -> list[tuple[Timing, Timing]]:
    """Ours and theirs, for each of the requests."""
    spec = SPECS / f"{name}.cs"
    stream = f"{vendored(spec)}; stream = module.samples(10**9, 100, 0.1, seed=1)"
    first = "for sample in module.samples(1000, 100, 0.1, seed=1): sample.value"
    theirs = "for _ in range(1000): generator.sample((90, 110)).obj"
    compiling = f"import pathlib, specc; specc.compile(pathlib.Path({str(spec)!r}))"
    large = usainboltz(name, 10**6, 0.1, 8, 14.0)
    return [
        (sampling(spec, 10**6, 0.1, 8), large),
        (sampling(spec, 10**6, 0, 8), large),
        (
            from_cold(vendored(spec), first),
            from_cold(tuning(name), theirs, python=PEER_PYTHON),
        ),
        (
            measure(stream, "result = next(stream).value", 20_000, 6.0),
            usainboltz(name, 100, 0.1, 20_000, 6.0),
        ),
        (from_cold("", compiling), from_cold("", tuning(name), python=PEER_PYTHON)),
    ]


def view_seconds(name: str, view: str, draws: int, size: int) -> float:
    stream = f"module.samples({draws}, {size}, 0.1, seed=1)"
    statement = f"for sample in {stream}: result = sample.{view}"
    return measure(vendored(SPECS / f"{name}.cs"), statement, 1).seconds


def view_rows() -> Iterator[list[str]]:
    for label, request in VIEWED.items():
        value, *others = (
            geometric_mean(view_seconds(name, view, *request) for name in TREES)
            for view in VIEWS
        )
        yield [label, *[ratio(other, value) for other in others]]


def other_views() -> Iterator[str]:
    yield "## Text, counts and JSON"
    yield (
        "The time for a draw with each of these, over that for the same draw with its "
        "`value`. Each is the geometric mean over the four classes of trees."
    )
    yield table(["size", *[f"`{view}`" for view in VIEWS[1:]]], view_rows())


def report() -> Iterator[str]:
    yield "## Trees"
    yield (
        "Each cell has specc's time, then that of usainboltz 0.2.1 (C++). The last column "
        "has the geometric mean of the ratios. usainboltz's time at 10⁶ varies widely, and "
        "is a mean of about five draws for each class, so those two ratios are good to "
        "about a quarter. The floor is the time to build the same values from choices "
        "that are already made, which no quicker sampler can save."
    )
    columns, rows = [pairs(name) for name in TREES], []
    for request, row in zip(REQUESTS, zip(*columns)):
        both = [(a.seconds, b.seconds) for a, b in row if b.seconds < inf]
        ours, theirs = map(geometric_mean, zip(*both or [(inf, inf)]))
        cells = [f"{a} / {b}" for a, b in row]
        rows.append([request, *cells, f"**{ratio(theirs, ours)}**"])
    floors = [floor(name) for name in TREES]
    whole = geometric_mean(ours.seconds for (ours, _), *_ in columns)
    share = geometric_mean(each.seconds for each in floors) / whole
    cells = [*map(str, floors), f"{share:.0%} of specc's time"]
    rows.append(["the floor: the tuples alone, at 10⁶ ±10%", *cells])
    peaks = [f"{a.megabytes:.0f} / {b.megabytes:.0f} MB" for (a, b), *_ in columns]
    rows.append(["peak memory at 10⁶ ±10%", *peaks, ""])
    yield table(["request", *TREES, "faster by"], rows)
    yield from other_views()

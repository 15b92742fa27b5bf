"""Context-free trees, beside usainboltz."""

import compileall
from collections.abc import Iterator
from math import inf
from statistics import geometric_mean, median

from harness import (
    PEER_PYTHON,
    ROOT,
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
TARGETS = {
    "10⁶ ±10%": "4×",
    "exactly 10⁶, against ±10%": "2×",
    "exactly 10⁴": "1,000×",
    "100 ±10%, many": "2×",
    "compiling, against import and tuning": "2×",
}


def from_cold(statement: str, **options: str) -> Timing:
    return median_of([measure("", statement, 1, **options) for _ in range(5)])


def median_of(timings: list[Timing]) -> Timing:
    return Timing(*map(median, zip(*timings)))


def pairs(name: str) -> list[tuple[Timing, Timing]]:
    """Ours and theirs, for each of the targets."""
    spec = SPECS / f"{name}.cs"
    stream = f"{vendored(spec)}; stream = module.samples(10**9, 100, 0.1, seed=1)"
    compiling = f"import pathlib, specc; specc.compile(pathlib.Path({str(spec)!r}))"
    large = usainboltz(name, 10**6, 0.1, 12)
    return [
        (sampling(spec, 10**6, 0.1, 12), large),
        (sampling(spec, 10**6, 0, 12), large),
        (sampling(spec, 10**4, 0, 200), usainboltz(name, 10**4, 0, 10, 30.0)),
        (
            measure(stream, "result = next(stream).value", 50_000),
            usainboltz(name, 100, 0.1, 50_000),
        ),
        (from_cold(compiling), from_cold(tuning(name), python=PEER_PYTHON)),
    ]


def report() -> Iterator[str]:
    compileall.compile_dir(ROOT / "specc", quiet=1)  # as installing a wheel does
    yield "## Trees"
    yield (
        "Each cell has specc's time, then that of usainboltz 0.2.1 (C++). The last columns "
        "have the geometric mean of the ratios, and our target for it. usainboltz's time at "
        "exactly 10⁴ is nearly exponential in law, and it is a mean of the few draws that "
        "start within 30 s, so that ratio is good to a factor of about 1.5. A class "
        "that it does not finish in two minutes is left out of the mean."
    )
    columns, rows = [pairs(name) for name in TREES], []
    for (request, target), row in zip(TARGETS.items(), zip(*columns)):
        both = [(a.seconds, b.seconds) for a, b in row if b.seconds < inf]
        ours, theirs = map(geometric_mean, zip(*both or [(inf, inf)]))
        cells = [f"{a} / {b}" for a, b in row]
        rows.append([request, *cells, f"**{ratio(theirs, ours)}**", target])
    peaks = [f"{a.megabytes:.0f} / {b.megabytes:.0f} MB" for (a, b), *_ in columns]
    rows.append(["peak memory at 10⁶ ±10%", *peaks, "", "no more"])
    yield table(["request", *TREES, "faster by", "target"], rows)


if __name__ == "__main__":
    print(*report(), sep="\n\n")

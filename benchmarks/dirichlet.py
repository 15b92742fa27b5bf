"""Multiplicative classes, beside the paper's own samplers."""

from collections.abc import Iterator
from pathlib import Path

from harness import SPECS, Timing, exponent, measure, ratio, sampling, table

DIGITS = [20, 50, 200, 1000]
PAPER_DRAWS = {20: 500, 50: 150, 200: 40}  # Beyond these, one object takes minutes.
RIVALS = [("ordered", 0.1), ("branching", 0.5)]
OTHERS = ["unordered_factorizations", "factored_integers"]
EXACT = {"10²⁰": 10**20, "10⁵⁰": 10**50, "2¹⁰⁰⁰": 2**1000, "20!": 2432902008176640000}


def paper(name: str, digits: int, tolerance: float) -> Timing:
    setup = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
        "import dirichlet_paper; from random import Random\n"
        f"sample = dirichlet_paper.{name}(10**{digits}, {tolerance})"
    )
    seconds = 10 if digits == max(PAPER_DRAWS) else 2
    return measure(
        setup, "result = sample(Random(i))", PAPER_DRAWS[digits], seconds, timeout=45
    )


def power(digits: int) -> str:
    return "10" + str(digits).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def growth(times: dict[int, Timing]) -> str:
    return exponent(list(times), [timing.seconds for timing in times.values()])


def window_rows() -> Iterator[list[object]]:
    for name, tolerance in RIVALS:
        spec = SPECS / f"{name}_factorizations.cs"
        ours = {d: sampling(spec, 10**d, tolerance, 10_000 // d) for d in DIGITS}
        theirs = {d: paper(name, d, tolerance) for d in PAPER_DRAWS}
        gains = [ratio(theirs[d].seconds, ours[d].seconds) for d in theirs]
        yield [f"{name} factorizations, ±{tolerance:.0%}", *ours.values(), growth(ours)]
        yield ["… the paper's sampler", *theirs.values(), "–", growth(theirs)]
        yield ["… speed-up", *gains, "–", ""]
    for name in OTHERS:
        spec = SPECS / f"{name}.cs"
        ours = {d: sampling(spec, 10**d, 0.1, 3 + 1000 // d) for d in DIGITS}
        yield [f"{name.replace('_', ' ')}, ±10%", *ours.values(), growth(ours)]


def exact_rows() -> Iterator[list[object]]:
    for name in "ordered", "branching", "unordered":
        spec = SPECS / f"{name}_factorizations.cs"
        times = [sampling(spec, size, 0, draws=1) for size in EXACT.values()]
        counting = f"specc.count(pathlib.Path({str(spec)!r}), 10**6)"
        yield [name, *times, measure("import pathlib, specc", counting, 1)]


def report() -> Iterator[str]:
    yield "## Multiplicative classes"
    yield (
        "Mean time for one object, with seeds 0, 1, 2, … and set-up included. The paper's "
        "samplers are Figures 4 and 8 of Bodini and Lumbroso, with anticipated rejection, "
        "as transcribed in `benchmarks/dirichlet_paper.py`. Times are roughly exponential "
        "in law, and theirs at 10²⁰⁰ is a mean of only 3 to 10, so it is good to about "
        "a half. Growth is the slope of log time against log ln n."
    )
    yield table(["class", *map(power, DIGITS), "growth"], window_rows())
    yield (
        "Exact sizes, which the paper does not reach: the first object, which factors "
        "the size and fills the tables. The last column is `specc.count` up to 10⁶."
    )
    yield table(["factorizations", *EXACT, "counts"], exact_rows())

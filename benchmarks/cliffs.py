"""A sweep over sizes, for classes and grammars that are far slower than their neighbours."""

from collections.abc import Iterator
from pathlib import Path
from random import Random

from harness import SPECS, duration, measure, ratio, table, vendored

SIZES = (10, 100, 500, 2000, 10**4, 10**5, 10**6)
PATIENCE = 150  # seconds, of which one random grammar of 10⁶ can need a good share

CLASSES = {
    "series-reduced trees": "T = Z + Set(T, card >= 2)",
    "mobiles": "T = Z + Z*Cycle(T)",
    "mapping patterns": "S = Set(Cycle(T)); T = Z*Set(T)",
    "pointed trees": "P = Point(T); T = Z*Seq(T)",
    "surjections": "@labelled\nS = Seq(Set(Z, card >= 1))",
    "hierarchies": "@labelled\nH = Z + Set(H, card >= 2)",
    "distinct parts": "S = PowerSet(Seq(Z, card >= 1))",
    "three runs": 'S = Seq("a") * Seq("b") * Seq("c")',
}


def random_grammar(rules: int) -> str:
    """Strongly connected, with a leaf, a unary and a binary case in each rule."""
    rng = Random(rules)

    def rule(i: int) -> str:
        left, right = rng.randrange(rules), rng.randrange(rules)
        unary = f"Z^{rng.randint(1, 3)} * R{(i + 1) % rules}"
        return f"R{i} = Z^{rng.randint(1, 2)} + {unary} + Z * R{left} * R{right}"

    return "\n".join(map(rule, range(rules)))


def per_atom(spec: Path | str, size: int, tolerance: float, seconds: float) -> float:
    statement = f"result = module.sample({size}, {tolerance}, seed=i).value"
    timing = measure(vendored(spec), statement, 2000, seconds, timeout=PATIENCE)
    return timing.seconds / size


def grammar_rows() -> Iterator[list[str]]:
    for tolerance, label in (0.1, "±10%"), (0, "exact"):
        motzkin = per_atom(SPECS / "motzkin.cs", 10**6, tolerance, 1.0)
        for rules in 10, 30, 100:
            times = [per_atom(random_grammar(rules), n, tolerance, 1.0) for n in SIZES]
            worst = ratio(max(times), motzkin)
            yield [f"{rules} rules, {label}", *map(duration, times), worst]


def report() -> Iterator[str]:
    yield "## Across sizes"
    yield (
        "The time for each atom, over the draws that start within 0.4 s, with the first "
        f"call's set-up. No result means no object in {PATIENCE} s."
    )
    sizes = [f"{size:,}" for size in SIZES]
    rows = [
        [name, *[duration(per_atom(spec, n, 0.1, 0.4)) for n in SIZES]]
        for name, spec in CLASSES.items()
    ]
    yield table(["class, ±10%", *sizes], rows)
    yield (
        "The same for random grammars, over a second of draws. The last column is the "
        "worst of the row, over the time for an atom of a Motzkin tree of 10⁶."
    )
    yield table(["random grammar", *sizes, "over Motzkin"], grammar_rows())

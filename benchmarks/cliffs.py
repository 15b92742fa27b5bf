"""A sweep over sizes, for classes and grammars that are far slower than their neighbours."""

from collections.abc import Iterator
from random import Random

from harness import duration, measure, table, vendored

SIZES = (10, 100, 500, 2000, 10**4, 10**5, 10**6)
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


def per_atom(spec: str, size: int, tolerance: float) -> str:
    statement = f"result = module.sample({size}, {tolerance}, seed=i).value"
    timing = measure(vendored(spec), statement, 2000, seconds=1.5, timeout=30)
    return duration(timing.seconds / size)


def report() -> Iterator[str]:
    yield "## Across sizes"
    yield (
        "The time for each atom, over the draws that start within 1.5 s. The peaks at "
        "middle sizes are mostly the first call's set-up, of up to a few seconds. No "
        "result means no object in 30 s."
    )
    grammars = {f"{n} random rules": random_grammar(n) for n in (10, 30, 100)}
    cases = [(name, spec, 0.1) for name, spec in (CLASSES | grammars).items()]
    cases += [(f"{name}, exact", spec, 0) for name, spec in grammars.items()]
    rows = [[name, *[per_atom(spec, n, t) for n in SIZES]] for name, spec, t in cases]
    yield table(["class, ±10%", *[f"{size:,}" for size in SIZES]], rows)


if __name__ == "__main__":
    print(*report(), sep="\n\n")

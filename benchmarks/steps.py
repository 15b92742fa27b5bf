"""The cost on each side of a size at which a module changes its sampler."""

from collections.abc import Iterator
from itertools import count

from harness import SPECS, measure, ratio, table, vendored

from specc.api import system_of
from specc.plan.families import plan_for

CLASSES = (
    *("lambda_terms", "rna", "json_documents", "dna", "identifiers", "cayley", "polya"),
    *("necklaces", "set_partitions", "involutions", "permutations", "mappings"),
)
DRAWS = 1000


def rows(name: str) -> Iterator[list[object]]:
    spec = SPECS / f"{name}.cs"
    system = system_of(spec, {})
    possible = system.sizes[system.root]
    for method in plan_for(system).methods:
        below = next((n for n in range(method.start - 1, 0, -1) if n in possible), 0)
        if below:
            above = next(n for n in count(method.start) if n in possible)
            one, other = (
                measure(
                    vendored(spec), f"module.sample({n}, 0, seed=i).value", DRAWS, 1
                )
                for n in (below, above)
            )
            sizes = f"{below:,} and {above:,}"
            yield [name, sizes, one, other, ratio(other.seconds, one.seconds)]


def report() -> Iterator[str]:
    yield "## Neighbouring sizes"
    yield (
        "The time for one object on each side of a size at which its module changes to "
        f"another sampler, over {DRAWS:,} draws or those that start within a second."
    )
    header = ["class", "sizes", "the smaller", "the larger", "step"]
    yield table(header, [row for name in CLASSES for row in rows(name)])

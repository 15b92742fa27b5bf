"""The same classes in usainboltz, the fastest peer that Python can call."""

from math import ceil, floor

from harness import PEER_PYTHON, Timing, measure

# By the name of the file in specs/. The class to draw is T.
GRAMMARS = {
    "motzkin": "{T: z + z*T + z*T*T}",
    "binary": "{T: Epsilon() + z*T*T}",
    "plane": "{T: z*Seq(T)}",
    "lambda_terms": "{T: U + z*T + z*T*T, U: z + z*U}",
    "polya": "{T: z*MSet(T)}",
    "cayley": "{T: z*Set(T)}, labelled=True",
    "mappings": "{T: Set(Cycle(U)), U: z*Set(U)}, labelled=True",
    "permutations": "{T: Set(Cycle(z))}, labelled=True",
    "set_partitions": "{T: Set(Set(z, geq=1))}, labelled=True",
    "integer_partitions": "{T: MSet(Seq(z, geq=1))}",
    "necklaces": "{T: UCycle(z + z)}",
}


def tuning(name: str, size: int | None = None) -> str:
    """Code that makes a `generator`: a singular one, or one for this mean size."""
    aim = f", expectations={{z: {size}}}" if size else ""
    return (
        "from usainboltz import *\n"
        "z, T, U = Atom(), RuleName('T'), RuleName('U')\n"
        f"generator = Generator(Grammar({GRAMMARS[name]}), T{aim})"
    )


def usainboltz(
    name: str,
    size: int,
    tolerance: float,
    draws: int,
    seconds: float = 20.0,
    singular: bool = True,
) -> Timing:
    """The time for one object, as tuples. Tuning is not counted."""
    window = ceil(size * (1 - tolerance)), floor(size * (1 + tolerance))
    setup = tuning(name, None if singular else size)
    statement = f"result = generator.sample({window}).obj"
    return measure(setup, statement, draws, seconds, PEER_PYTHON, 3 * seconds)

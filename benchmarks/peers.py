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
}


def tuning(name: str) -> str:
    """Code that makes a singular `generator`."""
    return (
        "from usainboltz import *\n"
        "z, T, U = Atom(), RuleName('T'), RuleName('U')\n"
        f"generator = Generator(Grammar({GRAMMARS[name]}), T)"
    )


def usainboltz(
    name: str,
    size: int,
    tolerance: float,
    draws: int,
    seconds: float = 10.0,
) -> Timing:
    """The time for one object, as tuples. Tuning is not counted."""
    window = ceil(size * (1 - tolerance)), floor(size * (1 + tolerance))
    statement = f"result = generator.sample({window}).obj"
    return measure(tuning(name), statement, draws, seconds, PEER_PYTHON, 45.0)

"""Words, and exact compositions."""

from collections.abc import Iterator

from harness import PEER_PYTHON, measure, ratio, sampling, table, vendored

WORDS = "S = Seq(Z + Z*Z)"
LETTERS = """\
@size 1e5
@frequency a = 0.5
@frequency b = 0.3
@frequency c = 0.2
S = Seq("a" + "b" + "c")
"""

USAINBOLTZ = """
from usainboltz import Atom, Generator, Grammar, RuleName, Seq
z, S = Atom(), RuleName("S")
generator = Generator(Grammar({S: Seq(z + z*z)}), S, expectations={z: 10**6})
"""


def rows() -> Iterator[list[object]]:
    ours = sampling(WORDS, 10**6)
    statement = "result = generator.sample((900_000, 1_100_000)).obj"
    theirs = measure(USAINBOLTZ, statement, 10, 4.0, python=PEER_PYTHON)
    yield [
        "`Seq(Z + Z*Z)` of exactly 10⁶, against usainboltz 0.2.1 at ±10%",
        *(ours, theirs, ratio(theirs.seconds, ours.seconds)),
    ]
    exact, free = (
        measure(vendored(LETTERS), f"result = module.sample({slack}seed=i).value", 50)
        for slack in ("slack=0, ", "")
    )
    yield [
        "Three letters at size 10⁵: the exact composition, against a free one",
        *(exact, free, ratio(free.seconds, exact.seconds)),
    ]


def report() -> Iterator[str]:
    yield "## Words and frequencies"
    yield table(["", "specc", "baseline", "faster by"], rows())

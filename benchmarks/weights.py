"""Frequencies and large automata, beside paganini and usainboltz."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import (
    PEER_PYTHON,
    ROOT,
    SCRATCH,
    Timing,
    measure,
    ratio,
    sampling,
    table,
    vendored,
)

WORDS = "S = Seq(Z + Z*Z)"
LETTERS = """\
@size 1e5
@frequency a = 0.5
@frequency b = 0.3
@frequency c = 0.2
S = Seq("a" + "b" + "c")
"""

# The same rules and targets, from the lines `B1 = "I" * B13 | ...` of the file `path`.
PAGANINI = """
import re
from paganini import Polynomial, Specification, Variable
rules = re.findall(r"^(B\\d+) = (.*)", open(path).read(), re.M)
z, pieces = Variable(), {piece: Variable(1 / 7) for piece in "IOTSZLJ"}
states, spec = {name: Variable() for name, _ in rules}, Specification()
for name, body in rules:
    moves = re.findall(r'"(.)" \\* (\\w+)', body)
    total = Polynomial.sum([z * pieces[piece] * states[to] for piece, to in moves])
    spec.add(states[name], total + 1 if "Epsilon" in body else total)
"""
USAINBOLTZ = """
from usainboltz import Atom, Generator, Grammar, RuleName, Seq
z, S = Atom(), RuleName("S")
generator = Generator(Grammar({S: Seq(z + z*z)}), S, expectations={z: 10**6})
"""


def tetris(width: int) -> Path:
    path = Path(SCRATCH.name, f"tetris{width}.cs")
    script = ROOT / "examples/tetris/automaton.py"
    command = [sys.executable, str(script), str(width), "--even-at", "105"]
    path.write_bytes(subprocess.check_output(command))
    return path


def compiling(path: Path) -> Timing:
    """From a cold start. The module is left beside the specification."""
    write = "path.with_suffix('.py').write_text(specc.compile(path))"
    setup = f"from pathlib import Path; path = Path({str(path)!r})"
    return measure(setup, f"import specc; {write}", 1)


def drawing(path: Path, arguments: str, draws: int) -> Timing:
    setup = f"import sys; sys.path.insert(0, {SCRATCH.name!r}); import {path.stem}"
    return measure(setup, f"result = {path.stem}.sample({arguments}, seed=i)", draws)


def tetris_rows() -> Iterator[list[object]]:
    for width, rules in (6, "4,130"), (7, "40,099"):
        path = tetris(width)
        ours = compiling(path)
        yield [
            width,
            rules,
            ours,
            f"{ours.megabytes:.0f} MB",
            drawing(path, "105, slack=1", 15),
            drawing(path, str(10**6 // width * width), 3),
        ]


def target_rows(compiled: Timing) -> Iterator[list[object]]:
    setup = f"path = {str(tetris(6))!r}{PAGANINI}"
    theirs = measure(setup, "spec.run_singular_tuner(z)", 1, python=PEER_PYTHON)
    yield [
        "Tetris, width 6: the whole compile, against paganini 1.5.0's tuning alone",
        *(compiled, theirs, ratio(theirs.seconds, compiled.seconds), "5×"),
    ]
    ours = sampling(WORDS, 10**6)
    statement = "result = generator.sample((900_000, 1_100_000)).obj"
    theirs = measure(USAINBOLTZ, statement, 10, python=PEER_PYTHON)
    yield [
        "`Seq(Z + Z*Z)` of exactly 10⁶, against usainboltz 0.2.1 at ±10%",
        *(ours, theirs, ratio(theirs.seconds, ours.seconds), "1×"),
    ]
    exact, free = (
        measure(vendored(LETTERS), f"result = module.sample({slack}seed=i).value", 50)
        for slack in ("slack=0, ", "")
    )
    yield [
        "Three letters at size 10⁵: the exact composition, against a free one",
        *(exact, free, ratio(free.seconds, exact.seconds), "0.1×"),
    ]


def report() -> Iterator[str]:
    yield "## Frequencies and large systems"
    yield (
        "[Tetris](../examples/tetris/) is compiled with seven targets at 105 pieces, "
        "from a cold start. Width 7 has to stay under 2 GB."
    )
    rows = list(tetris_rows())
    sizes = ["105 pieces, 15 ± 1 of each", "an exact size near 10⁶"]
    yield table(["width", "rules", "compile", "its memory", *sizes], rows)
    yield "paganini gets the same rules and targets, with its default solver."
    header = ["", "specc", "baseline", "faster by", "target"]
    yield table(header, target_rows(compiled=rows[0][2]))


if __name__ == "__main__":
    for block in report():
        print(block, end="\n\n", flush=True)

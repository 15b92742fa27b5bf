"""Automata of thousands of states with seven frequencies, beside paganini."""

import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from harness import PEER_PYTHON, ROOT, SCRATCH, Timing, measure, ratio, table

PATIENCE = 240.0  # seconds for one measurement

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


@cache
def tetris(width: int) -> Path:
    path = Path(SCRATCH.name, f"tetris{width}.cs")
    script = ROOT / "examples/tetris/automaton.py"
    command = [sys.executable, str(script), str(width), "--even-at", "105"]
    path.write_bytes(subprocess.check_output(command))
    return path


@cache
def compiling(path: Path) -> Timing:
    """From a cold start. The module is left beside the specification."""
    write = "path.with_suffix('.py').write_text(specc.compile(path))"
    setup = f"from pathlib import Path; path = Path({str(path)!r})"
    return measure(setup, f"import specc; {write}", 1, timeout=PATIENCE)


def drawing(path: Path, arguments: str, draws: int) -> Timing:
    setup = f"import sys; sys.path.insert(0, {SCRATCH.name!r}); import {path.stem}"
    return measure(
        setup,
        f"result = {path.stem}.sample({arguments}, seed=i)",
        draws,
        timeout=PATIENCE,
    )


def rows() -> Iterator[list[object]]:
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


def report() -> Iterator[str]:
    yield "## Large systems"
    yield (
        "[Tetris](../examples/tetris/) is compiled with seven frequencies at 105 pieces, "
        "from a cold start."
    )
    found = list(rows())
    sizes = ["105 pieces, 15 ± 1 of each", "an exact size near 10⁶"]
    yield table(["width", "rules", "compile", "its memory", *sizes], found)
    setup, tuning = f"path = {str(tetris(6))!r}{PAGANINI}", "spec.run_singular_tuner(z)"
    theirs = measure(setup, tuning, 1, python=PEER_PYTHON, timeout=PATIENCE)
    yield (
        f"At width 6, paganini 1.5.0 takes {theirs} to tune the same rules with its "
        f"default solver: {ratio(theirs.seconds, found[0][2].seconds)} the whole compile."
    )

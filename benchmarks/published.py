"""Two published files with many frequencies, beside paganini and Tetris.

They are `variable-distribution/specification.in` and `tilings/width-7-126-tiles/bb.input`
of github.com/maciej-bendkowski/multiparametric-combinatorial-samplers. `PUBLISHED` names
a folder that has them under the names below.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from harness import PEER_PYTHON, ROOT, measure, ratio, table
from tetris import PATIENCE, compiling, tetris

PUBLISHED = Path(os.environ.get("PUBLISHED", ROOT.parent / "shared" / "reported"))
FILES = {"variable-distribution.in": 20, "tilings-126.input": 126}  # their frequencies

# The same rules and targets, from the constructors `Name Types (size) [share]` of `path`.
PAGANINI = r"""
import re
from paganini import Expr, Method, Polynomial, Specification, Variable
text = re.sub(r"--.*|@.*", "", open(path).read())
rules = re.findall(r"(\w+) *=(.*?)\.(?!\d)", text, re.S)
z, types, spec = Variable(), {name: Variable() for name, _ in rules}, Specification()
for name, body in rules:
    terms = []
    for case in body.split("|"):
        pattern = r"\s*\w+([\w\s]*)(?:\((\d+)\))?\s*(?:\[(.*)\])?"
        parts, size, share = re.match(pattern, case).groups()
        size = int(size or 1)
        term = z**size if size else Expr(1)
        for part in parts.split():
            term = term * types[part]
        terms.append(term * Variable(float(share)) ** size if share else term)
    spec.add(types[name], Polynomial(terms))
"""
# Unless it is forced, it refuses both, as their rules are not strongly connected.
TUNING = "spec.run_singular_tuner(z, method=Method.FORCE); assert 0 < z.value < 1e9"


def rows() -> Iterator[list[object]]:
    for name, frequencies in FILES.items():
        path = f"Path({str(PUBLISHED / name)!r})"
        setup = f"from pathlib import Path; path = {path}"
        compile_it = "import specc; specc.compile(path, format='alg')"
        ours = measure(setup, compile_it, 1, timeout=PATIENCE)
        theirs = measure(
            setup + PAGANINI, TUNING, 1, python=PEER_PYTHON, timeout=PATIENCE
        )
        yield [
            f"`{name}`",
            frequencies,
            ours,
            theirs,
            ratio(theirs.seconds, ours.seconds),
        ]


def report() -> Iterator[str]:
    yield "## Published files"
    yield (
        "Two of Boltzmann Brain's specifications are compiled at the default size, from a "
        "cold start. The time of paganini 1.5.0 is that of its singular tuner alone, with "
        "its default solver and `Method.FORCE`. It has no result if it fails, or takes "
        f"over {PATIENCE:.0f} s."
    )
    yield table(
        [
            "file",
            "frequencies",
            "specc compiles",
            "paganini tunes",
            "specc is faster by",
        ],
        rows(),
    )
    yield f"Tetris at width 7 compiles in {compiling(tetris(7))}."

"""Writes the fixtures in this folder. Run it with specc 0.1.0, and no other, installed."""

import base64
import contextlib
import inspect
import io
import json
import pickle
import re
import sys
from pathlib import Path
from types import ModuleType

import specc
from specc.cli.main import main

HERE = Path(__file__).parent
MOTZKIN = "Tree = Leaf: Z | Unary: Z * Tree | Binary: Z * Tree * Tree\n"

# Each has a size with a few objects.
CLASSES = {
    "tags": (MOTZKIN, 4),
    "positions": ('B = 1 + Z*B*B + "a"*m; m = Epsilon', 2),
    "words": ('@weight a = 2\nS = Seq("a" + Atom("é\\"", 2), card >= 1) * Z^2', 5),
    "regex": ('S = a: Regex("[ab]c?") * Seq(Z)', 2),
    "sets": ("T = Z * Set(T)", 4),
    "cycles": ('C = Cycle("a" + "b") * PowerSet(Z + Z*Z)', 3),
    "labelled": ('@labelled\nS = Set(Cycle(Z)) * "a"', 3),
    "pointed": ("P = Point(T); T = Z * Seq(T)", 3),
    "substituted": ('S = Subst("a" + "b", T); T = Z * Seq(T)', 2),
    "products": ('H = Hadamard(T, Seq("a" + "b")); T = Z * Seq(T)', 2),
    "balanced": ("S = BalancedCycle(a: 1, b: 1) * BalancedSeq(c: 1, d: 1)", 4),
    "factors": ("S = Seq(Integers \\ {1}) * Set(Primes)", 6),
}
COMMANDS = ["compile", "sample", "count", "analyze", "verify", "draw"]
LINES = [
    "sample motzkin.cs --size 2",
    "sample motzkin.cs --size 2 -n 2 --format csv --seed word --jobs 1",
    "sample motzkin.cs --size 2e0 --tolerance 0.1 --format text --method recursive",
    "sample motzkin.cs --size 1 --labelled --start Tree --weight Unary=2",
    "sample motzkin.cs --size 3 --frequency Binary=1/3 --slack 0",
    "sample motzkin.cs --size 0",
    "count motzkin.cs -n 5",
    "count motzkin.cs -n 8 --json",
    "compile motzkin.cs --check",
]


def run(line):
    with contextlib.redirect_stdout(out := io.TextIOWrapper(io.BytesIO(), "utf-8")):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
    out.seek(0)
    return status, out.read()


def record_of(name, spec, size):
    module = sys.modules[f"vendored_{name}"] = ModuleType(f"vendored_{name}")
    exec(specc.compile(spec, size=size), vars(module))
    drawn = sorted(set(module.samples(1000, size, 0, seed=1)), key=repr)
    return {
        "spec": spec,
        "size": size,
        "objects": [[repr(s.value), repr(s.word), s.text, s.to_json()] for s in drawn],
        "pickle": base64.b64encode(pickle.dumps(drawn)).decode(),
        "analysis": sorted(specc.analyze(spec, size=size)),
    }


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[parameter.name, parameter.kind.name] for parameter in found]


if __name__ == "__main__":
    assert specc.__version__ == "0.1.0"
    Path("motzkin.cs").write_text(MOTZKIN)
    trees = specc.load(MOTZKIN)
    calls = {"specc": (specc, "compile load count analyze")}
    calls["module"] = trees, "sample samples boltzmann"
    record = {
        "classes": {name: record_of(name, *case) for name, case in CLASSES.items()},
        "calls": {
            f"{owner}.{name}": parameters(getattr(holder, name))
            for owner, (holder, names) in calls.items()
            for name in names.split()
        },
        "flags": {
            command: sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", usage)))
            for command in COMMANDS
            for usage in [run(f"{command} --help")[1].partition("options:")[2]]
        },
        "lines": {line: run(line) for line in LINES},
    }
    Path("motzkin.cs").unlink()
    (HERE / "record.json").write_text(json.dumps(record, indent=1) + "\n")
    (HERE / "loaded.pickle").write_bytes(pickle.dumps(trees.sample(2)))

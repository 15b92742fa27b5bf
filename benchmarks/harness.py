"""Timing a statement in a process of its own, and writing the results as Markdown.

Each section of docs/benchmarks.md has a file here, whose `report()` yields its text.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from math import inf, log
from pathlib import Path
from statistics import linear_regression
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SPECS = ROOT / "specs"
PEER_PYTHON = os.environ.get("PEER_PYTHON", sys.executable)  # with usainboltz, paganini
SCRATCH = tempfile.TemporaryDirectory()

TIMER = """
import gc, json, re, sys, time
setup, statement, draws, seconds = json.loads(sys.argv[1])
scope, times = {}, []
exec(setup, scope)
code = compile(statement, "<statement>", "exec")
while len(times) < draws and sum(times) < seconds:
    scope.update(i=len(times), result=None)
    start = time.perf_counter()
    exec(code, scope)
    if gc.get_count()[0] > gc.get_threshold()[0]:  # A collection that is due counts too.
        gc.collect(0)
    times.append(time.perf_counter() - start)
# Not ru_maxrss, which counts the parent's memory too.
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(json.dumps([sum(times) / len(times), peak / 1024]), flush=True)
__import__("os")._exit(0)
"""


class Timing(NamedTuple):
    seconds: float  # the mean; inf if the process failed or ran out of time
    megabytes: float  # the process's peak

    def __str__(self) -> str:
        return duration(self.seconds)


def measure(
    setup: str,
    statement: str,
    draws: int = 10,
    seconds: float = 2.0,
    python: str = sys.executable,
    timeout: float = 30.0,
) -> Timing:
    """The mean over so many runs, or as many as start within `seconds`.

    The statement sees its number as `i`. What it keeps in `result` is freed untimed.
    """
    job = json.dumps([setup, statement, draws, seconds])
    try:
        done = subprocess.run(
            [python, "-c", TIMER, job], capture_output=True, text=True, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        return Timing(inf, inf)
    if done.returncode:
        print(statement, "failed:", done.stderr[-300:], file=sys.stderr)
        return Timing(inf, inf)
    return Timing(*json.loads(done.stdout.splitlines()[-1]))


@cache
def vendored(spec: Path | str, **options: object) -> str:
    """Set-up code that imports the specification's generated module as `module`."""
    import specc

    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    with warnings.catch_warnings(action="ignore"):  # of rules that `start` leaves out
        (folder / "module.py").write_text(specc.compile(spec, **options), "utf-8")
    return f"import sys; sys.path.insert(0, {str(folder)!r}); import module"


def sampling(
    spec: Path | str,
    size: int,
    tolerance: float = 0,
    draws: int = 10,
    **options: object,
) -> Timing:
    """The time for one object with its value built, the first call's set-up included."""
    statement = f"result = module.sample({size}, {tolerance}, seed=i).value"
    return measure(vendored(spec, **options), statement, draws)


def duration(seconds: float) -> str:
    if seconds == inf:
        return "no result"
    scale, unit = (
        (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    )
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def ratio(slow: float, fast: float) -> str:
    return "–" if inf in (slow, fast) else f"{float(f'{slow / fast:.3g}'):,g}×"


def exponent(sizes: Sequence[float], seconds: Sequence[float]) -> str:
    """The slope of log time against log size."""
    points = [(log(n), log(t)) for n, t in zip(sizes, seconds) if t < inf]
    return f"{linear_regression(*zip(*points)).slope:.2f}" if points[1:] else "–"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)

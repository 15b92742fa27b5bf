"""Tries random specifications at three sizes, and prints those that fail.

A case is a number, which is the seed of its specification. It runs in a process of its
own, and stalls if compiling it or one draw takes longer than the timeout.
"""

import multiprocessing
import os
import resource
import signal
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.connection import Connection
from random import Random

import specc
from specc.api import system_of

SIZES = (30, 600, 20_000)
MOST_RULES = 6
COLLECTIONS = (0.35, 0.2, 0)  # the chance of one, inside so many others
MOST_BYTES = 3 << 30
ATOMS = ["Z", "Z", '"a"', '"b"', "Z^2", "Z^3"]
BOUNDS = [
    "",
    "",
    "",
    "card >= 1",
    "card >= 2",
    "card <= 3",
    "card = 2",
    "2 <= card <= 5",
]


def random_specification(rng: Random) -> str:
    names, labelled = "ABCDEF"[: rng.randint(1, MOST_RULES)], rng.random() < 0.25
    kinds = ["Seq", "Set", "Cycle"] + ["PowerSet"] * (not labelled)

    def factor(depth: int) -> str:
        if rng.random() < COLLECTIONS[depth]:
            arguments = filter(
                None, [union(depth + 1, rng.choice([1, 2])), rng.choice(BOUNDS)]
            )
            return f"{rng.choice(kinds)}({', '.join(arguments)})"
        return rng.choice(names if rng.random() < 0.55 else ATOMS)

    def product(depth: int) -> str:
        factors = [factor(depth) for _ in range(rng.choice([1, 1, 2]))]
        return " * ".join([rng.choice(ATOMS)] * (rng.random() < 0.6) + factors)

    def union(depth: int, most: int) -> str:
        return " + ".join(product(depth) for _ in range(rng.randint(1, most)))

    rules = "; ".join(f"{name} = {union(0, 3)}" for name in names)
    return "@labelled\n" * labelled + rules


def sizes_of(spec: str) -> list[int]:
    """The first possible size from each of SIZES on, or 0 if none is near."""
    system = system_of(spec, {})
    possible = system.sizes[system.root]
    return [next((n for n in range(m, 2 * m) if n in possible), 0) for m in SIZES]


def attempt(case: int, flags: Namespace, report: Connection) -> None:
    """Sends (outcome, step, specification) before each step, as if it would stall."""
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    rng, spec, step, sizes = Random(case), "", "", [0]

    def begin(name: str) -> str:
        report.send(("stalled", name, spec))
        signal.setitimer(signal.ITIMER_PROF, flags.timeout)  # which ends the process
        return name

    try:
        while not all(sizes):  # Those that are ill-founded or finite do not count.
            spec = random_specification(rng)
            step = begin("checking")
            try:
                sizes = sizes_of(spec)
            except specc.SpecError:
                continue
        step = begin("compiling")
        module = specc.load(spec)
        for size in sizes:
            step = begin(f"size {size}")
            sample = module.sample(size, flags.tolerance, seed=case)
            atoms, allowed = sum(sample.counts.values()), flags.tolerance * size
            assert sample.value and atoms == sample.size, "its size is misreported"
            assert abs(atoms - size) <= allowed, f"it has size {atoms}"
        report.send(("ok", "", spec))
    except Exception as error:
        refused = isinstance(error, specc.SpecError | ValueError)
        detail = f"{step}: {type(error).__name__}: {str(error).splitlines()[:1]}"
        report.send(("refused" if refused else "crashed", detail, spec))


def outcome_of(flags: Namespace, case: int) -> str:
    context = multiprocessing.get_context("forkserver")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=attempt, args=(case, flags, theirs))
    child.start()
    theirs.close()
    outcome, step, spec = "crashed", "starting", ""
    with ours:
        try:
            while True:
                outcome, step, spec = ours.recv()
        except EOFError:
            child.join()
    if outcome == "stalled" and child.exitcode != -signal.SIGPROF:
        outcome = "crashed"
    if outcome != "ok":
        print(f"# case {case} {outcome}, {step}\n{spec}\n", flush=True)
    return outcome


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", type=int, help="only these cases")
    add("-n", "--count", type=int, default=1000, help="how many cases (default: 1000)")
    add("--first", type=int, default=0, help="the first case (default: 0)")
    add("--tolerance", type=float, default=0.0, help="(default: exact sizes)")
    add("--timeout", type=float, default=10.0, help="CPU seconds a step (default: 10)")
    add("--jobs", type=int, default=os.cpu_count(), help="(default: one for each core)")
    flags = parser.parse_args()
    cases = flags.cases or range(flags.first, flags.first + flags.count)
    multiprocessing.set_forkserver_preload(["specc.codegen.emit", "numpy", "sympy"])
    with ThreadPoolExecutor(flags.jobs) as pool:
        outcomes = Counter(pool.map(partial(outcome_of, flags), cases))
    names = "ok", "crashed", "refused", "stalled"
    print(f"{len(cases)} cases:", ", ".join(f"{outcomes[n]} {n}" for n in names))
    return int(outcomes["ok"] < len(cases))


if __name__ == "__main__":
    sys.exit(main())

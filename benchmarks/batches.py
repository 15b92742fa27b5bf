"""`specc sample` on a long batch: two jobs against one."""

import subprocess
import sys
from collections.abc import Iterator
from hashlib import file_digest
from pathlib import Path
from time import perf_counter

from harness import SCRATCH, SPECS, duration, ratio, table

BATCHES = [  # specification, size, count
    ("motzkin", 10, 250_000),
    ("motzkin", 100, 40_000),
    ("lambda_terms", 10_000, 400),
]
ROUNDS = 2


def timed(name: str, size: int, count: int, jobs: int) -> tuple[float, str]:
    """The seconds that the whole command takes, and a digest of what it prints."""
    flags = f"--size {size} -n {count} --seed 1 --jobs {jobs}".split()
    command = [sys.executable, "-m", "specc", "sample", SPECS / f"{name}.cs", *flags]
    with Path(SCRATCH.name, "batch.jsonl").open("w+b") as out:
        start = perf_counter()
        subprocess.run(command, stdout=out, check=True)
        seconds = perf_counter() - start
        out.seek(0)
        return seconds, file_digest(out, "sha256").hexdigest()


def row(name: str, size: int, count: int) -> list[str]:
    runs = [timed(name, size, count, jobs) for jobs in (1, 2) * ROUNDS]
    seconds, digests = zip(*runs)
    one, two = min(seconds[0::2]), min(seconds[1::2])
    same = "yes" if len(set(digests)) == 1 else "NO"
    batch = [name, f"{size:,}", f"{count:,}"]
    return [*batch, duration(one), duration(two), ratio(one, two), same]


def report() -> Iterator[str]:
    yield "## Batches"
    yield (
        "The elapsed time of `specc sample SPEC --size N -n COUNT --seed 1 --jobs J`, "
        f"with compilation and JSON Lines written to a file. The best of {ROUNDS} runs."
    )
    header = ["class", "size", "objects", "1 job", "2 jobs", "speed-up", "same bytes"]
    yield table(header, [row(*batch) for batch in BATCHES])


if __name__ == "__main__":
    print(*report(), sep="\n\n")

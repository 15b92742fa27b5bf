"""A generated module as a script. `specc sample` runs the same code."""

from __future__ import annotations

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, count
from pathlib import Path
from random import SystemRandom
from time import monotonic
from typing import Any, BinaryIO

from specc.runtime.requests import as_fraction
from specc.runtime.views import decimal_text

Lines = Callable[[int, int], Iterable[str]]  # so many items of a batch, from one on


def whole_number(text: str, least: int = 0) -> int:
    """A flag's value, such as 1000 or 1e6."""
    with suppress(ValueError):
        number = as_fraction(text, "it")
        if number.denominator == 1 and number >= least:
            return int(number)
    raise ArgumentTypeError(f"give a whole number, {least} or more, not {text!r}")


def size_flag(text: str) -> str | range:
    lo, dots, hi = text.partition("..")
    return (
        range(whole_number(lo), whole_number(hi, whole_number(lo)) + 1)
        if dots
        else text
    )


def seed_from(text: str) -> int | str:
    """`--seed 1` means `seed=1`, and not `seed="1"`."""
    return int(text) if text.removeprefix("-").isdecimal() else text


def add_sampling_flags(parser: ArgumentParser, *formats: str) -> None:
    add, jobs = parser.add_argument, partial(whole_number, least=1)
    add("--size", metavar="N", type=size_flag, help="a size, or a range: LO..HI")
    add("--tolerance", metavar="T", help="0.1 allows sizes within 10%% of it")
    add("--slack", metavar="D", help="how far @frequency counts may stray: D, or E,A")
    add("--pooled", action="store_true", help="be fair to objects, and not to sizes")
    add("--unique", action="store_true", help="give no object twice")
    add("-n", "--count", type=whole_number, default=1, help="how many (default: 1)")
    add("--seed", metavar="S", type=seed_from, help="makes the output repeatable")
    add("--format", choices=["json", "text", "csv", *formats], default="json")
    add("-0", dest="null", action="store_true", help="end each with NUL, not a newline")
    add("--out-dir", metavar="DIR", type=Path, help="write each to a new file in DIR")
    add("-j", "--jobs", metavar="J", type=jobs, default=1, help="use J processes")


def sampling_arguments(flags: Namespace) -> dict[str, Any]:
    """The keywords for `samples` that the flags give."""
    names = "size", "tolerance", "slack", "pooled", "unique"
    given = {name: value for name in names if (value := vars(flags).get(name))}
    if "," in given.get("slack", ""):
        given["slack"] = flags.slack.split(",")
    seed = SystemRandom().getrandbits(128) if flags.seed is None else flags.seed
    return {**given, "seed": seed}


def line_of(sample: Any, format: str, keys: list[str]) -> str:
    if format == "csv":
        return ",".join(map(decimal_text, [sample.size, *map(sample.counts.get, keys)]))
    return str(sample.text if format == "text" else sample.to_json())


def lines_of(
    samples: Any, given: Any, format: str, keys: list[str], count: int, start: int
) -> Iterator[str]:
    return (
        line_of(each, format, keys) for each in samples(count, start=start, **given)
    )


def csv_field(key: str) -> str:
    """A column's name. A spreadsheet takes one that starts like a formula for text."""
    key = re.sub(r"(?s)^(?=[-=+@\t\r].)", "'", "counts.size" if key == "size" else key)
    plain = key and not set(key) & set(', "\r\n')
    return key if plain else '"' + key.replace('"', '""') + '"'


def send_lines(lines: Lines, items: range, pipe: Any, far_end: Any) -> None:
    """A job's life, which ends with its parent's. It sends 20 times a second."""
    far_end.close()
    batch, due = list[Any](), 0.0
    with suppress(OSError, KeyboardInterrupt, MemoryError):
        try:
            for item in items:
                batch += lines(1, item)
                if monotonic() > due:
                    pipe.send(batch)
                    batch, due = [], monotonic() + 0.05
        except ValueError as error:
            batch.append(ValueError(str(error)))
        pipe.send(batch)


def lines_from_jobs(lines: Lines, total: int, jobs: int) -> Iterator[str]:
    """Job j draws the items j, j + jobs, ... A full pipe makes it wait for the others.

    The jobs share no lock or queue, so one can be lost at any moment without a hang.
    """
    from multiprocessing import Pipe, Process

    streams = []
    try:
        for job in range(jobs):
            ours, theirs = Pipe()
            arguments = lines, range(job, total, jobs), theirs, ours
            Process(target=send_lines, args=arguments, daemon=True).start()
            theirs.close()
            streams.append(chain.from_iterable(iter(ours.recv, None)))
        for item in range(total):
            if isinstance(line := next(streams[item % jobs]), ValueError):
                raise line
            yield line
    except (EOFError, OSError):
        cause = "a job was killed, could not start, or ran out of memory"
        raise ValueError(f"{cause}; try fewer jobs or a smaller size") from None


def can_split(flags: Namespace, linked: bool) -> bool:
    """Whether items can be drawn apart. If not, this says why."""
    if cause := "--unique" if flags.unique else "@method birthday" * linked:
        cause += " links each object to those before it, so one process draws them all"
        print(f"warning: {cause}", file=sys.stderr)
    return not cause


def batch_of(lines: Lines, flags: Namespace, linked: bool) -> Iterable[str]:
    alone = lines(flags.count, 0)  # This checks the request.
    jobs = min(flags.jobs, flags.count, 4 * (os.cpu_count() or 1))
    shared = jobs > 1 and can_split(flags, linked)
    return lines_from_jobs(lines, flags.count, jobs) if shared else alone


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    """For writing bytes. The block ends quietly if the reader goes away."""
    if sys.stdout is None:
        raise ValueError("standard output is closed")
    try:
        yield sys.stdout.buffer
        sys.stdout.flush()
    except OSError as error:
        # Python would try to write the rest on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise ValueError(f"cannot write the output: {error.strerror}") from None


def write_lines(lines: Iterable[str], end: str = "\n", watch: bool = False) -> None:
    """Print in UTF-8, as the lines come. If `watch`, warn of one that holds a break."""
    due = 0.0
    with standard_output() as out:
        for line in lines:
            if watch and ("\n" in line or "\r" in line):
                watch, remedy = False, "keep them apart with -0 or --out-dir"
                print(f"warning: texts hold line breaks; {remedy}", file=sys.stderr)
            out.write((line + end).encode(errors="backslashreplace"))
            if monotonic() > due:
                out.flush()
                due = monotonic() + 0.1


def write_files(texts: Iterable[str], folder: Path, suffix: str) -> None:
    """Each goes to the next number that no file has."""
    paths = (folder / f"{number:06}.{suffix}" for number in count(1))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for text in texts:
            for path in paths:
                with suppress(FileExistsError), path.open("xb") as file:
                    file.write(text.encode(errors="backslashreplace"))
                    break
    except OSError as error:
        raise ValueError(f"cannot write in {folder}: {error.strerror}") from None


def write_batch(lines: Iterable[str], flags: Namespace, keys: list[str]) -> None:
    text = flags.format == "text"
    header = [",".join(["size", *map(csv_field, keys)])] * (flags.format == "csv")
    if flags.out_dir:
        texts = lines if text else ("\n".join([*header, line, ""]) for line in lines)
        write_files(
            texts, flags.out_dir, "txt" if text else "csv" if header else "json"
        )
    else:
        end = "\0" if flags.null else "\n"
        write_lines(chain(header, lines), end, watch=text and not flags.null)


def run_script(samples: Any, keys: list[str], linked: bool = False) -> int:
    parser = ArgumentParser(description="Print random objects.", allow_abbrev=False)
    add_sampling_flags(parser)
    flags = parser.parse_args()
    lines = partial(lines_of, samples, sampling_arguments(flags), flags.format, keys)
    try:
        write_batch(batch_of(lines, flags, linked), flags, keys)
    except (ValueError, MemoryError) as error:
        parser.exit(2, f"error: {str(error) or 'out of memory; try a smaller size'}\n")
    except KeyboardInterrupt:
        return 130
    return 0

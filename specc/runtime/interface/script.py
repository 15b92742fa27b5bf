"""A generated module as a script. `specc sample` runs the same code."""

from __future__ import annotations

import os
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import chain
from pathlib import Path
from random import SystemRandom
from time import monotonic
from typing import Any

from specc.runtime.interface.requests import as_fraction


def whole_number(text: str, least: int = 0) -> int:
    """A flag's value, such as 1000 or 1e6."""
    with suppress(ValueError):
        if (number := as_fraction(text, "it")) == int(number) >= least:
            return int(number)
    raise ArgumentTypeError(f"give a whole number, {least} or more, not {text!r}")


def size_flag(text: str) -> str | range:
    lo, dots, hi = text.partition("..")
    least = whole_number(lo) if dots else 0
    return range(least, whole_number(hi, least) + 1) if dots else text


def seed_from(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text


def add_sampling_flags(parser: ArgumentParser, *formats: str) -> None:
    add, jobs = parser.add_argument, partial(whole_number, least=1)
    seed = SystemRandom().getrandbits(128)  # All jobs need the same.
    add("--size", metavar="N", type=size_flag, help="a size, or a range: LO..HI")
    add("--tolerance", metavar="T", help="0.1 allows sizes within 10%% of it")
    add("--slack", metavar="D", help="how far @frequency counts may stray: D, or E,A")
    add("--pooled", action="store_true", help="be fair to objects, and not to sizes")
    add("--unique", action="store_true", help="give no object twice")
    add("-n", "--count", type=whole_number, default=1, help="how many (default: 1)")
    add("--seed", metavar="S", type=seed_from, default=seed, help="makes it repeatable")
    add("--format", choices=["json", "text", "csv", *formats], default="json")
    add("-0", dest="null", action="store_true", help="end each with NUL, not a newline")
    add("--out-dir", metavar="DIR", type=Path, help="write each to a new file in DIR")
    add("-j", "--jobs", metavar="J", type=jobs, default=1, help="use J processes")
    parser._has_negative_number_optionals.clear()  # -0 would rule out `--seed -4`.


def sampling_arguments(flags: Namespace) -> dict[str, Any]:
    """The keywords for `samples` that the flags give."""
    names = "size", "tolerance", "slack", "pooled", "unique", "seed"
    return {k: v for k, v in vars(flags).items() if k in names and v is not None}


def lines_of(samples: Any, order: Any, count: int, start: int) -> Iterator[str]:
    """The `order` is the keywords for `samples`, a format, and the keys of counts."""
    given, format, keys = order
    drawn = samples(count, start=start, **given)
    if format == "csv":
        rows = ([each.size, *map(each.counts.get, keys)] for each in drawn)
        return (",".join(map(str, map(Decimal, row))) for row in rows)  # of any length
    return (each.text if format == "text" else each.to_json() for each in drawn)


def send_lines(lines: Any, items: range, pipe: Any, far_end: Any) -> None:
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


def batch_of(lines: Any, flags: Namespace, linked: bool = False) -> Iterator[str]:
    """Job j draws the items j, j + jobs, ... by `lines(count, start)`, down its own pipe.

    The jobs share no lock or queue, so one can be lost at any moment without a hang.
    """
    jobs, streams = min(flags.jobs, flags.count, 4 * (os.cpu_count() or 1)), []
    if jobs > 1 and (linked or flags.unique):
        cause = "--unique" if flags.unique else "@method birthday"
        print(f"warning: {cause} needs one process to draw them all", file=sys.stderr)
    if jobs < 2 or linked or flags.unique:
        yield from lines(flags.count, 0)
        return
    from multiprocessing import Pipe, Process

    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)  # for jobs, to end quietly
    try:
        for job in range(jobs):
            ours, theirs = Pipe()
            arguments = lines, range(job, flags.count, jobs), theirs, ours
            Process(target=send_lines, args=arguments, daemon=True).start()
            theirs.close()
            streams.append(chain.from_iterable(iter(ours.recv, None)))
        signal.signal(signal.SIGINT, handler)
        for item in range(flags.count):
            if isinstance(line := next(streams[item % jobs]), ValueError):
                raise line
            yield line
    except (EOFError, OSError):
        raise ValueError("a job was killed, or ran out of memory; try fewer") from None


def write_lines(lines: Iterable[str], end: str = "\n", total: int = 0) -> None:
    """Print in UTF-8 as the lines come, until the reader leaves. Show progress."""
    if sys.stdout is None:
        raise ValueError("standard output is closed")
    began = due = monotonic()
    shown = total and sys.stderr and sys.stderr.isatty() and not sys.stdout.isatty()
    try:
        for done, line in enumerate(lines):
            sys.stdout.buffer.write((line + end).encode(errors="backslashreplace"))
            if monotonic() > due:
                sys.stdout.flush()
                due = monotonic() + 0.1
                if shown and done and due > began + 1:
                    left = min(total - done, 10**15) * (due - began) / done
                    share = f"{done:,} of {total:,} ({100 * done // total}%)"
                    sys.stderr.write(f"{share}, {left:,.0f} s left\x1b[K\r")
        sys.stdout.flush()
    except OSError as error:
        # Python would try to write the rest on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise ValueError(f"cannot write the output: {error.strerror}") from None
    finally:
        if shown and due > began + 1:
            print("\x1b[K", end="", file=sys.stderr)


def watched(lines: Iterable[str], flags: Namespace) -> Iterator[str]:
    """The same lines, with a warning if one of them would read as several."""
    warning = "warning: texts hold line breaks; keep them apart with -0 or --out-dir\n"
    at_risk = flags.format == "text" and not (flags.null or flags.out_dir)
    for line in lines:
        if at_risk and ("\n" in line or "\r" in line):
            sys.stderr.write(warning)
            at_risk = False
        yield line


def write_batch(lines: Iterable[str], flags: Namespace, header: str) -> None:
    """With --out-dir, each object goes to the next number that no file has."""
    headers, text = [header] * (flags.format == "csv"), flags.format == "text"
    if not flags.out_dir:
        end = "\0" if flags.null else "\n"
        return write_lines(chain(headers, lines), end, flags.count)
    flags.out_dir.mkdir(parents=True, exist_ok=True)
    names = (f"{n:06}.{'txt' if text else flags.format}" for n in range(1, sys.maxsize))
    for line in lines:
        content = line if text else "\n".join([*headers, line, ""])
        for name in names:
            with suppress(FileExistsError), open(flags.out_dir / name, "xb") as file:
                file.write(content.encode(errors="backslashreplace"))
                break

"""A generated module as a script. `specc sample` takes the same flags."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any

from specc.runtime.sample import Sample

FORMATS: dict[str, Callable[[Sample], str]] = {
    "json": Sample.to_json,
    "text": lambda sample: sample.text,
}


def add_sampling_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--size", metavar="N", help="the size to aim for")
    parser.add_argument("--tolerance", metavar="T", help="0.1 allows 10%% either way")
    parser.add_argument(
        "--slack", metavar="D", help="how far @frequency counts may stray"
    )
    parser.add_argument("-n", "--count", type=int, default=1, help="how many objects")
    parser.add_argument("--seed", metavar="S", help="makes the output repeatable")
    parser.add_argument("--format", choices=FORMATS, default="json")


def sampling_arguments(flags: Namespace) -> dict[str, Any]:
    """The keywords for `samples` that the flags give."""
    given = {
        name: getattr(flags, name) for name in ("size", "tolerance", "slack", "seed")
    }
    if flags.seed is not None and flags.seed.removeprefix("-").isdecimal():
        given["seed"] = int(flags.seed)
    if flags.slack is not None and "," in flags.slack:
        given["slack"] = flags.slack.split(",")
    return {name: value for name, value in given.items() if value is not None}


def write_lines(lines: Iterable[str]) -> None:
    """Print in UTF-8, and stop quietly if the reader does."""
    try:
        for line in lines:
            sys.stdout.buffer.write(line.encode(errors="backslashreplace") + b"\n")
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run_script(samples: Callable[..., Iterable[Sample]], description: str) -> int:
    parser = ArgumentParser(description=description)
    add_sampling_flags(parser)
    flags = parser.parse_args()
    try:
        drawn = samples(flags.count, **sampling_arguments(flags))
        write_lines(map(FORMATS[flags.format], drawn))
    except ValueError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0

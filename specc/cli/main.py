"""Parses the command line, runs a subcommand, and reports what went wrong."""

from __future__ import annotations

import sys
import warnings
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any

from specc.cli import analyze, compile, count, draw, sample, verify
from specc.version import __version__

COMMANDS = {
    "compile": compile,
    "sample": sample,
    "count": count,
    "analyze": analyze,
    "draw": draw,
    "verify": verify,
}


def make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="specc",
        description="Compile a specification into a standalone uniform random sampler.",
    )
    parser.add_argument("--version", action="version", version=f"specc {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        summary, _, examples = (command.__doc__ or "").partition("\n\n")
        subparser = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=RawDescriptionHelpFormatter,
        )
        command.add_arguments(subparser)
    return parser


def show_warning(message: Warning | str, *place: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    flags = make_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            status: int = COMMANDS[flags.command].run(flags)
            return status
    except ValueError as error:  # a `SpecError`, or a request that no object meets
        print(f"error: {error}", file=sys.stderr)
    except MemoryError:
        print("error: out of memory; ask for a smaller size", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2

"""Write a standalone sampler for each specification.

examples:
  specc compile specs/motzkin.cs                   writes specs/motzkin.py
  specc compile specs/*.cs -o generated
  specc compile specs/*.cs -o generated --check    exits 1 if a module is stale
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from specc import api
from specc.cli.options import add_directive_flags, options_of
from specc.cli.outputs import (
    check_replaceable,
    staleness,
    targets_for,
    write_atomically,
)
from specc.errors import SpecError
from specc.runtime.script import write_lines


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("specs", metavar="SPEC", type=Path, nargs="+")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE_OR_DIR",
        help="a .py file, a folder, or - to print (default: beside the specification)",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing; exit 1 if a module is stale",
    )
    add_directive_flags(parser)


def run(flags: Namespace) -> int:
    options = options_of(flags)
    if flags.output == "-":
        if flags.check or flags.specs[1:]:
            remedy = "give -o a file or a folder"
            raise SpecError("-o - prints one module, and checks none", remedy=remedy)
        write_lines([api.compile(flags.specs[0], **options).removesuffix("\n")])
        return 0

    # Nothing is written until every specification has compiled.
    targets = targets_for(flags.specs, flags.output)
    modules = {target: api.compile(spec, **options) for target, spec in targets.items()}
    stale = {t: why for t, text in modules.items() if (why := staleness(t, text))}
    if flags.check:
        for target, reason in stale.items():
            print(f"{target} is stale: {reason}", file=sys.stderr)
        if stale:
            print("help: run the same command without --check", file=sys.stderr)
        return int(bool(stale))
    for target in stale:
        check_replaceable(target)
    for target in modules:
        if target in stale:
            write_atomically(target, modules[target])
        print(
            f"wrote {target}" if target in stale else f"{target} is up to date",
            file=sys.stderr,
        )
    return 0

"""Print the exact number of objects of each size.

examples:
  specc count specs/motzkin.cs -n 10
  specc count specs/motzkin.cs -n 1000 --json
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from specc import api
from specc.cli.options import add_directive_flags, options_of
from specc.model.script import whole_number, write_lines
from specc.model.walks import scalar_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a specification file")
    parser.add_argument(
        "-n", type=whole_number, default=20, help="the largest size (default: 20)"
    )
    parser.add_argument("--json", action="store_true", help="print one array")
    add_directive_flags(parser)


def run(flags: Namespace) -> int:
    counts = map(scalar_json, api.count(flags.spec, flags.n, **options_of(flags)))
    if flags.json:
        write_lines([f"[{', '.join(counts)}]"])
    else:
        write_lines(f"{size}\t{count}" for size, count in enumerate(counts))
    return 0

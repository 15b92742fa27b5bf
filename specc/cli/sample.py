"""Print random objects, one on each line.

examples:
  specc sample specs/motzkin.cs --size 1000
  specc sample specs/arithmetic.cs --size 30 -n 5 --seed 1 --format text
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from specc import api
from specc.cli.options import add_directive_flags, options_of
from specc.runtime.script import (
    FORMATS,
    add_sampling_flags,
    sampling_arguments,
    write_lines,
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", type=Path)
    add_sampling_flags(parser)
    add_directive_flags(parser, sizes=False)


def run(flags: Namespace) -> int:
    module = api.load(flags.spec, **options_of(flags))
    drawn = module.samples(flags.count, **sampling_arguments(flags))
    write_lines(map(FORMATS[flags.format], drawn))
    return 0

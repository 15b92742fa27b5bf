"""Print every object of a size, once each.

examples:
  specc list specs/motzkin.cs --size 5
  specc list specs/dyck.cs --size 0..8 --format text
  specc list specs/arithmetic.cs --size 1..5 --format text --out-dir corpus
  specc list specs/polya.cs --size 1000 --format graph | head -3
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from specc import api
from specc.cli.formats import formatted, write_objects
from specc.cli.options import add_directive_flags, options_of
from specc.listing.samples import listed, sizes_to_list
from specc.runtime.interface.script import size_flag


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("spec", metavar="SPEC", type=Path, help="a specification file")
    add(
        "--size",
        metavar="N",
        dest="sizes",
        type=size_flag,
        required=True,
        help="a size, or a range: LO..HI",
    )
    add("--format", choices=["json", "text", "csv", "graph"], default="json")
    add("-0", dest="null", action="store_true", help="end each with NUL, not a newline")
    add("--out-dir", metavar="DIR", type=Path, help="write each to a new file in DIR")
    add_directive_flags(parser, sizes=False)
    parser.set_defaults(size=None, tolerance=None, count=0)


def run(flags: Namespace) -> int:
    from specc.codegen.viewer import viewer_for

    system = api.system_of(flags.spec, options_of(flags))
    sizes = sizes_to_list(system, flags.sizes)
    module = viewer_for(system)
    objects = partial(listed, system, module, sizes)
    keys = list(module.counts_of(""))
    lines = formatted(lambda *_, **__: objects(), ({}, flags.format, keys), 0, 0)
    write_objects(lines, flags, keys)
    return 0

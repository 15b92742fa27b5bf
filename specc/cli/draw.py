"""Draw a picture of a random object, as SVG or for Graphviz.

examples:
  specc draw specs/motzkin.cs --size 10000 -o tree.svg
  specc draw specs/mappings.cs --size 50 --seed 1 -o mapping.dot
  specc draw specs/arithmetic.cs --style tree -o syntax.svg
  specc draw specs/dyck.cs --step '(=1' --step ')=-1' -o path.svg
"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from specc import api
from specc.cli.options import add_directive_flags, assignment, options_of
from specc.cli.outputs import write_atomically
from specc.cli.terminal import say
from specc.codegen.modules import module_from
from specc.draw import STYLES
from specc.draw.artist import Artist
from specc.errors import SpecError
from specc.runtime.script import sampling_arguments, seed_from, write_lines

DOT = (".dot", ".gv")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("spec", metavar="SPEC", type=Path, help="a specification file")
    add(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="a .svg or .dot file, or - to print SVG",
    )
    add("--size", metavar="N", help="the size to aim for")
    add("--tolerance", metavar="T", help="0.1 allows sizes within 10%% of it")
    add("--slack", metavar="D", help="how far @frequency counts may stray: D, or E,A")
    add(
        "--seed",
        metavar="S",
        type=seed_from,
        help="draws the object that `specc sample` would print",
    )
    add(
        "--style",
        choices=STYLES,
        default="auto",
        help="the kind of picture (default: the one that suits the grammar)",
    )
    add(
        "--step",
        metavar="NAME=[DX,]DY",
        type=assignment,
        action="append",
        help="a letter's step in a lattice path; DX is 1 if left out",
    )
    add_directive_flags(parser, sizes=False)


def run(flags: Namespace) -> int:
    target, options = Path(flags.output), options_of(flags)
    graph = target.suffix.lower() in DOT
    if flags.output != "-":
        check_target(target, flags.spec)
    if graph and flags.step:
        raise SpecError("DOT cannot hold a lattice path", remedy="give -o a .svg file")

    system = api.system_of(flags.spec, options)
    artist = Artist(system, flags.style, dict(flags.step or ()))
    module = module_from(api.source_for(system, options))
    (sample,) = module.samples(1, **sampling_arguments(flags))
    picture = artist.dot(sample.value) if graph else artist.svg(sample.value)
    if flags.output == "-":
        write_lines([picture.removesuffix("\n")])
    else:
        write_atomically(target, picture)
        say(f"wrote {target}")
    return 0


def check_target(target: Path, spec: Path) -> None:
    if target.suffix.lower() not in (".svg", *DOT):
        remedy = "end its name in .svg, or in .dot for Graphviz"
        raise SpecError(f"specc cannot draw to {target}", remedy=remedy)
    remedy = "choose another path with -o"
    if os.path.exists(target) and not os.path.isfile(target):
        raise SpecError(f"{target} exists, and is not a file", remedy=remedy)
    if os.path.realpath(target) == os.path.realpath(spec):
        raise SpecError(f"{target} is the specification itself", remedy=remedy)

"""Print random objects, one on each line.

examples:
  specc sample specs/motzkin.cs --size 1000
  specc sample specs/arithmetic.cs --size 30 -n 5 --seed 1 --format text
  specc sample specs/rna.cs -n 1e6 --format csv --jobs 4 > counts.csv
  specc sample specs/rna.cs -n 1e8 --scheduler tcp://127.0.0.1:8786 > rna.jsonl
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from specc import api
from specc.cli.options import add_directive_flags, options_of
from specc.codegen.modules import module_from
from specc.errors import SpecError
from specc.model.script import Printout, add_sampling_flags


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a specification file")
    add_sampling_flags(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address"
    )
    add_directive_flags(parser, sizes=False)


def samples_from(source: str, *arguments: Any, **keywords: Any) -> Any:
    """A module's `samples`, in a form that can be sent to a new process."""
    return module_from(source).samples(*arguments, **keywords)


def run(flags: Namespace) -> int:
    if flags.scheduler is not None and flags.jobs > 1:
        cause = "--jobs and --scheduler cannot be used together"
        raise SpecError(cause, remedy="leave out --jobs: all of the cluster is used")
    source = api.compile(flags.spec, **options_of(flags))
    sampler = module_from(source).SAMPLER
    printout = Printout(partial(samples_from, source), sampler, flags)
    if flags.scheduler is not None and printout.splits():
        from specc.cli.cluster import cluster_at

        with cluster_at(flags.scheduler, source, printout) as workers:
            printout.write(workers)
    else:
        printout.write_with_jobs(flags.jobs)
    return 0

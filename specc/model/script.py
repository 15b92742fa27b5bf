"""A generated module as a script. `specc sample` runs the same code."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from random import SystemRandom
from typing import Any

from specc.model.jobs import LocalWorkers, Portion, Workforce, portion_of, shared_out
from specc.model.output import line_bytes, standard_output, write_batch
from specc.model.sample import Sample
from specc.model.sizes import as_fraction
from specc.model.walks import scalar_json

Samples = Callable[..., Iterable[Sample]]  # a module's `samples`

FORMATS: dict[str, Callable[[Sample], str]] = {
    "json": lambda sample: sample.to_json(),
    "text": lambda sample: sample.text,
    "csv": lambda s: ",".join(map(scalar_json, [s.size, *s.counts.values()])),
}


def csv_header(keys: Iterable[str]) -> str:
    def field(key: str) -> str:
        plain = key and not set(key) & set(', "\r\n')
        return key if plain else '"' + key.replace('"', '""') + '"'

    return ",".join(
        ["size", *[field("counts.size" if k == "size" else k) for k in keys]]
    )


def whole_number(text: str, least: int = 0) -> int:
    """A flag's value, such as 1000 or 1e6."""
    with suppress(ValueError):
        number = as_fraction(text, "it")
        if number.denominator == 1 and least <= number < 10**100:
            return int(number)
    raise ArgumentTypeError(f"give a whole number, {least} or more, not {text!r}")


def add_sampling_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--size", metavar="N", help="the size to aim for")
    add("--tolerance", metavar="T", help="0.1 allows sizes within 10%% of it")
    add("--slack", metavar="D", help="how far @frequency counts may stray: D, or E,A")
    add("-n", "--count", type=whole_number, default=1, help="how many (default: 1)")
    add(
        "--seed",
        metavar="S",
        help="a number or a word that makes the output repeatable",
    )
    add("--format", choices=FORMATS, default="json", help="(default: json)")
    jobs = partial(whole_number, least=1)
    add("-j", "--jobs", metavar="J", type=jobs, default=1, help="use J processes")


def seed_from(text: str) -> int | str:
    """`--seed 1` means `seed=1`, and not `seed="1"`."""
    return int(text) if text.removeprefix("-").isdecimal() else text


def sampling_arguments(flags: Namespace) -> dict[str, Any]:
    """The keywords for `samples` that the flags give."""
    given = {name: getattr(flags, name) for name in ("size", "tolerance", "slack")}
    if flags.seed is not None:
        given["seed"] = seed_from(flags.seed)
    if flags.slack is not None and "," in flags.slack:
        given["slack"] = flags.slack.split(",")
    return {name: value for name, value in given.items() if value is not None}


def write_lines(lines: Iterable[str]) -> None:
    """Print in UTF-8, and stop quietly if the reader does."""
    with standard_output() as out:
        out.writelines(map(line_bytes, lines))


def printed_items(
    samples: Samples, format: str, arguments: dict[str, Any], items: range
) -> Iterator[bytes]:
    drawn = samples(items.stop - items.start, start=items.start, **arguments)
    return map(line_bytes, map(FORMATS[format], drawn))


def draw_portion(
    samples: Samples, format: str, arguments: dict[str, Any], items: range
) -> Portion:
    return portion_of(printed_items(samples, format, arguments, items))


class Printout:
    """The batch that the flags ask of a module. Making one checks the request."""

    def __init__(self, samples: Samples, sampler: Any, flags: Namespace) -> None:
        self.samples, self.sampler = samples, sampler
        self.count, self.format = flags.count, flags.format
        self.arguments = sampling_arguments(flags)
        self.arguments.setdefault("seed", SystemRandom().getrandbits(128))
        samples(0, **self.arguments)

    def splits(self) -> bool:
        """Whether workers can share the batch. If not, this says why."""
        methods = self.sampler.method, getattr(self.sampler.method, "method", None)
        pooled = any(type(method).__name__ == "Birthday" for method in methods)
        if pooled:
            cause = "@method birthday keeps its pools from one object to the next"
            print(f"warning: {cause}, so one process draws them all", file=sys.stderr)
        return not pooled

    def write(self, workers: Workforce | None = None) -> None:
        if self.format == "csv":
            write_lines([csv_header(self.sampler.grammar.keys)])
        if workers:
            write_batch(shared_out(workers, self.count), self.count)
        else:
            items = range(self.count)
            lines = printed_items(self.samples, self.format, self.arguments, items)
            write_batch(((1, line) for line in lines), self.count)

    def write_with_jobs(self, jobs: int) -> None:
        jobs = min(jobs, self.count, 4 * (os.cpu_count() or 1))
        if jobs > 1 and self.splits():
            task = partial(draw_portion, self.samples, self.format, self.arguments)
            with closing(LocalWorkers(task, jobs)) as workers:
                self.write(workers)
        else:
            self.write()


def run_script(samples: Samples, description: str) -> int:
    parser = ArgumentParser(description=description, allow_abbrev=False)
    add_sampling_flags(parser)
    flags = parser.parse_args()
    try:
        printout = Printout(samples, samples.__globals__["SAMPLER"], flags)
        printout.write_with_jobs(flags.jobs)
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    except MemoryError:
        parser.exit(2, "error: out of memory; ask for a smaller size\n")
    except KeyboardInterrupt:
        return 130
    return 0

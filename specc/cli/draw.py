"""Draw a picture of a random object."""

from argparse import ArgumentParser, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(flags: Namespace) -> int:
    raise NotImplementedError

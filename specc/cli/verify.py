"""Test a sampler against exact counts and means."""

from argparse import ArgumentParser, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(flags: Namespace) -> int:
    raise NotImplementedError

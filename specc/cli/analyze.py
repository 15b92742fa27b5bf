"""Describe a class: its generating function, singularity, sizes and growth."""

from argparse import ArgumentParser, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(flags: Namespace) -> int:
    raise NotImplementedError

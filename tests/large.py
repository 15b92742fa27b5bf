"""Compiling a small specification as if it had thousands of rules."""

from functools import cache
from unittest.mock import patch

import specc
from specc.oracle import structure


def as_large():
    return patch.multiple(structure, MOST_RULES=0, MOST_ENTANGLED=0)


@cache
def load_large(spec, **options):
    with as_large():
        return specc.load(spec, **options)

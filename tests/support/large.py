"""Compiling a small specification as if it had thousands of rules."""

from functools import cache
from unittest.mock import patch

import specc
from specc.oracle import structure


def as_large(tangled=True):
    """A `tangled` system is one that its module cannot solve for itself."""
    knots = -1 if tangled else structure.MOST_FEEDBACK
    return patch.multiple(structure, FEW_RULES=0, MOST_WORK=0, MOST_FEEDBACK=knots)


@cache
def load_large(spec, tangled=True, **options):
    with as_large(tangled):
        return specc.load(spec, **options)

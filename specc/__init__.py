"""Compiles a combinatorial specification into a standalone uniform random sampler.

>>> import specc
>>> specc.count("Tree = Z + Z * Tree * Tree", 7)
[0, 1, 0, 1, 0, 2, 0, 5]
>>> specc.load("Tree = Z + Z * Tree * Tree").sample(3).value
(1, 'Z', (0, 'Z'), (0, 'Z'))
"""

from specc.api import analyze, compile, count, load
from specc.errors import SpecError, SpecWarning
from specc.version import __version__

__all__ = [
    "SpecError",
    "SpecWarning",
    "__version__",
    "analyze",
    "compile",
    "count",
    "load",
]

"""Compiles a combinatorial specification into a standalone uniform random sampler.

>>> import specc
>>> specc.count("Tree = Z + Z * Tree * Tree", 7)
[0, 1, 0, 1, 0, 2, 0, 5]
>>> specc.load("Tree = Z + Z * Tree * Tree").sample(3).value
(1, 'Z', (0, 'Z'), (0, 'Z'))
"""

from specc.version import __version__

# Importing `typing` would delay the command's handling of Ctrl-C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from specc.api import analyze, compile, count, graph, load, objects
    from specc.errors import SpecError, SpecWarning

__all__ = [
    "SpecError",
    "SpecWarning",
    "__version__",
    "analyze",
    "compile",
    "count",
    "graph",
    "load",
    "objects",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The compiler is imported on first use."""
        if name not in __all__:
            raise AttributeError(f"module 'specc' has no attribute {name!r}")
        from specc import api, errors

        return getattr(errors if name.startswith("Spec") else api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

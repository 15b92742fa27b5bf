"""Keeping Jinja's compiled templates as Python keeps its compiled modules."""

from __future__ import annotations

import sys
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path
from pickle import UnpicklingError

import jinja2
from jinja2.bccache import Bucket

from specc.version import __version__


class CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """They go beside this file's own bytecode. Jinja checks each against its source.

    A template whose file cannot be read or written is just compiled again.
    """

    def __init__(self) -> None:
        own = Path(cache_from_source(__file__))
        versions = __version__, jinja2.__version__, sys.implementation.cache_tag
        super().__init__(str(own.parent), "-".join(["template-%s", *versions]))

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                super().dump_bytecode(bucket)

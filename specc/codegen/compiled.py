"""Keeping Jinja's compiled templates as Python keeps its compiled modules."""

from __future__ import annotations

import sys
from contextlib import suppress
from hashlib import sha256
from importlib.util import cache_from_source
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from specc.version import __version__


class CompiledTemplates(jinja2.BytecodeCache):
    """They go beside this file's own bytecode. Jinja checks each against its source.

    A file starts with the digest of the rest. If it is damaged or half written, or cannot
    be read or written, its template is just compiled again.
    """

    def __init__(self) -> None:
        self.folder = Path(cache_from_source(__file__)).parent

    def file_of(self, bucket: Bucket) -> Path:
        versions = __version__, jinja2.__version__, sys.implementation.cache_tag
        return self.folder / "-".join(["template", bucket.key, *versions])

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            stored = self.file_of(bucket).read_bytes()
            if stored == with_digest(code := stored[sha256().digest_size :]):
                bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            stored = with_digest(bucket.bytecode_to_string())
            with suppress(OSError):
                self.file_of(bucket).write_bytes(stored)


def with_digest(code: bytes) -> bytes:
    return sha256(code).digest() + code

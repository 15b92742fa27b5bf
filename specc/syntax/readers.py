"""Choosing a reader by the file's extension."""

from collections.abc import Callable
from pathlib import PurePath

from specc.errors import Source
from specc.syntax.cs import read_cs
from specc.syntax.source import Spec, source_of
from specc.syntax.tree import Document

READERS: dict[str, Callable[[Source], Document]] = {".cs": read_cs}


def read(spec: Spec) -> Document:
    source = source_of(spec)
    return READERS.get(PurePath(source.file or "").suffix.lower(), read_cs)(source)

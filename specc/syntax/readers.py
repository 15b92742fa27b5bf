"""Choosing a reader by the file's extension."""

from pathlib import PurePath

from specc.syntax.alg import AlgReader
from specc.syntax.arbogen import ArbogenReader
from specc.syntax.cs import CsReader
from specc.syntax.parsing import Reader
from specc.syntax.source import Spec, source_of
from specc.syntax.tree import Document

READERS: dict[str, type[Reader]] = {".spec": ArbogenReader, ".alg": AlgReader}


def read(spec: Spec) -> Document:
    source = source_of(spec)
    extension = PurePath(source.file or "").suffix.lower()
    return READERS.get(extension, CsReader)(source).read()

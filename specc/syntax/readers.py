"""Choosing a reader: by the format's name, or else by the file's extension."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import PurePath
from typing import Any

from specc.collector import collector_paused
from specc.errors import Source, Span, SpecError, suggestion
from specc.syntax.cs import CsReader
from specc.syntax.foreign.alg import AlgReader
from specc.syntax.foreign.arbogen import ArbogenReader
from specc.syntax.parsing import Reader
from specc.syntax.source import Spec, source_of
from specc.syntax.tree import Document

FORMATS = {
    **{".cs": "cs", ".spec": "arbogen", ".alg": "alg"},
    **{".lark": "lark", ".g4": "antlr", ".abnf": "abnf"},
}
READERS: dict[str, type[Reader]] = {
    "cs": CsReader,
    "arbogen": ArbogenReader,
    "alg": AlgReader,
}
READING = ("format", "tokens")  # the options that go no further than a reader
UNIVERSES = ("labelled", "labeled", "multiplicative")
LONGEST_GUESSED = 1 << 20  # characters, in a text that other readers are tried on


def read(spec: Spec, options: Mapping[str, Any] | None = None) -> Document:
    options = options or {}
    source, format = source_of(spec), options.get("format")
    if format is None:
        format = FORMATS.get(PurePath(source.file or "").suffix.lower(), "cs")
    elif format not in FORMATS.values():
        names = FORMATS.values()
        remedy = suggestion(str(format), names) or f"there are {', '.join(names)}"
        raise SpecError(f"there is no format {format}", remedy=remedy)
    if format not in READERS and any(map(options.get, UNIVERSES)):
        cause = "a grammar for a parser is neither labelled nor multiplicative"
        raise SpecError(cause, remedy="leave that option out")
    start, tokens = options.get("start"), patterns_of(options.get("tokens") or {})
    try:
        return read_as(format, source, None if start is None else str(start), tokens)
    except SpecError as error:
        if not error.span or not (other := other_format(source, format)):
            raise
        hint = f'this reads as {other}: pass --from {other}, or format="{other}"'
        remedy = f"{hint}; or else {error.remedy}" if error.remedy else hint
        raise SpecError(error.cause, error.span, remedy) from None


def read_as(
    format: str, source: Source, start: str | None, tokens: dict[str, str]
) -> Document:
    if format in READERS:
        if tokens:
            cause = "only a Lark, ANTLR or ABNF grammar has tokens to give texts to"
            raise SpecError(cause, remedy="write a Regex in their place")
        return READERS[format](source).read()
    from specc.syntax.grammars.lowering import document_of

    reader = import_module(f"specc.syntax.grammars.{format}")
    try:
        with collector_paused():
            return document_of(reader.read(source, start, tokens))
    except RecursionError:
        cause = "the patterns of this grammar's tokens are nested too deeply"
        raise SpecError(cause, Span(source, 0, 0), "flatten them") from None


def other_format(source: Source, failed: str) -> str | None:
    """A format in which the text has rules, and no mistake."""
    for format in FORMATS.values() if len(source.text) <= LONGEST_GUESSED else ():
        with suppress(SpecError):
            if format != failed and read_as(format, source, None, {}).rules:
                return format
    return None


def patterns_of(tokens: Any) -> dict[str, str]:
    """The option `tokens`, with a regular expression for each list of values."""
    if not tokens:
        return {}
    from specc.syntax.grammars.lowering import escaped

    def pattern(texts: Any) -> str:
        values = list(texts) if isinstance(texts, Iterable) else []
        if not (values and all(value and isinstance(value, str) for value in values)):
            remedy = 'pass tokens={"NAME": ["x", "y"], "NUMBER": "[0-9]{3}"}'
            raise SpecError("tokens maps names to patterns or to texts", remedy=remedy)
        if isinstance(texts, str):
            return texts
        values = sorted(values) if isinstance(texts, set | frozenset) else values
        return "|".join(f"({escaped(value)})" for value in values)

    pairs = tokens.items() if isinstance(tokens, Mapping) else [(None, None)]
    return {str(name): pattern(texts) for name, texts in pairs}

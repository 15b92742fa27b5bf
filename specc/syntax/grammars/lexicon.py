"""All that a module needs to know of a lexer, to write texts that it reads back.

A token has a *kind*, which is what the parser sees. A lexer with modes may have several
*ways* to make one kind. A *check* says where a token of some way ends in a text.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from specc.runtime.tokens import Check, Row, Shape


class Way(NamedTuple):
    """A rule of the lexer. `kind` is None if the parser never sees its tokens."""

    name: str
    kind: str | None
    example: str  # a text that passes the check
    check: Check
    shape: Shape | None = None  # None if the example is its only text
    mode: int = 0
    moves: tuple[int, ...] = ()  # what it does to the stack of modes


class Indentation(NamedTuple):
    """The kinds that lay out blocks, and the text of one level."""

    newline: str
    indent: str
    dedent: str
    unit: str


@dataclass
class Lexicon:
    """The checks refer to `rows` if the longest match wins, and else to `patterns`."""

    ways: list[Way] = field(default_factory=list)
    patterns: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)  # which `rows` leave out
    caseless: list[str] = field(default_factory=list)  # likewise, in lower case
    indentation: Indentation | None = None

"""All that a module needs to know of a lexer, to write texts that it reads back.

A token has a *kind*, which is what the parser sees. A lexer with modes may have several
*ways* to make one kind. A *check* says where a token of some way ends in a text.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from specc.runtime.tokens import (
    LexerRow,
    TokenCheck,
    TokenShape,
    by_character,
    first_match,
    longest_match,
)

POP = -1  # among the moves of a way; any other is the mode to push
SPACES = (" ", "\n", "\t", "\r\n", "\f")  # the ignored texts to prefer, in order
MOST_GAPS = 3  # to try after a token


class Way(NamedTuple):
    """A rule of the lexer. `kind` is None if the parser never sees its tokens."""

    name: str
    kind: str | None
    example: str  # a text that passes the check
    check: TokenCheck
    shape: TokenShape | None = None  # None for a literal, whose example is its text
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
    """Where the longest match wins, there are `rows`, and a check is a first state, a
    label, and the characters that always and that sometimes prolong the token. Where the
    first match wins, it is a pattern and that of its rivals.

    Each ignored text has a way of its own.
    """

    ways: list[Way] = field(default_factory=list)
    rows: list[LexerRow] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)  # which `rows` leave out
    caseless: list[str] = field(default_factory=list)  # likewise, in lower case
    indentation: Indentation | None = None

    @cached_property
    def automaton(self) -> list[LexerRow]:
        return by_character(self.rows)

    def end(self, check: TokenCheck, text: str) -> int:
        if self.rows:
            return longest_match(self.automaton, check[0], check[1], text)
        return first_match(check[0], check[1], text)

    def literals(self) -> dict[str | None, str]:
        """The text of each kind that has only one."""
        texts = defaultdict(set)
        for way in self.ways:
            texts[way.kind].add(way.example if way.shape is None else "")
        single = {kind: min(found) for kind, found in texts.items() if len(found) == 1}
        return {kind: text for kind, text in single.items() if text}

    def gaps(self, mode: int) -> list[Way]:
        """The ignored texts that can separate tokens, the plainest first."""

        def rank(way: Way) -> int:
            text = way.example
            return SPACES.index(text) if text in SPACES else len(SPACES) + len(text)

        ways = (w for w in self.ways if not (w.kind or w.moves) and w.mode == mode)
        return sorted(ways, key=rank)[:MOST_GAPS]

    def swallowed(self) -> dict[str | None, set[str | None]]:
        """For each kind that spaces do not end, the signs that it would take in."""
        found = defaultdict(set)
        signs = [w for w in self.ways if w.kind and w.shape is None]
        signs = [w for w in signs if w.example and not w.example[0].isalnum()]
        for way in self.ways:
            if not way.kind or way.shape is None or way.moves or not way.example:
                continue
            word, gaps = way.example, [gap.example for gap in self.gaps(way.mode)]
            for sign in signs if gaps else ():
                texts = (word + gap + sign.example for gap in ["", *gaps])
                if all(self.end(way.check, text) > len(word) for text in texts):
                    found[way.kind].add(sign.kind)
        return found

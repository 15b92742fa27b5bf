"""Writing the tokens of a grammar so that its lexer reads them back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

# What a token's texts are drawn from: a text itself, ("any", characters), ("or", shapes...),
# ("all", shapes...), or ("loop", shape, least turns, most further turns, chance of each).
TokenShape = Any

# What the lexer's test of a token needs to know of it.
TokenCheck = tuple[Any, ...]

# A state of a lexer's automaton: the token that ends there or -1, and where characters lead.
LexerRow = tuple[int, dict[str, int]]

# A token's text and its way, and the ignored texts that may be next to it with their ways.
SpelledToken = tuple[str, int, Sequence[tuple[str, int]]]

# Marks among the parts of a choice: the place of another choice, and of any number of them.
ONE_CHOICE = -1
MANY_CHOICES = -2

# After so many texts that the lexer would misread, a token takes one known to be good.
TOKEN_TRIES = 30

# How much of the text after a token is searched for a longer match.
LOOKAHEAD = 1000

# It stands for the end of the input, and is in no token.
END_OF_INPUT = "\udfff"


def tokens_in(choices: str, parts: dict[str, tuple[int, ...]], end: str) -> list[int]:
    """The kinds of the tokens, in order. `parts` has those of each choice, last first."""
    kinds: list[int] = []
    pending = [ONE_CHOICE, ONE_CHOICE]
    for code in choices:
        if pending[-1] == ONE_CHOICE or code == end:
            pending.pop()
        pending += parts[code]
        while pending[-1] >= 0:
            kinds.append(pending.pop())
    return kinds


def spelled(random: Callable[[], float], shape: TokenShape) -> str:
    """A random text of a shape. Each alternative and each character is as likely."""
    if isinstance(shape, str):
        return shape
    form, text = shape[0], ""
    if form == "any":
        letters: str = shape[1]
        return letters[int(random() * len(letters))]
    if form == "or":
        return spelled(random, shape[1 + int(random() * (len(shape) - 1))])
    if form == "all":
        for part in shape[1:]:
            text += spelled(random, part)
        return text
    _, part, turns, more, chance = shape
    while more and random() < chance:
        turns, more = turns + 1, more - 1
    for _ in range(turns):
        text += spelled(random, part)
    return text


def by_character(rows: Iterable[LexerRow]) -> list[LexerRow]:
    """The rows with one entry for each character."""
    return [
        (label, {letter: moves[letters] for letters in moves for letter in letters})
        for label, moves in rows
    ]


def longest_match(rows: list[LexerRow], state: int, label: int, text: str) -> int:
    """The length of the longest token that begins the text; -1 unless it has this label."""
    found, length, moves = -1, 0, rows[state][1]
    for place, letter in enumerate(text, 1):
        if letter not in moves:
            break
        ending, moves = rows[moves[letter]]
        if ending >= 0:
            found, length = ending, place
    return length if found == label else -1


@cache
def matcher(pattern: str) -> Callable[[str], re.Match[str] | None]:
    return re.compile(pattern).match


def first_match(own: str, rivals: str, text: str) -> int:
    """The length of a pattern's match; -1 if there is none, or if a rival goes first."""
    found = matcher(own)(text)
    return found.end() if found and not matcher(rivals)(text) else -1


def separated(
    tokens: Sequence[SpelledToken],
    stands: Callable[[int, str, str], bool],
    tail: str,
) -> str:
    """The tokens in a row, with ignored text after each that would not end without it.

    Going backwards, all that follows a token is known when `stands` tests it.
    """
    pieces = []
    for word, way, gaps in reversed(tokens):
        piece = word
        if word and not stands(way, word, tail):
            for gap, gap_way in gaps:
                if stands(gap_way, gap, tail) and stands(way, word, gap + tail):
                    piece += gap
                    break
        pieces.append(piece)
        tail = piece + tail[:LOOKAHEAD]
    return "".join(reversed(pieces))


def can_follow(own: str, before: str, word: str) -> bool:
    """Whether a pattern that looks behind itself matches a word after this text."""
    return bool(re.compile(own).match(before + word, len(before)))


def set_off(
    tokens: Sequence[SpelledToken],
    patterns: dict[int, str],
) -> list[SpelledToken]:
    """The tokens, with an ignored one before each whose pattern cannot match without it."""
    found: list[SpelledToken] = []
    before = ""
    for word, way, gaps in tokens:
        if way in patterns and not can_follow(patterns[way], before, word):
            for gap, gap_way in gaps:
                if can_follow(patterns[way], before + gap, word):
                    found.append((gap, gap_way, ()))
                    before += gap
                    break
        found.append((word, way, gaps))
        before = before[-LOOKAHEAD:] + word
    return found


def indent_lines(
    kinds: list[int], words: list[str], layout: tuple[int, int, int], unit: str
) -> None:
    """End each newline token with the indentation of the line that it begins."""
    newline, indent, dedent = layout
    depth, last = 0, None
    for place, kind in enumerate(kinds):
        depth += (kind == indent) - (kind == dedent)
        if kind == newline:
            last = place
        elif kind not in layout:
            last = None
        if last is not None:
            words[last] = words[last].rstrip(" \t") + unit * depth


def through_modes(
    kinds: list[int],
    routes: list[dict[int, list[tuple[int, ...]]]],
    moves: dict[int, tuple[int, ...]],
    pick: Callable[[int, list[tuple[int, ...]]], tuple[int, ...]],
) -> list[list[tuple[int, int]]]:
    """The route that a lexer with modes takes to each token, and its mode after each way.

    A route to a kind is one way, or an ignored one that changes the mode and then another.
    A move pushes a mode, or pops one if it is negative.
    """
    modes = [0]
    taken: list[list[tuple[int, int]]] = [[] for _ in kinds]
    for place, kind in enumerate(kinds):
        usable = (mode[kind] for mode in [routes[modes[-1]], *routes] if kind in mode)
        for way in pick(place, next(usable)):
            for move in moves.get(way, ()):
                if move >= 0:
                    modes.append(move)
                else:
                    del modes[-1:]
            modes = modes or [0]
            taken[place].append((way, modes[-1]))
    return taken

"""From a pattern to its term.

The parser is the one behind `re`, so the syntax is Python's own to the letter.
"""

from __future__ import annotations

import re
import warnings
from importlib import import_module
from math import inf
from typing import Any

from specc.errors import Span, SpecError, SpecWarning
from specc.ir.regex.classes import class_of, letters_of, matching
from specc.ir.regex.terms import (
    EMPTY,
    NOTHING,
    Look,
    Term,
    concatenation,
    either,
    letter,
    repeat,
)
from specc.runtime.words.letters import Ranges
from specc.syntax import tree
from specc.syntax.ranges import merged

PARSER = import_module("re._parser")

REFUSED = {  # by the parser's name: ours, and what it looks like
    "GROUPREF": ("a back-reference", r"\\[1-9]|\(\?P="),
    "GROUPREF_EXISTS": ("a conditional group", r"\(\?\("),
    "ATOMIC_GROUP": ("an atomic group", r"\(\?>"),
    "POSSESSIVE_REPEAT": ("a possessive quantifier", r"[*+?}]\+"),
}
ANCHORS = {  # each as lookaround
    "AT_BEGINNING": r"(?<![\s\S])",
    "AT_BEGINNING_STRING": r"(?<![\s\S])",
    "AT_END": r"(?=\n?(?![\s\S]))",
    "AT_END_STRING": r"(?![\s\S])",
    "AT_BOUNDARY": r"(?<=\w)(?!\w)|(?<!\w)(?=\w)",
    "AT_NON_BOUNDARY": r"(?<=\w)(?=\w)|(?<!\w)(?!\w)",
}
MULTILINE_ANCHORS = {"AT_BEGINNING": r"(?<![^\n])", "AT_END": r"(?![^\n])"}
if not re.fullmatch(r"\B", ""):  # as before Python 3.14
    ANCHORS["AT_NON_BOUNDARY"] += r"(?:(?<=[\s\S])|(?=[\s\S]))"


class Reader:
    """Reads the parser's lists of (operation, argument), in two passes if need be.

    A class that is drawn from has few letters, such as printable ASCII for `.`. One in
    a lookaround must judge any letter that is drawn, so it waits for that `alphabet`.
    """

    def __init__(self, pattern: tree.Literal) -> None:
        self.pattern = pattern
        self.warnings: list[SpecWarning] = []
        self.drawn: dict[tuple[str, int], Ranges] = {}
        self.alphabet: Ranges | None = None
        self.looks = False

    def term(self) -> Term:
        parsed = self.parse()
        found = self.sequence(parsed, parsed.state.flags, first=True, last=True)
        if self.looks:
            self.alphabet = merged(ends for own in self.drawn.values() for ends in own)
            found = self.sequence(parsed, parsed.state.flags, first=True, last=True)
        return found

    def parse(self) -> Any:
        text = self.pattern.text
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                parsed = PARSER.parse(text)
                self.warnings = [self.warning(str(w.message)) for w in caught or ()]
                if "(?<" in text:  # The width of a lookbehind is checked this late.
                    re.compile(text)
            return parsed
        except re.error as error:
            place = error.pos if error.pos is not None else max(text.find("(?<"), 0)
            cause, span = error.msg, self.span(place, 1)
        except (OverflowError, ValueError) as error:
            cause, span = str(error), self.pattern.span
        remedy = "the syntax is that of Python's re; put \\ before a special character"
        raise SpecError(f"this pattern cannot be read: {cause}", span, remedy)

    def warning(self, message: str) -> SpecWarning:
        said, _, place = message.partition(" at position ")
        span = self.span(int(place), 1) if place.isdigit() else self.pattern.span
        remedy = "put \\ before the character, if it is meant as itself"
        if "[:" in self.pattern.text:
            remedy = "re has no classes such as [:alpha:]; write [A-Za-z]"
        return SpecWarning(f"Python's re warns: {said.lower()}", span, remedy)

    def span(self, at: int, length: int) -> Span:
        whole = self.pattern.span
        if whole.text[1:-1] != self.pattern.text:  # Another format spells it otherwise.
            return whole
        return Span(whole.source, whole.start + 1 + at, whole.start + 1 + at + length)

    def refusal(self, kind: str) -> SpecError:
        name, looks = REFUSED.get(kind, (kind.lower(), "^"))
        found = re.search(looks, self.pattern.text)
        return SpecError(
            f"a Regex cannot have {name}",
            self.span(found.start(), len(found[0])) if found else self.pattern.span,
            "write it with characters, classes, groups, |, *, +, ?, {m,n} and lookaround",
        )

    def sequence(
        self,
        items: Any,
        flags: int,
        first: bool = False,
        last: bool = False,
        looking: bool = False,
    ) -> Term:
        """`first` and `last` say whether it begins and ends the whole string."""
        parts = []
        for place, (operation, argument) in enumerate(items, 1):
            at = first and place == 1, last and place == len(items), looking
            parts.append(self.item(operation.name, argument, flags, *at))
        return concatenation(parts)

    def item(
        self,
        operation: str,
        argument: Any,
        flags: int,
        first: bool,
        last: bool,
        looking: bool,
    ) -> Term:
        at = first, last, looking
        match operation:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                source, named = class_of(operation, argument, flags)
                if looking:
                    return letter(matching(source, flags, self.alphabet or ()))
                if (source, flags) not in self.drawn:
                    self.drawn[source, flags] = letters_of(source, named, flags)
                return letter(self.drawn[source, flags])
            case "BRANCH":
                return either([self.sequence(b, flags, *at) for b in argument[1]])
            case "SUBPATTERN":
                _, on, off, items = argument
                flags = flags & ~re.ASCII if on & re.UNICODE else flags
                return self.sequence(items, (flags | on) & ~off, *at)
            case "MAX_REPEAT" | "MIN_REPEAT":
                lo, hi, items = argument
                once = hi == 1
                item = self.sequence(items, flags, first & once, last & once, looking)
                return repeat(item, lo, inf if hi == PARSER.MAXREPEAT else hi)
            case "AT":
                name = argument.name
                if (first and "BEGINNING" in name) or (last and "END" in name):
                    return EMPTY
                lines = MULTILINE_ANCHORS if flags & re.MULTILINE else {}
                items = PARSER.parse((ANCHORS | lines)[name])
                return self.sequence(items, flags & re.ASCII)
            case "ASSERT" | "ASSERT_NOT":
                self.looks = True
                body = self.sequence(argument[1], flags, looking=True)
                return Look((body,), argument[0] < 0, operation == "ASSERT")
            case "FAILURE":
                return NOTHING
        raise self.refusal(operation)

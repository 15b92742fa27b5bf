"""From a regular expression to its minimal automaton.

The parser is the one behind `re`, so the syntax is Python's own to the letter.
"""

from __future__ import annotations

import re
import string
import warnings
from importlib import import_module
from typing import Any, NamedTuple

from specc.errors import Span, SpecError
from specc.ir.automata import (
    END,
    MOST_STATES,
    START,
    Nondeterministic,
    State,
    TooLargeError,
)
from specc.syntax import tree

PARSER = import_module("re._parser")

MOST_LETTERS = 25_000  # in one class of characters
PRINTABLE = "".join(map(chr, range(0x20, 0x7F)))  # what `.` and negations choose from
CATEGORIES = {
    "CATEGORY_DIGIT": r"\d",
    "CATEGORY_NOT_DIGIT": r"\D",
    "CATEGORY_SPACE": r"\s",
    "CATEGORY_NOT_SPACE": r"\S",
    "CATEGORY_WORD": r"\w",
    "CATEGORY_NOT_WORD": r"\W",
}
REFUSED = {  # by the parser's name: ours, and what it looks like
    "GROUPREF": ("a back-reference", r"\\[1-9]|\(\?P="),
    "GROUPREF_EXISTS": ("a conditional group", r"\(\?\("),
    "AHEAD": ("a lookahead", r"\(\?[=!]"),
    "FAILURE": ("a lookahead or lookbehind", r"\(\?<?!"),
    "BEHIND": ("a lookbehind", r"\(\?<[=!]"),
    "ATOMIC_GROUP": ("an atomic group", r"\(\?>"),
    "POSSESSIVE_REPEAT": ("a possessive quantifier", r"[*+?}]\+"),
    "AT_BOUNDARY": ("a word boundary", r"\\b"),
    "AT_NON_BOUNDARY": ("a word boundary", r"\\B"),
    "AT_BEGINNING": ("an anchor away from its start", r"(?<=[^\[\\])\^"),
    "AT_BEGINNING_STRING": ("an anchor away from its start", r"(?<=.)\\A"),
    "AT_END": ("an anchor away from its end", r"(?<!\\)\$"),
    "AT_END_STRING": ("an anchor away from its end", r"\\[Zz]"),
}


class Stretch(NamedTuple):
    """Where a part of the pattern goes: between two states, under these flags.

    It adds no move into `source` or out of `target`, so others may share them.
    """

    source: int
    target: int
    flags: int
    first: bool  # whether it begins the whole pattern
    last: bool


def automaton_of(pattern: tree.Literal) -> list[State]:
    """The states that lead to a match. The first is the initial one."""
    try:
        states = Construction(pattern).run().minimal()
    except TooLargeError:
        cause = (
            "this pattern's automaton is too large: "
            f"the limit is {MOST_STATES} states, and fewer if each is intricate"
        )
        remedy = "use smaller counts in {m,n}, above all after a * or a +"
        raise SpecError(cause, pattern.span, remedy) from None
    if not states:
        remedy = "a negated class chooses among printable ASCII; list other characters"
        raise SpecError("this pattern matches no string", pattern.span, remedy)
    return states


class Construction:
    """Thompson's construction, from the parser's lists of (operation, argument)."""

    def __init__(self, pattern: tree.Literal) -> None:
        self.pattern = pattern
        self.automaton = Nondeterministic()
        self.todo: list[tuple[Any, Stretch]] = []
        self.classes: dict[tuple[Any, ...], str] = {}

    def run(self) -> Nondeterministic:
        parsed = self.parse()
        self.todo.append((parsed, Stretch(START, END, parsed.state.flags, True, True)))
        while self.todo:
            self.sequence(*self.todo.pop())
        return self.automaton

    def parse(self) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return PARSER.parse(self.pattern.text)
        except re.error as error:
            cause, span = error.msg, self.span(error.pos or 0, 1)
        except (OverflowError, ValueError) as error:
            cause, span = str(error), self.pattern.span
        except RecursionError:
            cause, span = "its groups are nested too deeply", self.pattern.span
        remedy = "the syntax is that of Python's re; put \\ before a special character"
        raise SpecError(f"this pattern cannot be read: {cause}", span, remedy)

    def span(self, at: int, length: int) -> Span:
        start = self.pattern.span.start + 1 + at
        return Span(self.pattern.span.source, start, start + length)

    def refusal(self, kind: str) -> SpecError:
        name, looks = REFUSED.get(kind, (kind.lower(), "^"))
        found = re.search(looks, self.pattern.text)
        return SpecError(
            f"a Regex cannot have {name}",
            self.span(found.start(), len(found[0])) if found else self.pattern.span,
            "write it with characters, classes, groups, |, *, +, ? and {m,n}",
        )

    def sequence(self, items: Any, whole: Stretch) -> None:
        state = whole.source
        for place, (operation, argument) in enumerate(items, 1):
            first, last = whole.first and place == 1, whole.last and place == len(items)
            part = Stretch(state, self.automaton.state(), whole.flags, first, last)
            self.item(operation.name, argument, part)
            state = part.target
        self.skip(state, whole.target)

    def skip(self, source: int, target: int) -> None:
        self.automaton.spend(1)
        self.automaton.skips[source].append(target)

    def item(self, operation: str, argument: Any, at: Stretch) -> None:
        match operation:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                key = operation, str(argument), at.flags
                if key not in self.classes:
                    self.classes[key] = self.letters(operation, argument, at.flags)
                    self.automaton.spend(4 * len(self.classes[key]))
                self.automaton.moves[at.source].append((self.classes[key], at.target))
            case "BRANCH":
                self.todo += [(branch, at) for branch in argument[1]]
            case "SUBPATTERN":
                _, on, off, items = argument
                flags = at.flags & ~re.ASCII if on & re.UNICODE else at.flags
                self.todo.append((items, at._replace(flags=(flags | on) & ~off)))
            case "MAX_REPEAT" | "MIN_REPEAT":
                self.repeat(at, *argument)
            case "AT" if "BEGINNING" in argument.name and at.first:
                self.skip(at.source, at.target)
            case "AT" if "END" in argument.name and at.last:
                self.skip(at.source, at.target)
            case "AT":
                raise self.refusal(argument.name)
            case "ASSERT" | "ASSERT_NOT":
                raise self.refusal("AHEAD" if argument[0] > 0 else "BEHIND")
            case _:
                raise self.refusal(operation)

    def repeat(self, at: Stretch, lo: int, hi: int, items: Any) -> None:
        endless, state = hi == PARSER.MAXREPEAT, self.automaton.state()
        self.skip(at.source, state)
        before, once = state, hi == 1
        for count in range(max(lo, 1) if endless else hi):
            if count >= lo:
                self.skip(state, at.target)
            before, after = self.automaton.state(), self.automaton.state()
            copy = Stretch(before, after, at.flags, at.first and once, at.last and once)
            self.todo.append((items, copy))
            self.skip(state, before)
            state = after
        if endless:
            self.skip(state, before)
        self.skip(state, at.target)

    def letters(self, operation: str, argument: Any, flags: int) -> str:
        """Those that match, among printable ASCII and those that the item names."""
        if operation == "ANY":
            return "\n" * bool(flags & re.DOTALL) + PRINTABLE
        negated, members, named = operation == "NOT_LITERAL", [], ""
        for kind, value in argument if operation == "IN" else [("LITERAL", argument)]:
            if str(kind) == "NEGATE":
                negated = True
            elif str(kind) == "CATEGORY":
                members.append(CATEGORIES[value.name])
                named += string.whitespace * (members[-1] == r"\s")
            else:
                lo, hi = value if str(kind) == "RANGE" else (value, value)
                members.append(rf"\U{lo:08x}-\U{hi:08x}")
                if not negated:
                    named += "".join(map(chr, range(lo, hi + 1)))
            if len(named) > MOST_LETTERS:
                cause = f"a class here is over the limit of {MOST_LETTERS} characters"
                raise SpecError(cause, self.pattern.span, "use narrower ranges")
        named = "" if negated else named + named.lower() + named.upper()
        source = f"[{'^' * negated}{''.join(members)}]"
        matching = re.compile(source, flags & (re.IGNORECASE | re.ASCII))
        return "".join(sorted(set(matching.findall(PRINTABLE + named))))

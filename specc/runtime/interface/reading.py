"""Reading an object back, from its line of JSON or an old pickle, at any depth."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from typing import Any


def parsed_line(line: str | bytes) -> dict[str, Any]:
    """As `json.loads`, but at any depth, and with tuples for arrays."""
    text = line.decode() if isinstance(line, bytes) else str(line)
    frames: list[list[Any]] = [[""]]  # each with its opening bracket first
    ending = r'[\]}]|null|-?[0-9]+|"[^"\\]*(?:\\.[^"\\]*)*"'  # a bracket, or a scalar
    after = r"[,:](?!\s*(?:[\]}]|\Z))|(?=[\]}])|\Z"  # the punctuation that follows it
    at, token_at = 0, re.compile(rf"\s*(?:([\[{{])|({ending})\s*(?:{after}))").match
    while match := token_at(text, at):
        (opening, token), frame = match.groups(), frames[-1]
        if opening:
            frames.append([opening])
        elif token not in "]}":
            frame.append(json.loads(token) if token[0] in '"n' else int(Decimal(token)))
        elif frame[0] + token == "[]":
            frames[-2].append(tuple(frames.pop()[1:]))
        elif frame[0] + token == "{}" and set(map(type, frame[1::2])) <= {str}:
            frames[-2].append(dict(zip(frame[1::2], frames.pop()[2::2])))
        else:
            break
        at = match.end()
    whole = frames[0][1] if len(frames[0]) == 2 and not frames[1:] else None
    if text[at:] or not isinstance(whole, dict) or "value" not in whole:
        raise ValueError(f"character {at + 1}: expected JSON with a value and its size")
    return whole


def unflattened(flat: Sequence[Any]) -> Any:
    """A value as specc 0.1.0 pickled it, with `(k,)` for a tuple of k."""
    stack: list[Any] = []
    for item in reversed(flat):
        start = len(stack) - item[0] if isinstance(item, tuple) else len(stack)
        stack[start:] = [tuple(stack[start:]) if isinstance(item, tuple) else item]
    return stack[0]


def misfit(place: Any, expected: str) -> ValueError:
    """A place is () for the whole value, or else (the place around it, an index)."""
    steps = []
    while place:
        place, index = place
        steps.append(f"[{index}]")
    steps[20:-10] = [f"...({len(steps) - 30} more)..."] * (len(steps) > 30)
    return ValueError(f"value{''.join(reversed(steps))}: expected {expected}")


def lead_of(value: Any) -> Any:
    """What tells the cases of a union apart: a tag, or an atom's text."""
    lead = value[0] if isinstance(value, tuple) and value else value
    return lead if isinstance(lead, (str, int)) else None


def label_lead(value: Any) -> Any:
    return "Z" if isinstance(value, int) else lead_of(value)


def is_labelled(value: Any, text: str) -> bool:
    pair = text != "Z" and isinstance(value, tuple) and value[:-1] == (text,)
    return isinstance(value[1] if pair else value, int)


def is_balanced(
    value: Any, lead: Callable[[Any], Any], shares: dict[str, int], fewest: int
) -> bool:
    """Whether it is at least `fewest` turns, each with these shares of the letters."""
    if not isinstance(value, tuple):
        return False
    turns = max(len(value) // sum(shares.values()), fewest)
    wanted = {letter: share * turns for letter, share in shares.items() if turns}
    return Counter(map(lead, value)) == wanted


def has_twins(
    codes: list[str], edges: list[int], digest: Callable[[str], bytes]
) -> bool:
    """Whether two stretches between edges are the same object. Only equal lengths can be."""
    spans = list(zip(edges, edges[1:]))
    lengths = Counter(b - a for a, b in spans)
    keys = [digest("".join(codes[a:b])) for a, b in spans if lengths[b - a] > 1]
    return len(set(keys)) < len(keys)


def is_spelled_by(shapes: list[Any], start: int, text: Any) -> bool:
    """Whether a shape of letters gives this text, with no backtracking (Thompson 1968).

    A state is what is left to match: shapes, each with the items that a list has had.
    """

    @cache
    def after(states: frozenset[Any], letter: int) -> frozenset[Any]:
        found, seen, todo = set(), set(), list(states)
        while todo:
            state = todo.pop()
            if state and state not in seen:
                seen.add(state)
                (row, had), rest = state[0], state[1:]
                _, kind, _, what, inside, _ = shapes[row]
                parts = [(part, 0) for part in inside]
                if kind == "letter":
                    found.update([rest] * any(a <= letter <= b for a, b in what))
                elif kind == "either":
                    todo += [(part, *rest) for part in parts]
                elif kind == "list":
                    again = row, had + 1 if what[1] else min(had + 1, what[0])
                    todo += [rest] * (had >= what[0])
                    todo += [(*parts, again, *rest)] * (had != what[1])
                else:
                    todo.append((*parts, *rest))
            elif not state and letter < 0:
                found.add(state)
        return frozenset(found)

    states = frozenset([((start, 0),)])
    for letter in text if isinstance(text, str) else "":
        states = after(states, ord(letter))
    return isinstance(text, str) and bool(after(states, -1))

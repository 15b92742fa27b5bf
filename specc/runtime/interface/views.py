"""What the views of an object share: labels, canonical orders, and folds."""

from __future__ import annotations

import gc
import re
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from hashlib import blake2b
from math import floor
from random import Random
from typing import Any


def uncollected(function: Callable[..., Any], *arguments: Any) -> Any:
    """Values hold no cycles, and looking for some would triple the time to build one."""
    if not gc.isenabled():  # Whoever turned it off, in any thread, turns it on again.
        return function(*arguments)
    gc.disable()
    try:
        return function(*arguments)
    finally:
        gc.enable()


def decimal_text(n: int) -> str:
    """In decimal, past Python's limit on printed digits too."""
    return str(n if n.bit_length() < 2000 else Decimal(n))


def uniform_labels(rng: Random, size: int) -> Sequence[int]:
    """A shuffle of 1..size, built up one label at a time (Fisher and Yates)."""
    labels, random = array("I", bytes(4 * size)), rng.random
    for label in range(1, size + 1):
        place = floor(random() * label)
        labels[label - 1] = labels[place]
        labels[place] = label
    return labels


def shared_labels(rng: Random, size: int, outline: str) -> Sequence[int]:
    """A label for each dot. The parts of (...|...) get the same, each in its own order."""
    labels: list[int] = []
    own: list[list[int]] = [[]]  # those of the part that is open at each level
    sources = [iter(uniform_labels(rng, size))]
    for mark in outline:
        if mark == ".":
            labels.append(next(sources[-1]))
            own[-1].append(labels[-1])
        elif mark == "(":
            own.append([])
            sources.append(sources[-1])
        elif mark == "|":
            order = uniform_labels(rng, len(own[-1]))
            sources[-1], own[-1] = iter([own[-1][i - 1] for i in order]), []
        else:
            sources.pop()
            own[-2] += own[-1]
            own.pop()
    return labels


def hex_digest(text: str) -> str:
    return blake2b(text.encode(errors="surrogatepass"), digest_size=20).hexdigest()


def undigested(key: str, long_keys: dict[str, str], mark: str) -> str:
    """The key with the text of each `hex_digest` put back. They follow this mark."""
    digest = re.compile(f"({re.escape(mark)}.{{40}})")
    out, todo = [], digest.split(key)[::-1]
    while todo:
        part = todo.pop()
        if part in long_keys:
            todo += digest.split(long_keys[part])[::-1]
        else:
            out.append(part)
    return "".join(out)


def rotated_least(keys: list[str]) -> list[str]:
    """The least rotation, in linear time (Shiloach 1981)."""
    n, twice = len(keys), keys * 2
    best, rival, agreed = 0, 1, 0
    while rival < n and agreed < n:
        ours, theirs = twice[best + agreed], twice[rival + agreed]
        if ours == theirs:
            agreed += 1
        elif ours < theirs:
            rival, agreed = rival + agreed + 1, 0
        else:
            best = max(best + agreed + 1, rival)
            rival, agreed = best + 1, 0
    return twice[best : best + n]


def folded(steps: Iterable[Any], shapes: list[Any], given: Mapping[str, Any]) -> Any:
    """`Sample.fold`. Of a tag and a rule of one name, the tag is meant."""
    tags = {what[0] for kind, _, what, *_ in shapes if kind == "tuple" and what}
    names = {what for kind, _, what, *_ in shapes if kind == "rule" and what} | tags
    known = sorted(name for name in names if isinstance(name, str))
    for name in given.keys() - known:
        offer = ", ".join(known[:20])
        raise ValueError(f"no rule or alternative is named {name!r}: try {offer}")
    stack: list[Any] = []
    for (kind, _, what, _, _), value, _, arity in steps:
        if kind == "rule" and arity and what in given and what not in tags:
            stack[-1] = given[what](stack[-1])
        elif kind not in ("rule", "union") and arity is not None:
            parts, stack[len(stack) - arity :] = stack[len(stack) - arity :], ()
            if kind == "tuple" and what and what[0] in given:
                stack.append(given[what[0]](*parts))
            else:
                stack.append((*value[:-arity], *parts) if arity else value)
    return stack[0]

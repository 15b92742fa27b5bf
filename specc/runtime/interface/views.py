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
    """`Sample.fold`, on the steps through a value."""
    tags = [tag for _, kind, _, what, *_ in shapes if kind == "union" for tag in what]
    names = {rule for rule, *_ in shapes if rule} | {t for t in tags if type(t) is str}
    for name in given.keys() - names:
        offer = ", ".join(sorted(names)[:20])
        raise ValueError(f"no rule or alternative is named {name!r}: try {offer}")
    stack: list[Any] = []
    for (rule, kind, _, what, _, _), value, _, arity in steps:
        if arity is not None and kind not in ("alias", "union", "alphabet"):
            parts, stack[len(stack) - arity :] = stack[len(stack) - arity :], ()
            if kind == "tuple" and what and what[0] in given:
                stack.append(given[what[0]](*parts))
            else:
                stack.append((*value[:-arity], *parts) if arity else value)
        if arity is not None and rule in given:
            stack[-1] = given[rule](stack[-1])
    return stack[0]

"""Walks over values, none of which recurses."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from hashlib import blake2b
from typing import Any

from specc.model.grammar import Node, OneOf
from specc.model.run import Value, collector_paused


def preorder(node: Node, value: Value) -> Iterator[tuple[Node, Value]]:
    """A value and all inside it, left to right, each with its node."""
    branches = [iter([(node, value)])]
    while branches:
        for part in branches[-1]:
            yield part
            if part[0].children:
                branches.append(iter(part[0].parts(part[1])))
                break
        else:
            branches.pop()


def bottom_up(
    node: Node, value: Value, combine: Callable[[Node, Value, list[Any]], Any]
) -> Any:
    """`combine(node, value, results)`, with the same done first for each of the parts."""
    path = []
    parts, results = iter(node.parts(value)), list[Any]()
    with collector_paused():
        while True:
            for child, part in parts:
                if child.children:
                    path.append((node, value, parts, results))
                    node, value, results = child, part, []
                    parts = iter(child.parts(part))
                    break
                results.append(combine(child, part, []))
            else:
                result = combine(node, value, results)
                if not path:
                    return result
                node, value, parts, results = path.pop()
                results.append(result)


def size_of(node: Node, value: Value) -> int:
    size: int = bottom_up(node, value, lambda n, v, sizes: n.measured(v, sizes))
    return size


def digest_step(node: Node, value: Value, keys: list[bytes]) -> bytes:
    if isinstance(node, OneOf):  # Its cases tell themselves apart.
        return keys[0]
    if node.symmetric:
        keys = [keys[i] for i in node.order(keys)]
    own = node.identity(value)
    head = b"" if own is None else scalar_json(own).encode()
    return blake2b(head + b"\0" + b"".join(keys), digest_size=20).digest()


def digest(node: Node, value: Value) -> bytes:
    """160 bits that are the same exactly for values that are the same object."""
    key: bytes = bottom_up(node, value, digest_step)
    return key


def canonical(node: Node, value: Value) -> Value:
    """The one value, among those of this object, with sets and cycles in order."""

    def step(node: Node, value: Value, parts: list[Any]) -> tuple[bytes, Value]:
        keys = [key for key, _ in parts]
        ordered = [parts[i][1] for i in node.order(keys)]
        return digest_step(node, value, keys), node.join(value, ordered)

    return bottom_up(node, value, step)[1]


def flatten(value: Value) -> tuple[Any, ...]:
    """A value as a flat tuple, in which `(k,)` stands for a tuple of the next k."""
    flat, todo = [], [value]
    while todo:
        item = todo.pop()
        if item.__class__ is tuple:
            todo += item
            item = (len(item),)
        flat.append(item)
    return tuple(flat)


def unflatten(flat: Sequence[Any]) -> Value:
    stack: list[Value] = []
    with collector_paused():
        for item in reversed(flat):
            if item.__class__ is tuple:
                start = len(stack) - item[0]
                stack[start:] = (tuple(stack[start:]),)
            else:
                stack.append(item)
    return stack[0]


def scalar_json(item: Any) -> str:
    """JSON for anything flat. Integers get past Python's limit on printed digits."""
    if item.__class__ is int:
        return str(item if item.bit_length() < 2000 else Decimal(item))
    return json.dumps(item)


def value_json(value: Value, limit: int | None = None) -> str:
    """A value as JSON, tuples as arrays; cut short after about `limit` tokens."""
    tokens: list[str] = []
    texts: dict[Any, str] = {}
    branches = [iter((value,))]
    while branches and (limit is None or len(tokens) < limit):
        for item in branches[-1]:
            if item.__class__ is tuple:
                tokens.append("[")
                branches.append(iter(item))
                break
            tokens += texts.get(item) or texts.setdefault(item, scalar_json(item)), ", "
        else:
            branches.pop()
            if tokens[-1] == ", ":
                tokens.pop()
            tokens += "]", ", "
    return "".join(tokens[:limit]) + "..." if branches else "".join(tokens[:-2])

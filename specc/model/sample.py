"""The objects that samplers return."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from specc.model.grammar import Alt, Grammar, Node
from specc.model.run import Value
from specc.model.walks import (
    bottom_up,
    digest,
    flatten,
    preorder,
    scalar_json,
    unflatten,
    value_json,
)


class Sample:
    """One object: its `size`, and its `value` in tuples, strings, ints and None.

    Samples are equal when they are the same object: sets in any order, cycles in any
    rotation. Everything here works at any depth, unlike `repr` or `==` on `value`.
    """

    def __init__(self, grammar: Grammar, size: int, value: Value) -> None:
        self._grammar, self.size, self.value = grammar, size, value

    @cached_property
    def counts(self) -> dict[str, int]:
        """How often each atom, marker and named alternative occurs."""
        counts = dict.fromkeys(self._grammar.keys, 0)
        for node, value in preorder(self._grammar.start, self.value):
            if node.key is not None:
                counts[node.key] += 1
            else:
                for key, _ in node.letters(value):
                    if key is not None:
                        counts[key] += 1
        return counts

    @cached_property
    def word(self) -> list[Value]:
        """The values of the atoms and markers, left to right."""
        parts = preorder(self._grammar.start, self.value)
        return [entry for node, value in parts for _, entry in node.letters(value)]

    @cached_property
    def text(self) -> str:
        """The word as a string. Numbers are kept apart by spaces."""
        if all(entry.__class__ is str for entry in self.word):
            return "".join(self.word)
        pairs = (e if e.__class__ is tuple else (e,) for e in self.word)
        return " ".join(
            ":".join(p if p.__class__ is str else scalar_json(p) for p in pair)
            for pair in pairs
        )

    def to_json(self) -> str:
        """One line of JSON with the keys `size`, `counts` and `value`."""
        size, counts = scalar_json(self.size), json.dumps(self.counts)
        return (
            f'{{"size": {size}, "counts": {counts}, "value": {value_json(self.value)}}}'
        )

    def fold(
        self,
        functions: Mapping[str, Callable[..., Any]] | None = None,
        /,
        **named: Callable[..., Any],
    ) -> Any:
        """Evaluate the object from the bottom up, with functions given by name.

        A named alternative's function gets its factors, and a rule's gets the value of
        its body, each already folded. All else keeps the shape that it has in `value`.
        """
        given = {**(functions or {}), **named}
        nodes = self._grammar.nodes
        on_tag = {n: n.key for n in nodes if isinstance(n, Alt) and n.key is not None}
        on_rule = {n: n.rule.partition("#")[0] for n in nodes if n.rule is not None}
        known = {*on_tag.values(), *on_rule.values()} - {""}
        for name in given:
            if name not in known:
                names = ", ".join(sorted(known)[:20])
                raise ValueError(
                    f"no rule or alternative is named {name!r}: try {names}"
                )
        for_tag = {n: given[name] for n, name in on_tag.items() if name in given}
        tags = set(on_tag.values())  # of a tag and a rule of one name, the tag is meant
        for_rule = {
            n: given[r] for n, r in on_rule.items() if r in given and r not in tags
        }

        def step(node: Node, value: Value, parts: list[Any]) -> Any:
            result = (
                for_tag[node](*parts) if node in for_tag else node.join(value, parts)
            )
            return for_rule[node](result) if node in for_rule else result

        return bottom_up(self._grammar.start, self.value, step)

    @cached_property
    def _identity(self) -> Any:
        if self._grammar.symmetric:
            return digest(self._grammar.start, self.value)
        return flatten(self.value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return self.size == other.size and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return (
            f"<Sample of size {scalar_json(self.size)}: {value_json(self.value, 120)}>"
        )

    def __getstate__(self) -> tuple[Grammar, int, tuple[Any, ...]]:
        return self._grammar, self.size, flatten(self.value)

    def __setstate__(self, state: tuple[Grammar, int, tuple[Any, ...]]) -> None:
        self._grammar, self.size, self.value = state[0], state[1], unflatten(state[2])

"""What `analyze` finds, for programs and for people."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple


class Fact(NamedTuple):
    """`value` is plain data for JSON, or inf. `text` is for people, and may be left out."""

    key: str
    value: Any
    text: str | None = None


class Analysis(Mapping[str, Any]):
    """The facts about a class, by key or as attributes."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        self._facts = {fact.key: fact for fact in facts}

    def __getitem__(self, key: str) -> Any:
        return self._facts[key].value

    def __iter__(self) -> Iterator[str]:
        return iter(self._facts)

    def __len__(self) -> int:
        return len(self._facts)

"""A pattern as a tree. The functions that build it leave no part that matches nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from specc.runtime.words.letters import Ranges


class State(NamedTuple):
    accepting: bool
    moves: list[tuple[Ranges, int]]  # letters, and the state that any of them leads to


@dataclass(frozen=True, eq=False)
class Term:
    children: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Letter(Term):
    among: Ranges


@dataclass(frozen=True, eq=False)
class Concatenation(Term):
    pass


@dataclass(frozen=True, eq=False)
class Either(Term):
    pass


@dataclass(frozen=True, eq=False)
class Repeat(Term):
    lo: int
    hi: float


@dataclass(frozen=True, eq=False)
class Look(Term):
    """No letters, where its child matches just ahead or `behind`; or else does not."""

    behind: bool
    positive: bool


@dataclass(frozen=True, eq=False)
class Deterministic(Term):
    """A minimal automaton, whose first state is the initial one."""

    states: list[State]


EMPTY, NOTHING = Concatenation(()), Either(())


def letter(among: Ranges) -> Term:
    return Letter((), among) if among else NOTHING


def concatenation(factors: Iterable[Term]) -> Term:
    parts: list[Term] = []
    for factor in factors:
        parts += factor.children if isinstance(factor, Concatenation) else [factor]
    if NOTHING in parts:
        return NOTHING
    return Concatenation(tuple(parts)) if parts[1:] else next(iter(parts), EMPTY)


def either(cases: Iterable[Term]) -> Term:
    parts = [case for case in dict.fromkeys(cases) if case is not NOTHING]
    return Either(tuple(parts)) if parts[1:] else next(iter(parts), NOTHING)


def repeat(item: Term, lo: int, hi: float) -> Term:
    if item is EMPTY or not hi or (item is NOTHING and not lo):
        return EMPTY
    if item is NOTHING or hi == 1:
        return item if lo else either([EMPTY, item])
    if isinstance(item, Either) and EMPTY in item.children:  # (x?){m,n} is x{0,n}.
        return repeat(either(c for c in item.children if c is not EMPTY), 0, hi)
    return Repeat((item,), lo, hi)


def rebuilt(term: Term, change: Callable[[Term], Term]) -> Term:
    """The term with each of its children changed."""
    parts = list(map(change, term.children))
    match term:
        case Concatenation():
            return concatenation(parts)
        case Either():
            return either(parts)
        case Repeat():
            return repeat(parts[0], term.lo, term.hi)
        case Look():
            return Look(tuple(parts), term.behind, term.positive)
    return term


def may_be_empty(term: Term) -> bool:
    match term:
        case Either():
            return any(map(may_be_empty, term.children))
        case Repeat(lo=0):
            return True
        case Deterministic():
            return term.states[0].accepting
    return not isinstance(term, Letter) and all(map(may_be_empty, term.children))


def without_looks(term: Term) -> Term:
    return EMPTY if isinstance(term, Look) else rebuilt(term, without_looks)


def widened(term: Term, bound: float) -> Term:
    """A term that matches at least as much: upper bounds from this one on are gone."""
    if isinstance(term, Look) and not term.positive:
        return term
    found = rebuilt(term, lambda child: widened(child, bound))
    if isinstance(term, Repeat) and isinstance(found, Repeat) and term.hi >= bound:
        return Repeat(found.children, term.lo, inf)
    return found

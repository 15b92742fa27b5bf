"""Uniform strings of a pattern, from a sampler that has too many."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from specc.runtime.letters import Ranges
from specc.runtime.requests import NoObjectError

# An automaton's classes of letters. Then, for each of its states, in how many ways it may
# end there, and each move's class and target.
Transitions = tuple[list[Ranges], list[tuple[int, list[tuple[int, int]]]]]

FILTER_TRIES = 20_000  # At one success in a thousand, 2 draws in 10^9 use them up.
FILTER_ATOMS = 2 * 10**7  # in all the tries together: some seconds


def paths_of(word: str, transitions: Transitions) -> int:
    """In how many ways the automaton reads the word."""
    classes, states = transitions
    within = {
        letter: [any(lo <= ord(letter) <= hi for lo, hi in own) for own in classes]
        for letter in set(word)
    }
    ways = {0: 1}
    for holds in map(within.__getitem__, word):
        before, ways = ways, {}
        for state, count in before.items():
            for kind, target in states[state][1]:
                if holds[kind]:
                    ways[target] = ways.get(target, 0) + count
    return sum([count * states[state][0] for state, count in ways.items()])


def first_kept(
    rng: Random,
    draw: Callable[[], tuple[int, str]],
    is_kept: Callable[[Random, str], bool],
) -> tuple[int, str]:
    atoms = 0
    for _ in range(FILTER_TRIES):
        size, choices = draw()
        if is_kept(rng, choices):
            return size, choices
        atoms += size
        if atoms > FILTER_ATOMS + 100 * size:
            break
    raise NoObjectError(
        "no string of that size was found: the pattern has none, or too few to find "
        "without its automaton, which is too large; use smaller counts in {m,n}"
    )

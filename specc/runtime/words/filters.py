"""Uniform strings of a pattern, from a sampler that has too many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from random import Random

from specc.runtime.interface.requests import NoObjectError
from specc.runtime.words.letters import Ranges

# An automaton's classes of letters. Then, for each of its states, in how many ways it may
# end there, and each move: a class, the least and most letters of it, and a target.
Transitions = tuple[list[Ranges], list[tuple[int, list[tuple[int, int, int, int]]]]]

FILTER_TRIES = 20_000  # At one success in a thousand, 2 draws in 10^9 use them up.
FILTER_ATOMS = 2 * 10**7  # in all the tries together: some seconds


def paths_of(word: str, transitions: Transitions) -> int:
    """In how many ways the automaton reads the word.

    A move reaches its target at each place of a stretch, so only the changes are kept.
    """
    classes, states = transitions
    within = {
        letter: [any(lo <= ord(letter) <= hi for lo, hi in own) for own in classes]
        for letter in set(word)
    }
    stops = [0] * len(classes)  # where each class next fails
    changes = defaultdict(list, {0: [(0, 1)], 1: [(0, -1)]})
    ways: dict[int, int] = {}
    for place in range(len(word) + 1):
        for state, change in changes.pop(place, ()):
            ways[state] = ways.get(state, 0) + change
            if not ways[state]:
                del ways[state]
        for state, count in ways.items():
            for kind, least, most, target in states[state][1]:
                stop = max(stops[kind], place)
                while stop < len(word) and within[word[stop]][kind]:
                    stop += 1
                stops[kind] = stop
                if place + least <= stop:
                    changes[place + least].append((target, count))
                    changes[min(place + most, stop) + 1].append((target, -count))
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

"""Finite automata: the subset construction, and minimisation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from specc.model.graphs import postorder

MOST_STATES = 20_000
MOST_STEPS = 5_000_000
START, END = 0, 1

Table = list[dict[int, int]]  # for each state, where each kind of letter leads


class State(NamedTuple):
    accepting: bool
    moves: list[tuple[str, int]]  # letters, and the state that any of them leads to


class TooLargeError(Exception):
    """An automaton has outgrown the limits."""


class Nondeterministic:
    """An automaton with empty moves, whose words lead from `START` to `END`."""

    def __init__(self) -> None:
        self.skips: list[list[int]] = [[], []]
        self.moves: list[list[tuple[str, int]]] = [[], []]
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise TooLargeError

    def state(self) -> int:
        self.spend(20)
        self.skips.append([])
        self.moves.append([])
        return len(self.moves) - 1

    def minimal(self) -> list[State]:
        """The states that lead to a match, the initial one first; none if nothing does."""
        kinds, kinds_in = self.kinds_of_letters()
        table, accepting = self.subsets(kinds_in)
        block_of = equivalent_states(table, accepting)
        order = [0] if 0 in block_of else []
        numbers = {block_of[state]: 0 for state in order}
        states = []
        for state in order:  # which grows meanwhile
            letters: dict[int, list[str]] = defaultdict(list)
            for kind, target in sorted(table[state].items()):
                if target in block_of:
                    if block_of[target] not in numbers:
                        numbers[block_of[target]] = len(order)
                        order.append(target)
                    letters[numbers[block_of[target]]] += kinds[kind]
            self.spend(sum(map(len, letters.values())) // 8)
            moves = [("".join(sorted(group)), n) for n, group in letters.items()]
            states.append(State(state in accepting, moves))
        return states

    def kinds_of_letters(self) -> tuple[list[list[str]], dict[str, set[int]]]:
        """The groups of letters that no move tells apart, and those that each label has."""
        labels = dict.fromkeys(label for moves in self.moves for label, _ in moves)
        found_in = defaultdict(list)
        for label in labels:
            for letter in label:
                found_in[letter].append(label)
        kinds = defaultdict(list)
        for letter in sorted(found_in):
            kinds[tuple(found_in[letter])].append(letter)
        kinds_in = defaultdict(set)
        for kind, holders in enumerate(kinds):
            for label in holders:
                kinds_in[label].add(kind)
        return list(kinds.values()), kinds_in

    def closure(self, states: Iterable[int]) -> frozenset[int]:
        reached = postorder(states, self.skips.__getitem__)
        self.spend(2 * len(reached))
        return frozenset(q for q in reached if self.moves[q] or q == END)

    def subsets(self, kinds_in: dict[str, set[int]]) -> tuple[Table, set[int]]:
        order = [self.closure([START])]
        numbers, table = {order[0]: 0}, Table()
        seen: dict[frozenset[int], int] = {}
        for subset in order:  # which grows meanwhile
            targets = defaultdict(list)
            for state in subset:
                for label, target in self.moves[state]:
                    self.spend(len(kinds_in[label]))
                    for kind in kinds_in[label]:
                        targets[kind].append(target)
            table.append({})
            for kind, core in zip(targets, map(frozenset, targets.values())):
                if core not in seen:
                    closed = self.closure(core)
                    seen[core] = numbers.setdefault(closed, len(order))
                    if seen[core] == len(order):
                        order.append(closed)
                table[-1][kind] = seen[core]
            if len(order) > MOST_STATES:
                raise TooLargeError
        return table, {n for n, subset in enumerate(order) if END in subset}


def equivalent_states(table: Table, accepting: set[int]) -> dict[int, int]:
    """The block of each state that leads to an accepting one (Hopcroft 1971)."""
    sources: list[list[tuple[int, int]]] = [[] for _ in table]
    for state, row in enumerate(table):
        for kind, target in row.items():
            sources[target].append((kind, state))
    live = set(postorder(accepting, lambda q: [state for _, state in sources[q]]))
    blocks = [set(accepting), live - accepting]
    block_of = {state: int(state not in accepting) for state in live}
    waiting = [0, 1]
    while waiting:
        by_kind = defaultdict(list)
        for target in blocks[waiting.pop()]:
            for kind, state in sources[target]:
                by_kind[kind].append(state)
        for states in by_kind.values():
            touched = defaultdict(set)
            for state in states:
                touched[block_of[state]].add(state)
            for block, part in touched.items():
                if len(part) < len(blocks[block]):
                    blocks[block] -= part
                    if len(part) > len(blocks[block]):  # Only the smaller half moves.
                        part, blocks[block] = blocks[block], part
                    block_of.update(dict.fromkeys(part, len(blocks)))
                    waiting.append(len(blocks))
                    blocks.append(part)
    return block_of

"""Print the specification of the tetromino tilings of a board of a given width.

A tiling is a word: each piece in turn covers the lowest empty cell, leftmost in its row.
The state is the boundary, the cells that are filled from the first incomplete row up
(Bodini and Ponty 2010, section 6.1).
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pieces import DRAWINGS, SHAPES

WIDTHS = range(2, 9)  # The next has nearly a million states.
Automaton = dict[int, dict[str, int]]  # State 0 is the initial and the final one.


def placements(width: int) -> list[dict[str, int]]:
    """For each column, the shapes that can be anchored there, as bits of a boundary."""
    return [
        {
            shape: sum(1 << r * width + column + c for r, c in cells)
            for shape, cells in SHAPES.items()
            if all(0 <= column + c < width for _, c in cells)
        }
        for column in range(width)
    ]


def boundaries(width: int) -> Automaton:
    """Every boundary that pieces can make."""
    fitting, full_row = placements(width), (1 << width) - 1
    automaton: Automaton = {0: {}}
    todo = [0]
    for boundary in todo:  # which grows meanwhile
        column = (~boundary & boundary + 1).bit_length() - 1
        for shape, bits in fitting[column].items():
            if boundary & bits:
                continue
            after = boundary | bits
            while after & full_row == full_row:
                after >>= width
            automaton[boundary][shape] = after
            if after not in automaton:
                automaton[after] = {}
                todo.append(after)
    return automaton


def pruned(automaton: Automaton) -> Automaton:
    """Without the dead boundaries, which can never be made flat again."""
    sources = defaultdict(list)
    for state, moves in automaton.items():
        for after in moves.values():
            sources[after].append(state)
    alive, todo = {0}, [0]
    for state in todo:
        todo += [s for s in dict.fromkeys(sources[state]) if s not in alive]
        alive.update(sources[state])
    return {
        state: {shape: after for shape, after in moves.items() if after in alive}
        for state, moves in automaton.items()
        if state in alive
    }


def blocks(automaton: Automaton) -> dict[int, int]:
    """A number for each state, the same for those with the same futures (Moore)."""
    block = {state: int(state != 0) for state in automaton}
    while True:
        numbers: dict[object, int] = {}
        finer = {}
        for state, moves in automaton.items():
            future = block[state], *sorted((s[0], block[t]) for s, t in moves.items())
            finer[state] = numbers.setdefault(future, len(numbers))
        if finer == block:
            return block
        block = finer


class Tetris:
    """The tilings of one width. Boundaries that have the same futures share a rule."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.automaton = pruned(boundaries(width))
        self.rule = blocks(self.automaton)

    def moves(self, state: int) -> list[tuple[str, int]]:
        """(shape, next state), in the order of the alternatives of the state's rule."""
        moves = self.automaton[state].items()
        return sorted(moves, key=lambda move: (move[0][0], self.rule[move[1]]))

    def specification(self, even_at: int | None = None) -> str:
        """With a number of pieces, all kinds are tuned to be equally common there."""
        lines = [f"# Tetromino tilings of width {self.width}. The size counts pieces."]
        if even_at:
            used = {shape[0] for moves in self.automaton.values() for shape in moves}
            lines.append(f"@size {even_at}")
            lines += [
                f'@frequency "{p}" = 1/{len(used)}' for p in DRAWINGS if p in used
            ]
        for rule, state in {rule: state for state, rule in self.rule.items()}.items():
            cases = [
                f'"{shape[0]}" * B{self.rule[t]}' for shape, t in self.moves(state)
            ]
            cases += ["Epsilon"] * (state == 0)
            lines.append(f"B{rule} = {' | '.join(cases)}")
        return "\n".join(lines) + "\n"

    def shapes(self, value: Any) -> Iterator[str]:
        """The oriented pieces of a sample's value: (position, piece, rest), nested."""
        state = 0
        while value[-1] is not None:
            position = value[0] if len(value) == 3 else 0  # A lone case has none.
            shape, state = self.moves(state)[position]
            value = value[-1]
            yield shape


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("width", type=int, choices=WIDTHS)
    parser.add_argument("--even-at", type=int, metavar="PIECES", help="add frequencies")
    arguments = parser.parse_args()
    print(Tetris(arguments.width).specification(arguments.even_at), end="")


if __name__ == "__main__":
    main()

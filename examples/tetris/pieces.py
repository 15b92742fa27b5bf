"""The seven tetrominoes, in their nineteen orientations."""

Cell = tuple[int, int]  # a row, counted from the floor, and a column
Cells = tuple[Cell, ...]

DRAWINGS = {  # Rows are listed from the top.
    "I": "####",
    "O": "## ##",
    "T": ".#. ###",
    "S": ".## ##.",
    "Z": "##. .##",
    "L": "..# ###",
    "J": "#.. ###",
}


def anchored(cells: list[Cell]) -> Cells:
    """The cells, moved so that the leftmost of the lowest row is (0, 0)."""
    row, column = min(cells)
    return tuple(sorted((r - row, c - column) for r, c in cells))


def orientations(drawing: str) -> list[Cells]:
    rows = enumerate(reversed(drawing.split()))
    cells = [(r, c) for r, row in rows for c, mark in enumerate(row) if mark == "#"]
    turns = []
    for _ in range(4):
        turns.append(anchored(cells))
        cells = [(-c, r) for r, c in cells]
    return list(dict.fromkeys(turns))


# "T2" is the piece T after two quarter turns clockwise.
SHAPES = {
    f"{piece}{turns}": cells
    for piece, drawing in DRAWINGS.items()
    for turns, cells in enumerate(orientations(drawing))
}

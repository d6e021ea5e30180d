"""The cells of a matrix in a claim, with stars and blanks filled in."""

from collections.abc import Callable
from typing import Any

import lark

from ...algebra.scalars import ZERO
from ...errors import ClaimError, DerivationError
from .arithmetic import transpose
from .functions import NOTHING, cell_of
from .grammar import Node, kind_of
from .layout import is_grid


def cells_of(grid: Node) -> list[list[Node]]:
    """The rows of chains and stars. An empty cell is None, and an empty row is left out."""
    rows: list[list[Node]] = [[None]]
    for child in grid.children[1:-1]:
        if kind_of(child) == "ROW":
            rows.append([None])
        elif kind_of(child) == "AMP":
            rows[-1].append(None)
        else:
            rows[-1][-1] = child
    rows = [row for row in rows if len(row) > 1 or row[0] is not None]
    if not rows:
        raise DerivationError("this matrix is empty")
    return rows


def mirrored(rows: list[list[Any]]) -> list[list[Any]]:
    """A star is the transpose of the cell across the diagonal. A blank is zero, or nothing in ragged rows."""
    blank = ZERO if is_grid([[cell_of(cell) for cell in row] for row in rows]) else NOTHING

    def filled(r: int, c: int) -> Any:
        cell = rows[r][c]
        across = rows[c][r] if c < len(rows) and r < len(rows[c]) else None
        if isinstance(cell, lark.Token):
            if across is None or isinstance(across, lark.Token) or len(rows) != len(rows[r]):
                raise ClaimError("a star needs a square matrix, and a block across the diagonal", cell)
            return transpose(across)
        if cell is None and blank is ZERO and r > c and across is not None and across is not ZERO:
            raise DerivationError(f"the empty block ({r + 1},{c + 1}) may be zero or a transpose; write 0 or \\star")
        return blank if cell is None else cell

    return [[filled(r, c) for c in range(len(row))] for r, row in enumerate(rows)]


def chosen_case(rows: list[list[Node]], holds: Callable[[Node, str, Node], bool]) -> Node:
    """The first branch of a definition by cases whose condition holds."""
    for value, *conditions in rows:
        chains = [chain.children for chain in conditions if chain is not None and kind_of(chain) == "chain"]
        tests = (holds(*chain[at : at + 3]) for chain in chains for at in range(0, len(chain) - 1, 2))
        if value is not None and kind_of(value) == "chain" and all(tests):
            return value.children[0]
    raise DerivationError("none of these cases holds for large parameters")

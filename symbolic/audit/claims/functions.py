"""The functions that a claim may use without defining them."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ...algebra.matrix import Matrix, eye, zeros
from ...algebra.scalars import ZERO, exp, is_scalar, ratio
from ...errors import DerivationError, ShapeError
from ...language.signals import Vector, col
from .arithmetic import IDENTITY, Covector, add, kronecker, power, settled, transpose
from .layout import Loose, is_grid, ragged

MAX_BLOCKS = 400

NOTHING = Matrix((), (), {})
"""A block with no rows or no columns, as in the first selector [0_{n x 0}, I, 0]."""


def cell_of(value: Any) -> Any:
    """A value as a cell of a grid, where a bare identity keeps its size open."""
    if isinstance(value, Loose):
        return value.cells[0][0] if len(value.cells) == len(value.cells[0]) == 1 else value.fit()
    return value


def arranged(rows: list[list[Any]]) -> Any:
    """Cells as one matrix, as a stacked signal, or as the transpose of one."""
    rows = [[cell_of(cell) for cell in row if cell is not NOTHING] for row in rows]
    cells = [cell for row in rows for cell in row]
    if not all(rows):
        raise ShapeError("a row of this matrix is empty")
    if len(cells) == len(rows) and all(isinstance(cell, Vector) for cell in cells):
        return col(*cells)
    if len(rows) == 1 and all(isinstance(cell, Covector) for cell in cells):
        return Covector(col(*(cell.vector for cell in cells)))
    if not all(isinstance(cell, Matrix) or is_scalar(cell) for cell in cells):
        raise ShapeError("signals can only be stacked in one column, or transposed in one row")
    return Loose(tuple(map(tuple, rows))) if is_grid(rows) else ragged(rows)


def _diagonal(*blocks: Any) -> Any:
    return arranged([[block if r == c else ZERO for c in range(len(blocks))] for r, block in enumerate(blocks)])


def _sized(build: Callable[..., Matrix]) -> Callable[..., Matrix]:
    def function(rows: Any, cols: Any = None) -> Matrix:
        sizes = [sp.expand(size) if is_scalar(size) else None for size in (rows, rows if cols is None else cols)]
        if any(size is None or (size.free_symbols and abs(size.as_coeff_Mul()[0]) > MAX_BLOCKS) for size in sizes):
            raise DerivationError(f"a size must be a multiple of n, up to {MAX_BLOCKS} n")
        return NOTHING if 0 in sizes else build(*sizes)

    return function


def _identity(rows: Any, cols: Any) -> Matrix:
    if rows != cols:
        raise ShapeError("an identity must be square")
    return eye(rows)


def _on_scalars(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*values: Any) -> Any:
        if not all(map(is_scalar, values)):
            raise ShapeError("this function takes scalars")
        return function(*values)

    return checked


def _hermitian(matrix: Any) -> Any:
    return add([settled(matrix), transpose(settled(matrix))])


FUNCTIONS: dict[str, tuple[Callable[..., Any], range]] = {
    **dict.fromkeys(("He", "he", "Sym", "sym", "Her"), (_hermitian, range(1, 2))),
    **dict.fromkeys(("diag", "Diag", "blkdiag", "blockdiag"), (_diagonal, range(1, MAX_BLOCKS))),
    **dict.fromkeys(("col", "Col"), (lambda *parts: arranged([[part] for part in parts]), range(1, MAX_BLOCKS))),
    "zeros": (_sized(zeros), range(1, 3)),
    "eye": (_sized(_identity), range(1, 3)),
    "kron": (kronecker, range(2, 3)),
    "inv": (lambda matrix: power(matrix, sp.Integer(-1)), range(1, 2)),
    "transpose": (transpose, range(1, 2)),
    "ratio": (_on_scalars(ratio), range(2, 3)),
    "exp": (_on_scalars(exp), range(1, 2)),
    "floor": (_on_scalars(sp.floor), range(1, 2)),
    "ceil": (_on_scalars(sp.ceiling), range(1, 2)),
    "max": (_on_scalars(sp.Max), range(2, 10)),
    "min": (_on_scalars(sp.Min), range(2, 10)),
}
"""Each function with the numbers of arguments that it takes."""

CONSTANTS = {"I": IDENTITY, "O": ZERO}

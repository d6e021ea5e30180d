"""To and from sympy's matrix expressions."""

import operator
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import accumulate
from typing import Any

import sympy as sp
from sympy.matrices.expressions.slice import MatrixSlice

from ..errors import DerivationError
from .matrix import Matrix, bmat, diag, eye, zeros
from .scalars import as_scalar, is_scalar
from .variables import data
from .words import Atom, Sizes, Symbol


def to_sympy(matrix: Matrix) -> Any:
    """A sympy ``BlockMatrix``, or a plain expression for a single block. Blocks of a symbol become slices."""
    blocks = [[_block(matrix[r, c]) for c in range(len(matrix.cols))] for r in range(len(matrix.rows))]
    return blocks[0][0] if len(matrix.rows) == len(matrix.cols) == 1 else sp.BlockMatrix(blocks)


def from_sympy(expression: Any, known: Iterable[Matrix] = ()) -> Matrix:
    """The canonical form of a sympy matrix expression.

    sympy does not record that a ``MatrixSymbol`` is symmetric or unknown. One with the name of a matrix in `known`
    stands for that matrix; any other is data with no symmetry.
    """
    return _convert(expression, {symbol.name: symbol for matrix in known for symbol in matrix.symbols})


def _edges(sizes: Sizes) -> list[Any]:
    return list(accumulate(sizes, initial=sp.Integer(0)))


def _atom(atom: Atom) -> Any:
    symbol = atom.symbol
    if symbol.symmetric and atom.row > atom.col:
        return _atom(atom.transpose()).T
    rows, cols = _edges(symbol.rows), _edges(symbol.cols)
    block = sp.MatrixSymbol(symbol.name, rows[-1], cols[-1])
    if len(symbol.rows) * len(symbol.cols) > 1:
        block = block[rows[atom.row] : rows[atom.row + 1], cols[atom.col] : cols[atom.col + 1]]
    block = sp.Inverse(block) if atom.inverted else block
    return block.T if atom.transposed else block


def _block(block: Matrix) -> Any:
    total = sp.ZeroMatrix(*block.shape)
    for (_, _, word), value in block.entries.items():
        total += value * reduce(operator.mul, map(_atom, word), sp.Identity(block.rows[0]))
    return total


def _convert(node: Any, known: Mapping[str, Symbol]) -> Matrix:
    if isinstance(node, sp.MatrixSymbol):
        matrix = Matrix.of(known[node.name]) if node.name in known else data(node.name, *node.shape)
        if matrix.shape != node.shape:
            raise DerivationError(f"{node.name} is {matrix.describe_shape()}, not {node.rows} x {node.cols}")
        return matrix
    if isinstance(node, sp.Identity):
        return eye(node.rows)
    if isinstance(node, sp.ZeroMatrix):
        return zeros(*node.shape)
    if isinstance(node, sp.Transpose):
        return _convert(node.arg, known).T
    if isinstance(node, sp.BlockDiagMatrix):
        return diag(*(_convert(block, known) for block in node.args))
    if isinstance(node, sp.BlockMatrix):
        return bmat([[_convert(block, known) for block in line] for line in node.blocks.tolist()])
    if isinstance(node, MatrixSlice):
        return _slice(_convert(node.parent, known), node)
    if isinstance(node, sp.MatPow) and node.exp.is_Integer and node.exp > 0:
        return reduce(operator.mul, [_convert(node.base, known)] * int(node.exp))
    if isinstance(node, sp.MatAdd | sp.MatMul):
        parts: list[Any] = [as_scalar(part) if is_scalar(part) else _convert(part, known) for part in node.args]
        combined: Matrix = reduce(operator.add if isinstance(node, sp.MatAdd) else operator.mul, parts)
        return combined
    raise DerivationError(f"cannot read {node}: only sums, products, transposes and blocks of matrix symbols are known")


def _slice(parent: Matrix, node: Any) -> Matrix:
    spans = []
    for sizes, (start, stop, step) in ((parent.rows, node.rowslice), (parent.cols, node.colslice)):
        edges = _edges(sizes)
        if step != 1 or start not in edges or stop not in edges:
            raise DerivationError(f"the slice {node} does not follow the blocks of {parent}")
        spans.append(range(edges.index(start), edges.index(stop)))
    return bmat([[parent[r, c] for c in spans[1]] for r in spans[0]])

"""Block matrices whose blocks are sums of words with scalar coefficients."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, TypeAlias

import sympy as sp

from ..errors import ShapeError
from ..hooks import as_mathematics
from .scalars import ONE, ZERO, Operand, Scalar, as_scalar, canonical_sum, is_scalar, signed_sum
from .words import Atom, Sizes, Symbol, Word, concatenate, partition, spell, transpose

Position: TypeAlias = tuple[int, int, Word]


@dataclass(frozen=True, eq=False, repr=False)
class Matrix:
    """A block matrix in canonical form. ``==`` decides whether two matrices agree in every dimension.

    ``*`` and ``@`` both multiply, ``M.T`` transposes, and ``M[r, c]`` is a block, counted from 0.
    """

    rows: Sizes
    cols: Sizes
    entries: Mapping[Position, Scalar]

    @staticmethod
    def collect(rows: Sizes, cols: Sizes, parts: Iterable[tuple[Position, Scalar]]) -> Matrix:
        """Add up coefficients by position, and drop those that cancel."""
        grouped: dict[Position, list[Scalar]] = defaultdict(list)
        for position, value in parts:
            grouped[position].append(value)
        totals = ((position, canonical_sum(values)) for position, values in grouped.items())
        return Matrix(rows, cols, {position: total for position, total in totals if total is not ZERO})

    @staticmethod
    def of(symbol: Symbol) -> Matrix:
        blocks = ((r, c) for r in range(len(symbol.rows)) for c in range(len(symbol.cols)))
        return Matrix(symbol.rows, symbol.cols, {(r, c, (Atom(symbol, r, c),)): ONE for r, c in blocks})

    @property
    def shape(self) -> tuple[Scalar, Scalar]:
        return sp.Add(*self.rows), sp.Add(*self.cols)

    @property
    def T(self) -> Matrix:
        return Matrix(self.cols, self.rows, {(c, r, transpose(w)): value for (r, c, w), value in self.entries.items()})

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The matrix symbols, in order of appearance."""
        return tuple(dict.fromkeys(atom.symbol for _, _, word in self.entries for atom in word))

    @cached_property
    def free_symbols(self) -> frozenset[Scalar]:
        """The scalar symbols in the coefficients."""
        return frozenset().union(*(value.free_symbols for value in self.entries.values()))

    @property
    def whole_symbol(self) -> Symbol | None:
        """The symbol, if the matrix is just that."""
        return self.symbols[0] if len(self.symbols) == 1 and self == Matrix.of(self.symbols[0]) else None

    def substituted(self, replacements: Mapping[Symbol, Matrix]) -> Matrix:
        """Replace matrix symbols."""
        parts: list[tuple[Position, Scalar]] = []
        for (r, c, word), value in self.entries.items():
            product: Mapping[Word, Scalar] = {(): value}
            for atom in word:
                factor: Mapping[Word, Scalar] = {(atom,): ONE}
                if atom.symbol in replacements:
                    block = replacements[atom.symbol][atom.row, atom.col]
                    block = inv(block) if atom.inverted else block
                    factor = {
                        new: share for (_, _, new), share in (block.T if atom.transposed else block).entries.items()
                    }
                pairs = (((0, 0, concatenate(a, b)), product[a] * factor[b]) for a in product for b in factor)
                product = {new: share for (_, _, new), share in Matrix.collect((), (), pairs).entries.items()}
            parts += [((r, c, new), share) for new, share in product.items()]
        return Matrix.collect(self.rows, self.cols, parts)

    def map(self, function: Callable[[Scalar], Scalar]) -> Matrix:
        """Apply a function to every scalar coefficient."""
        return Matrix.collect(self.rows, self.cols, ((at, function(value)) for at, value in self.entries.items()))

    def subs(self, values: Mapping[Scalar, object]) -> Matrix:
        """Replace scalar symbols, all at once."""
        exact = {symbol: as_scalar(value) for symbol, value in values.items()}
        return self.map(lambda value: value.xreplace(exact)) if self.free_symbols & exact.keys() else self

    def describe_shape(self) -> str:
        return " x ".join(str(size) for size in self.shape)

    def __getitem__(self, block: tuple[int, int]) -> Matrix:
        entries = {(0, 0, word): value for (r, c, word), value in self.entries.items() if (r, c) == block}
        return Matrix((self.rows[block[0]],), (self.cols[block[1]],), entries)

    def __bool__(self) -> bool:
        return bool(self.entries)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        return (self.rows, self.cols, self.entries) == (other.rows, other.cols, other.entries)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.rows, self.cols, frozenset(self.entries.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle leaves out the kept hash, which is another in each process."""
        return Matrix, (self.rows, self.cols, self.entries)

    def __add__(self, other: Matrix | int) -> Matrix:
        if not isinstance(other, Matrix):
            return self if other == 0 else NotImplemented
        if (self.rows, self.cols) != (other.rows, other.cols):
            raise ShapeError(f"cannot add {self} ({self.describe_shape()}) and {other} ({other.describe_shape()})")
        return Matrix.collect(self.rows, self.cols, [*self.entries.items(), *other.entries.items()])

    __radd__ = __add__

    def __neg__(self) -> Matrix:
        return self.map(lambda value: -value)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Matrix):
            return self._scaled(other)
        if self.cols != other.rows:
            raise ShapeError(f"cannot multiply {self} ({self.describe_shape()}) by {other} ({other.describe_shape()})")
        by_row = defaultdict(list)
        for (row, col, word), value in other.entries.items():
            by_row[row].append((col, word, value))
        products = (
            ((row, col, concatenate(left, right)), _product(first, second))
            for (row, inner, left), first in self.entries.items()
            for col, right, second in by_row[inner]
        )
        return Matrix.collect(self.rows, other.cols, products)

    __matmul__ = __mul__

    def __rmul__(self, other: Operand) -> Matrix:
        return self._scaled(other)

    def _scaled(self, other: Operand) -> Matrix:
        if not is_scalar(other):
            return NotImplemented  # type: ignore[no-any-return]
        factor = as_scalar(other)
        return self.map(lambda value: _product(factor, value))

    def __truediv__(self, other: Operand) -> Matrix:
        return self._scaled(1 / as_scalar(other))

    def _repr_latex_(self) -> str:
        return as_mathematics(self)

    def __repr__(self) -> str:
        if self.whole_symbol:
            return self.whole_symbol.name
        if len(self.rows) == len(self.cols) == 1:
            parts = sorted(self.entries.items(), key=lambda item: (-len(item[0][2]), spell(item[0][2])))
            return signed_sum((value, spell(word)) for (_, _, word), value in parts)
        lines = (", ".join(str(self[r, c]) for c in range(len(self.cols))) for r in range(len(self.rows)))
        return "[" + "; ".join(lines) + "]"


def _product(first: Scalar, second: Scalar) -> Scalar:
    """Most coefficients are 1, and sympy takes as long over those as over any other."""
    if first is ONE:
        return second
    return first if second is ONE else first * second


def zeros(rows: object, cols: object = None) -> Matrix:
    """A zero matrix, square unless `cols` is given."""
    return Matrix(partition(rows), partition(rows if cols is None else cols), {})


def eye(size: object) -> Matrix:
    """The identity matrix."""
    sizes = partition(size)
    return Matrix(sizes, sizes, {(index, index, ()): ONE for index in range(len(sizes))})


def selector(sizes: Sizes, index: int) -> Matrix:
    """The block row that picks one block out of a stacked vector."""
    return Matrix((sizes[index],), sizes, {(0, index, ()): ONE})


def He(matrix: Matrix) -> Matrix:
    """M + M'."""
    return matrix + matrix.T


def inv(matrix: Matrix) -> Matrix:
    """The inverse of a product of square variables, for a change of variables."""
    if len(matrix.entries) == 1 == len(matrix.rows) == len(matrix.cols):
        [((_, _, word), value)] = matrix.entries.items()
        if value.is_number and all(atom.symbol.rows == atom.symbol.cols == matrix.rows for atom in word):
            inverse = tuple(atom._replace(inverted=not atom.inverted) for atom in reversed(word))
            return Matrix(matrix.rows, matrix.cols, {(0, 0, inverse): 1 / value})
    raise ShapeError(f"only a product of square matrices of one block has an inverse here, not {matrix}")


def bmat(blocks: Sequence[Sequence[Matrix | int]]) -> Matrix:
    """A matrix from its blocks. A plain 0 takes its size from its row and column."""
    if len({len(line) for line in blocks}) != 1:
        raise ShapeError("the rows of a block matrix must all have the same number of blocks")
    for block in (block for line in blocks for block in line):
        if not isinstance(block, Matrix) and block != 0:
            raise ShapeError(f"a block must be a matrix or 0, got {block!r}; write eye(n) for an identity")
    rows = [_common_size(line, "rows", f"row {r + 1}") for r, line in enumerate(blocks)]
    cols = [_common_size(line, "cols", f"column {c + 1}") for c, line in enumerate(zip(*blocks, strict=True))]
    top, left = (list(accumulate(map(len, side), initial=0)) for side in (rows, cols))
    entries = {
        (top[r] + row, left[c] + col, word): value
        for r, line in enumerate(blocks)
        for c, block in enumerate(line)
        if isinstance(block, Matrix)
        for (row, col, word), value in block.entries.items()
    }
    return Matrix(sum(rows, ()), sum(cols, ()), entries)


def diag(*blocks: Matrix) -> Matrix:
    """A block-diagonal matrix."""
    return bmat([[block if r == c else 0 for c in range(len(blocks))] for r, block in enumerate(blocks)])


def _common_size(line: Sequence[Matrix | int], side: str, where: str) -> Sizes:
    sizes: list[Sizes] = list(dict.fromkeys(getattr(block, side) for block in line if isinstance(block, Matrix)))
    if not sizes:
        raise ShapeError(f"block {where} holds only 0, so its size is unknown; write zeros(n) for one of its blocks")
    if len(sizes) > 1:
        raise ShapeError(f"block {where} mixes the sizes {' and '.join(str(sp.Add(*size)) for size in sizes)}")
    return sizes[0]

"""Symmetric matrices as short sums of L' X R terms: the structure that numeric code works with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from ..errors import DerivationError
from .matrix import He, Matrix, Position, eye, selector
from .scalars import ONE, ZERO, Scalar, canonical, signed_sum
from .words import Sizes, Symbol, Word, spell, transpose

_Slot: TypeAlias = tuple[int, int, Word]
_Line: TypeAlias = dict[_Slot, Scalar]
_Kernel: TypeAlias = dict[_Slot, _Line]


@dataclass(frozen=True)
class Term:
    """``weight * L' X L`` if `right` is None, else ``weight * (L' X R + R' X' L)``. With no variable, X is I."""

    weight: Scalar
    left: Matrix
    variable: Symbol | None
    right: Matrix | None = None

    @property
    def factors(self) -> tuple[Matrix, ...]:
        return (self.left,) if self.right is None else (self.left, self.right)

    @property
    def free_symbols(self) -> frozenset[Scalar]:
        return frozenset(self.weight.free_symbols).union(*(factor.free_symbols for factor in self.factors))

    def congruence(self, change: Matrix) -> Term:
        """The term of T' M T."""
        return replace(self, left=self.left * change, right=None if self.right is None else self.right * change)

    def scaled(self, factor: Scalar) -> Term:
        return replace(self, weight=canonical(self.weight * factor))

    def expand(self) -> Matrix:
        middle = eye(self.left.rows) if self.variable is None else Matrix.of(self.variable)
        product = self.left.T * (middle * self.factors[-1] * self.weight)
        return product if self.right is None else He(product)

    def __str__(self) -> str:
        product = f"({self.left})' {self.variable.name if self.variable else 'I'} ({self.factors[-1]})"
        return signed_sum([(self.weight, product if self.right is None else f"He({product})")])


def merge(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Add up terms that differ only in their weight, and drop those that vanish."""
    weights: dict[Term, Scalar] = defaultdict(lambda: ZERO)
    for term in terms:
        if all(term.factors):
            weights[replace(term, weight=ONE)] += term.weight
    return tuple(term.scaled(weight) for term, weight in weights.items() if canonical(weight) != 0)


def require_symmetric(matrix: Matrix, name: str) -> None:
    """Refuse a matrix that is not symmetric, and name the block."""
    if matrix.rows != matrix.cols:
        raise DerivationError(f"{name} must be symmetric, but it is {matrix.describe_shape()}")
    if uneven := [position[:2] for position in (matrix - matrix.T).entries]:
        r, c = min(uneven)
        raise DerivationError(
            f"{name} is not symmetric: block ({r + 1},{c + 1}) is {matrix[r, c]}, "
            f"but the transpose of block ({c + 1},{r + 1}) is {matrix[c, r].T}"
        )


def factor(matrix: Matrix, name: str) -> tuple[Term, ...]:
    """Write a symmetric matrix that is affine in the decision variables as a sum of terms.

    The words u X[i,j] v of one variable form a table with a row for each (i, u) and a column for each (j, v).
    Every rank-one piece of that table is a term, so elimination finds few of them.
    """
    require_symmetric(matrix, name)
    kernels: dict[Symbol, _Kernel] = defaultdict(lambda: defaultdict(dict))
    terms = []
    for (r, c, word), value in matrix.entries.items():
        places = [place for place, atom in enumerate(word) if atom.symbol.decision]
        if len(places) > 1 or any(atom.inverted for atom in word):
            raise DerivationError(
                f"{name} is not affine in the decision variables: block ({r + 1},{c + 1}) holds {spell(word)}"
            )
        if not places:
            terms.append(_single(matrix.rows, (r, c, word), value, None))
        elif not (atom := word[places[0]]).transposed:
            before, after = transpose(word[: places[0]]), word[places[0] + 1 :]
            kernels[atom.symbol][atom.row, r, before][atom.col, c, after] = value
    for symbol, kernel in kernels.items():
        terms.extend(_eliminate(symbol, dict(kernel), matrix.cols))
    return merge(terms)


def _single(sizes: Sizes, position: Position, value: Scalar, variable: Symbol | None) -> Term:
    r, c, word = position
    if r == c and not word:
        return Term(value, selector(sizes, r), variable)
    return Term(value / 2, selector(sizes, r), variable, Matrix((sizes[r],), sizes, {(0, c, word): ONE}))


def _eliminate(symbol: Symbol, kernel: _Kernel, sizes: Sizes) -> Iterator[Term]:
    while kernel:
        weight, left, right = _pivot(kernel, symbol.symmetric)
        square = symbol.symmetric and left == right
        for first, second in [(left, right), (right, left)] if symbol.symmetric and not square else [(left, right)]:
            for row, a in first.items():
                line = kernel.get(row, {})
                line = line | {col: canonical(line.get(col, ZERO) - weight * a * b) for col, b in second.items()}
                kernel[row] = {col: value for col, value in line.items() if value != 0}
        kernel = {row: line for row, line in kernel.items() if line}
        other = None if square else Matrix(symbol.cols, sizes, right)
        yield Term(weight, Matrix(symbol.rows, sizes, left), symbol, other)


def _pivot(kernel: _Kernel, symmetric: bool) -> tuple[Scalar, _Line, _Line]:
    """A piece whose removal empties a row. It fills no empty place, and divides by nothing that could be zero."""
    rows = sorted(kernel, key=lambda row: (-len(row[2]), len(kernel[row])))
    for row in rows if symmetric else ():
        dense = row in kernel[row] and all(kernel[row].keys() <= kernel[other].keys() for other in kernel[row])
        if dense and (line := _divided(kernel[row], kernel[row][row])):
            return kernel[row][row], line, line
    for row in rows:
        for col, pivot in kernel[row].items():
            column = {other: line[col] for other, line in kernel.items() if col in line}
            dense = all(kernel[row].keys() <= kernel[other].keys() for other in column)
            apart = not symmetric or (row not in kernel[row] and col not in column)
            if dense and apart and (line := _divided(kernel[row], pivot)):
                return ONE, column, line
    row = rows[0]
    halved = {col: value / 2 if symmetric and col == row else value for col, value in kernel[row].items()}
    return ONE, {row: ONE}, {col: canonical(value) for col, value in halved.items()}


def _divided(line: _Line, pivot: Scalar) -> _Line | None:
    quotients = {slot: canonical(value / pivot) for slot, value in line.items()}
    return quotients if all(sp.denom(value).is_number for value in quotients.values()) else None

"""Matrices of rational numbers, and the exact test of their definiteness."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from flint import fmpq, fmpq_mat


class Exact:
    """A rational matrix that goes on with zeros beyond its last row and column. It is never changed in place.

    A trajectory adds unknowns as it meets them. The zeros let a vector or a quadratic form in the earlier unknowns
    be combined with one in more of them, and make ``Exact()`` the zero of every size.
    """

    __slots__ = ("_stored", "shape")

    def __init__(self, stored: fmpq_mat | None = None) -> None:
        self._stored = fmpq_mat(0, 0) if stored is None else stored
        self.shape = (self._stored.nrows(), self._stored.ncols())

    def padded(self, rows: int, cols: int) -> Exact:
        """The same matrix, with at least that many rows and columns written out."""
        return Exact(self._at_size(max(rows, self.shape[0]), max(cols, self.shape[1])))

    def _at_size(self, rows: int, cols: int) -> fmpq_mat:
        stored = self._stored
        if 0 in self.shape:
            return fmpq_mat(rows, cols)
        if rows != self.shape[0]:
            stored = _ones_on_diagonal(rows, self.shape[0]) * stored
        if cols != self.shape[1]:
            stored = stored * _ones_on_diagonal(self.shape[1], cols)
        return stored

    def __add__(self, other: Exact) -> Exact:
        if self.shape == other.shape:
            return Exact(self._stored + other._stored)
        if self.shape == (0, 0):
            return other
        rows, cols = map(max, self.shape, other.shape)
        return Exact(self._at_size(rows, cols) + other._at_size(rows, cols))

    def __neg__(self) -> Exact:
        return Exact(-self._stored)

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __mul__(self, other: Exact | fmpq | int) -> Exact:
        if not isinstance(other, Exact):
            return Exact(self._stored * other)
        if self.shape[1] == other.shape[0]:
            return Exact(self._stored * other._stored)
        inner = max(self.shape[1], other.shape[0])
        return Exact(self._at_size(self.shape[0], inner) * other._at_size(inner, other.shape[1]))

    @property
    def T(self) -> Exact:
        return Exact(self._stored.transpose())

    def inverse(self) -> Exact:
        return Exact(self._stored.inv())

    def rank(self) -> int:
        return int(self._stored.rank())

    def is_zero(self) -> bool:
        return bool(self._stored == fmpq_mat(*self.shape))

    def block(self, rows: range, cols: range) -> Exact:
        if (len(rows), len(cols)) == self.shape:
            return self
        return Exact(fmpq_mat(len(rows), len(cols), [self._stored[row, col] for row in rows for col in cols]))

    def to_list(self) -> list[list[fmpq]]:
        """The rows."""
        return list(self._stored.tolist())

    def nonzeros(self) -> dict[tuple[int, int], fmpq]:
        return {(r, c): entry for r, row in enumerate(self.to_list()) for c, entry in enumerate(row) if entry}


@lru_cache(maxsize=1 << 10)
def _ones_on_diagonal(rows: int, cols: int) -> fmpq_mat:
    matrix = fmpq_mat(rows, cols)
    for place in range(min(rows, cols)):
        matrix[place, place] = 1
    return matrix


def sparse(entries: Mapping[tuple[int, int], fmpq | int], rows: int, cols: int) -> Exact:
    """A matrix from its nonzero entries."""
    matrix = fmpq_mat(rows, cols)
    for position, entry in entries.items():
        matrix[position] = entry
    return Exact(matrix)


def identity(size: int) -> Exact:
    return Exact(_ones_on_diagonal(size, size))


def unknowns(first: int, count: int) -> Exact:
    """The vector of `count` unknowns from number `first` on, as a matrix with a column for each unknown."""
    return sparse({(row, first + row): 1 for row in range(count)}, count, first + count)


def is_definite(matrix: Exact, *, strict: bool) -> bool:
    """Whether a symmetric matrix is positive definite, or semidefinite, by Gaussian elimination.

    Each step leaves the Schur complement of one pivot. A zero pivot of a semidefinite matrix has a zero row.
    """
    size = max(matrix.shape)
    lower = [row[: number + 1] for number, row in enumerate(matrix.padded(size, size).to_list())]
    while lower:
        *line, pivot = lower.pop()
        nonzero = [(col, entry) for col, entry in enumerate(line) if entry]
        if pivot < 0 or (pivot == 0 and (strict or nonzero)):
            return False
        for count, (number, entry) in enumerate(nonzero, start=1):
            row, multiple = lower[number], entry / pivot
            for col, other in nonzero[:count]:
                row[col] -= multiple * other
    return True

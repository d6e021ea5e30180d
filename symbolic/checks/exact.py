"""Symbolic matrices at concrete values, in exact rational arithmetic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from typing import Any, TypeAlias

import sympy as sp
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from ..algebra.matrix import Matrix
from ..algebra.scalars import Exp, Scalar, by_exponent
from ..algebra.words import Atom, Sizes, Symbol
from ..errors import DerivationError, ExpansionError
from ..language.coefficients import occurrences
from ..language.inequality import Inequality

PERIOD = 5

Exact: TypeAlias = Any
"""A sparse sympy ``DomainMatrix`` of rationals."""


def sparse(entries: Mapping[tuple[int, int], Any], rows: int, cols: int) -> Exact:
    return DomainMatrix.from_dok({at: QQ.convert(value) for at, value in entries.items() if value}, (rows, cols), QQ)


def identity(size: int) -> Exact:
    return DomainMatrix.eye(size, QQ)


@lru_cache(maxsize=4096)
def exponential(exponent: Any) -> Any:
    """A rational within 160 digits of exp. Each exponent always gets the same one, so identities stay exact."""
    return QQ.convert(sp.Rational(sp.exp(QQ.to_sympy(exponent)).evalf(160)))


def is_definite(matrix: Exact, *, strict: bool) -> bool:
    """Whether a symmetric matrix is positive definite, or semidefinite, by Gaussian elimination."""
    rows = matrix.to_dod()
    if strict and len(rows) < matrix.shape[0]:
        return False
    while rows:
        index, line = rows.popitem()
        pivot = line.pop(index, 0)
        line = {other: value for other, value in line.items() if value}
        if pivot < 0 or (pivot == 0 and (strict or line)):
            return False
        for row in rows.values():
            if multiple := row.pop(index, 0):
                multiple /= pivot
                for col, value in line.items():
                    row[col] = row.get(col, 0) - multiple * value
    return True


@dataclass
class Values:
    """Numbers for the scalar symbols, dimensions included, and for the matrix symbols."""

    scalars: dict[Scalar, Scalar]
    matrices: dict[Symbol, Exact] = field(default_factory=dict)
    sequences: dict[Any, list[Scalar]] = field(default_factory=dict)
    """One period of each time-varying coefficient."""

    def at(self, scalars: Mapping[Scalar, Scalar]) -> Values:
        return Values({**self.scalars, **scalars}, self.matrices, self.sequences)

    def scalar(self, value: Scalar) -> Any:
        number = value.xreplace(self.scalars)
        if not number.is_Rational:
            found = (item for item in occurrences(number) if item.func in self.sequences)
            number = number.xreplace({item: self.sequences[item.func][item.args[0] % PERIOD] for item in found})
        if number.has(Exp) and all(part.is_Rational for item in by_exponent(number).items() for part in item):
            return sum(exponential(QQ.convert(key)) * QQ.convert(part) for key, part in by_exponent(number).items())
        if not number.is_Rational:
            raise DerivationError(f"{value} is not a rational number at {self}, so it cannot be checked exactly")
        return QQ(number.p, number.q)

    def edges(self, sizes: Sizes) -> list[int]:
        return list(accumulate((int(size.xreplace(self.scalars)) for size in sizes), initial=0))

    def matrix(self, matrix: Matrix) -> Exact:
        top, left = self.edges(matrix.rows), self.edges(matrix.cols)
        entries: dict[tuple[int, int], Any] = {}
        for (r, c, word), coefficient in matrix.entries.items():
            product = identity(top[r + 1] - top[r]) * self.scalar(coefficient)
            for atom in word:
                product = product * self._atom(atom)
            for (row, col), value in product.to_dok().items():
                entries[top[r] + row, left[c] + col] = entries.get((top[r] + row, left[c] + col), 0) + value
        return sparse(entries, top[-1], left[-1])

    def inequality(self, inequality: Inequality) -> Exact:
        """The matrix of an inequality, from its terms."""
        size = self.edges(inequality.sizes)[-1]
        total = sparse({}, size, size)
        for term in inequality.terms:
            sides = [self.matrix(side) for side in term.factors]
            right = sides[-1] if term.variable is None else self.matrices[term.variable] * sides[-1]
            product = sides[0].transpose() * right * self.scalar(term.weight)
            total += product if term.right is None else product + product.transpose()
        return total

    def satisfies(self, inequality: Inequality) -> bool:
        return is_definite(self.inequality(inequality) * QQ(inequality.sign), strict=True)

    def _atom(self, atom: Atom) -> Exact:
        top, left = self.edges(atom.symbol.rows), self.edges(atom.symbol.cols)
        block = self.matrices[atom.symbol][top[atom.row] : top[atom.row + 1], left[atom.col] : left[atom.col + 1]]
        block = block.inv().to_sparse() if atom.inverted else block
        return block.transpose() if atom.transposed else block

    def __str__(self) -> str:
        return ", ".join(
            f"{name} = {value}"
            for name, value in sorted(self.scalars.items(), key=str)
            if str(name) not in ("k", "t", "m", "p")
        )


def require(holds: bool, claim: object, values: Values) -> None:
    if not holds:
        raise ExpansionError(f"the brute-force expansion at {values} refutes {claim}")

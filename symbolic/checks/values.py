"""Symbolic scalars, matrices and inequalities at one concrete point, in exact rational arithmetic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.matrix import Matrix
from ..algebra.rational_functions import from_sympy_number, generators_of, rational_function, to_sympy_number
from ..algebra.scalars import Exp, Scalar, by_exponent
from ..algebra.words import Atom, Sizes, Symbol, Word
from ..errors import DerivationError, ExpansionError
from ..language.coefficients import occurrences
from ..language.inequality import Inequality
from .exact import Exact, is_definite, sparse

PERIOD = 5
"""The period of the time-varying coefficients that are drawn."""


@lru_cache(maxsize=4096)
def exponential(exponent: fmpq) -> fmpq:
    """A rational within 160 digits of exp. Each exponent always gets the same one, so identities stay exact."""
    return from_sympy_number(sp.Rational(sp.exp(to_sympy_number(exponent)).evalf(160)))


@dataclass
class Values:
    """Numbers for the scalar symbols, dimensions included, and for the matrix symbols."""

    scalars: dict[Scalar, Scalar]
    matrices: dict[Symbol, Exact] = field(default_factory=dict)
    sequences: dict[Any, list[Scalar]] = field(default_factory=dict)
    """One period of each time-varying coefficient."""

    def at(self, scalars: Mapping[Scalar, Scalar]) -> Values:
        """The same point with some scalars added or changed."""
        return Values(self.scalars | dict(scalars), self.matrices, self.sequences)

    def scalar(self, value: Scalar) -> fmpq:
        """The number that a scalar stands for. One that is not rational here, as at a pole, is refused."""
        if value.is_Rational:
            return from_sympy_number(value)
        if value.is_Symbol and (known := self._substituted(value)).is_Rational:
            return from_sympy_number(known)
        generators = generators_of(value)
        numbers = [self._substituted(generator) for generator in generators]
        if all(number.is_Rational for number in numbers):
            try:
                return rational_function(value, generators).at([from_sympy_number(number) for number in numbers])
            except ZeroDivisionError:
                pass
        elif (number := _with_exponentials(self._substituted(value))) is not None:
            return number
        raise DerivationError(f"{value} is not a rational number at {self}, so it cannot be checked exactly")

    def _substituted(self, value: Scalar) -> Scalar:
        if value.is_Symbol:
            return self.scalars.get(value, value)
        number = value.xreplace(self.scalars)
        if number.is_Rational or not self.sequences:
            return number
        calls = (call for call in occurrences(number) if call.func in self.sequences)
        return number.xreplace({call: self.sequences[call.func][int(call.args[0]) % PERIOD] for call in calls})

    def edges(self, sizes: Sizes) -> list[int]:
        """The row at which each block starts, and then the number of all rows."""
        edges = [0]
        for size in sizes:
            edges.append(edges[-1] + int(self._substituted(size)))
        return edges

    def size(self, sizes: Sizes) -> int:
        return self.edges(sizes)[-1]

    def matrix(self, matrix: Matrix) -> Exact:
        top, left = self.edges(matrix.rows), self.edges(matrix.cols)
        entries: dict[tuple[int, int], fmpq] = {}
        for (r, c, word), coefficient in matrix.entries.items():
            factor = self.scalar(coefficient)
            for (row, col), entry in self._word(word, top[r + 1] - top[r]).items():
                position = (top[r] + row, left[c] + col)
                entries[position] = entries.get(position, 0) + factor * entry
        return sparse(entries, top[-1], left[-1])

    def _word(self, word: Word, rows: int) -> Mapping[tuple[int, int], fmpq | int]:
        """The nonzero entries of a product of atoms. The empty product is the identity with that many rows."""
        if not word:
            return {(row, row): 1 for row in range(rows)}
        product = self._atom(word[0])
        for atom in word[1:]:
            product *= self._atom(atom)
        return product.nonzeros()

    def _atom(self, atom: Atom) -> Exact:
        top, left = self.edges(atom.symbol.rows), self.edges(atom.symbol.cols)
        rows, cols = range(top[atom.row], top[atom.row + 1]), range(left[atom.col], left[atom.col + 1])
        block = self.matrices[atom.symbol].block(rows, cols)
        if atom.inverted:
            block = block.inverse()
        return block.T if atom.transposed else block

    def inequality(self, inequality: Inequality) -> Exact:
        """The matrix of an inequality, from its terms: L' X L, or L' X R and its transpose."""
        size = self.size(inequality.sizes)
        total = sparse({}, size, size)
        for term in inequality.terms:
            left = self.matrix(term.left)
            right = left if term.right is None else self.matrix(term.right)
            if term.variable is not None:
                right = self.matrices[term.variable] * right
            product = left.T * (right * self.scalar(term.weight))
            total += product if term.right is None else product + product.T
        return total

    def satisfies(self, inequality: Inequality) -> bool:
        return is_definite(self.inequality(inequality) * inequality.sign, strict=True)

    def __str__(self) -> str:
        return ", ".join(
            f"{name} = {value}"
            for name, value in sorted(self.scalars.items(), key=str)
            if str(name) not in ("k", "t", "m", "p")
        )


@lru_cache(maxsize=4096)
def _with_exponentials(number: Scalar) -> fmpq | None:
    """A rational combination of exponentials of rationals, with `exponential` for each. None for any other number."""
    if not number.has(Exp):
        return from_sympy_number(number) if number.is_Rational else None
    total = fmpq(0)
    for exponent, share in by_exponent(number).items():
        if not (exponent.is_Rational and share.is_Rational):
            return None
        total += exponential(from_sympy_number(exponent)) * from_sympy_number(share)
    return total


def require(holds: bool, claim: object, values: Values) -> None:
    """Raise `ExpansionError` unless the claim holds. The claim is turned into text only then."""
    if not holds:
        raise ExpansionError(f"the brute-force expansion at {values} refutes {claim}")

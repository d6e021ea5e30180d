"""Re-centring that keeps the inequalities as sums of L' X R terms, and so suits problems of every size."""

from collections.abc import Mapping, Sequence
from typing import Any

import flint
import numpy as np

from ..base.numbers import Exact, Floats
from ..lmi.equilibration import magnifier, rationals
from ..lmi.scales import with_even_factors
from ..lmi.structure import Structure, Term, Variable
from .linear_maps import Operator, linear_map


class RecentredTerms:
    """`Coordinates` for exact homogeneous inequalities, in which each M is E' M E and each variable is X = T Y U'.

    The factors stay exact, but what cancels between terms is lost to rounding when the solver adds them up.
    """

    least_floor = 1e-6
    operator: Operator

    def __init__(self, exact: Structure) -> None:
        self._exact = exact
        self._rounded = with_even_factors(exact.in_floats())
        self._changes: list[dict[str, tuple[Any, Any]]] = []  # T and U of each variable, for each round

    def values(self, point: Mapping[str, Floats]) -> list[Floats]:
        return self._rounded.values(point)

    def recentre(self, values: Sequence[Floats], floor: float) -> None:
        magnifiers = [magnifier(value, floor) for value in values]
        changes = {}
        for variable in self._rounded.variables:
            T, U = _whitening(variable, self._rounded, magnifiers)
            changes[variable.name] = _matrix(rationals(T)), _matrix(rationals(U))
        self._changes.append(changes)

        inequalities = []
        for inequality, columns in zip(self._exact.inequalities, magnifiers, strict=True):
            E = _matrix(rationals(columns))
            terms = [_changed(term, *changes[str(term.variable)], E) for term in inequality.terms]
            inequalities.append(inequality._replace(terms=terms))
        self._exact = self._exact._replace(inequalities=inequalities)
        self._rounded = with_even_factors(self._exact.in_floats())
        self.operator = linear_map(self._rounded)

    def original(self, point: Mapping[str, Floats]) -> dict[str, Exact]:
        result = {}
        for name, value in point.items():
            matrix = _matrix(rationals(value))
            for changes in reversed(self._changes):
                T, U = changes[name]
                matrix = T * matrix * U.transpose()
            result[name] = _array(matrix)
        return result


def _whitening(variable: Variable, structure: Structure, magnifiers: list[Floats]) -> tuple[Floats, Floats]:
    """T and U in X = T Y U' with which all magnified factors on each side of Y together have orthonormal rows."""
    lefts, rights = [np.zeros((variable.shape[0], 0))], [np.zeros((variable.shape[1], 0))]
    for inequality, change in zip(structure.inequalities, magnifiers, strict=True):
        for term in inequality.terms:
            if term.variable == variable.name and term.weight:
                left, right = term.left @ change, term.other @ change
                # Each side takes half of the term's size.
                shift = np.sqrt(np.linalg.norm(right) / np.linalg.norm(left))
                lefts.append(left * (np.sqrt(abs(term.weight)) * shift))
                rights.append(right * (np.sqrt(abs(term.weight)) / shift))
    if variable.symmetric:
        side = _orthonormalising(np.hstack(lefts + rights), variable)
        return side, side
    return _orthonormalising(np.hstack(lefts), variable), _orthonormalising(np.hstack(rights), variable)


def _orthonormalising(factors: Floats, variable: Variable) -> Floats:
    """T such that T' F has orthonormal rows, as far as the variable's pattern allows."""
    lengths = np.linalg.norm(factors, axis=1)
    lengths[lengths == 0] = 1
    if variable.tied:
        return np.diag(np.full(len(lengths), 1 / lengths.max()))
    if variable.mask is not None:
        return np.diag(1 / lengths)
    padded = np.hstack([factors / lengths[:, None], np.zeros((len(lengths), len(lengths)))])  # at least square
    vectors, values, _ = np.linalg.svd(padded, full_matrices=False)
    values[values < 1e-13] = 1  # a direction that no factor reaches is left alone
    result: Floats = vectors / values / lengths[:, None]
    return result


def _changed(term: Term, T: Any, U: Any, E: Any) -> Term:
    """E' L' X R E = (T' L E)' Y (U' R E)."""
    right = None if term.right is None else _array(U.transpose() * _matrix(term.right) * E)
    return term._replace(left=_array(T.transpose() * _matrix(term.left) * E), right=right)


def _matrix(array: Exact) -> Any:
    return flint.fmpq_mat(*array.shape, array.ravel().tolist())


def _array(matrix: Any) -> Exact:
    return np.array(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())

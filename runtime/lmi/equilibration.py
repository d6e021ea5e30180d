"""Equivalent forms of a set of inequalities in which a solver sees numbers near 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.numbers import Floats
from .structure import Inequality, Structure, Term, Variable

_ONE = "1"


def homogeneous(structure: Structure) -> Structure:
    """The inequalities with each constant term times a new positive variable, so that a solution may be scaled."""
    if all(term.variable for inequality in structure.inequalities for term in inequality.terms):
        return structure

    def by_rows(term: Term) -> list[Term]:
        rows = [np.s_[row : row + 1] for row in range(len(term.left))]
        return [
            Term(term.weight, term.left[row], _ONE, None if term.right is None else term.right[row]) for row in rows
        ]

    inequalities = [
        inequality._replace(
            terms=[part for term in inequality.terms for part in ([term] if term.variable else by_rows(term))]
        )
        for inequality in structure.inequalities
    ]
    unit = Inequality(_ONE, ">", [Term(1.0, np.ones((1, 1)), _ONE)])
    return Structure([*structure.variables, Variable(_ONE, [1], [1], symmetric=True)], [*inequalities, unit])


def inhomogeneous(point: Mapping[str, Floats]) -> dict[str, Floats]:
    """A solution of `homogeneous` as one of the original inequalities."""
    unit = max(point[_ONE].item(), 1e-100) if _ONE in point else 1.0
    return {name: value / unit for name, value in point.items() if name != _ONE}


@dataclass(frozen=True)
class Scaling:
    """Each variable X is diag(a) Y diag(b) for its `sides` (a, b), and each inequality M is replaced by E' M E."""

    sides: Mapping[str, tuple[Floats, Floats]]
    congruences: list[Floats]

    def apply(self, structure: Structure) -> Structure:
        inequalities = [
            inequality._replace(terms=[self._term(term, change) for term in inequality.terms])
            for inequality, change in zip(structure.inequalities, self.congruences, strict=True)
        ]
        return structure._replace(inequalities=inequalities)

    def restore(self, point: Mapping[str, Floats]) -> dict[str, Floats]:
        return {name: np.outer(*self.sides[name]) * value for name, value in point.items()}

    def _term(self, term: Term, change: Floats) -> Term:
        a, b = (side[:, None] for side in self.sides[str(term.variable)])
        return term._replace(left=a * term.left @ change, right=None if term.right is None else b * term.right @ change)


def equilibrated(structure: Structure) -> Scaling:
    """A scaling from the sizes of the coefficients, which grow with the delays: two sweeps after Ruiz (2001)."""
    sizes, columns = _Sizes(structure), [np.ones(inequality.size) for inequality in structure.inequalities]
    for _ in range(2):
        rows = sizes.of_variables(columns)
        columns = sizes.of_inequalities(rows)
    return Scaling(sizes.named(rows), [np.diag(column) for column in columns])


def centred(structure: Structure, point: Mapping[str, Floats]) -> Scaling:
    """A scaling that magnifies the directions in which the inequalities are nearly singular at a point."""
    congruences = []
    for inequality in structure.inequalities:
        values, vectors = np.linalg.eigh(inequality.value(point))
        congruences.append(vectors / np.sqrt(np.abs(values) + 1e-4))
    identity = {item.name: (np.ones(item.shape[0]), np.ones(item.shape[1])) for item in structure.variables}
    sizes = _Sizes(Scaling(identity, congruences).apply(structure))
    return Scaling(sizes.named(sizes.of_variables([np.ones(len(change)) for change in congruences])), congruences)


def _inverse_root(squares: Floats) -> Floats:
    return np.where(squares > 0, squares, 1.0) ** -0.5


class _Sizes:
    """The squared coefficients of each inequality, with the row or column of a variable that each one multiplies."""

    def __init__(self, structure: Structure) -> None:
        self._places: dict[str, tuple[NDArray[np.intp], NDArray[np.intp]]] = {}
        self._tied, self._count = [item.name for item in structure.variables if item.tied and item.symmetric], 0
        for item in structure.variables:
            rows = self._count + np.arange(item.shape[0])
            cols = rows if item.symmetric else self._count + item.shape[0] + np.arange(item.shape[1])
            self._places[item.name], self._count = (rows, cols), int(cols[-1]) + 1
        self._tables = []
        for inequality in structure.inequalities:
            terms = inequality.terms
            index = np.concatenate([side for term in terms for side in self._places[str(term.variable)]])
            factors = np.concatenate([side for term in terms for side in (term.left, term.other)])
            weights = np.repeat([abs(term.weight) for term in terms], [len(t.left) + len(t.other) for t in terms])
            self._tables.append((index, weights[:, None] * factors**2))

    def of_variables(self, columns: list[Floats]) -> Floats:
        squares = np.zeros(self._count)
        for (index, table), column in zip(self._tables, columns, strict=True):
            np.maximum.at(squares, index, table @ column**2)
        for rows, _ in map(self._places.__getitem__, self._tied):
            squares[rows] = squares[rows].max()
        return _inverse_root(squares)

    def of_inequalities(self, rows: Floats) -> list[Floats]:
        return [_inverse_root(rows[index] ** 2 @ table / 2) for index, table in self._tables]

    def named(self, rows: Floats) -> dict[str, tuple[Floats, Floats]]:
        return {name: (rows[first], rows[second]) for name, (first, second) in self._places.items()}

"""Equivalent forms of a set of inequalities in which a solver sees numbers near 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .numbers import Floats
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
    columns = [np.ones(inequality.size) for inequality in structure.inequalities]
    for _ in range(2):
        sides = _variable_sides(structure, columns)
        columns = [_inverse_root(_diagonal(inequality, sides)) for inequality in structure.inequalities]
    return Scaling(sides, [np.diag(column) for column in columns])


def centred(structure: Structure, point: Mapping[str, Floats]) -> Scaling:
    """A scaling that magnifies the directions in which the inequalities are nearly singular at a point."""
    congruences = []
    for inequality in structure.inequalities:
        values, vectors = np.linalg.eigh(inequality.value(point))
        congruences.append(vectors / np.sqrt(np.abs(values) + 1e-4))
    identity = {item.name: (np.ones(item.shape[0]), np.ones(item.shape[1])) for item in structure.variables}
    magnified = Scaling(identity, congruences).apply(structure)
    return Scaling(_variable_sides(magnified, [np.ones(len(change)) for change in congruences]), congruences)


def _inverse_root(squares: Floats) -> Floats:
    return np.where(squares > 0, squares, 1.0) ** -0.5


def _variable_sides(structure: Structure, columns: list[Floats]) -> dict[str, tuple[Floats, Floats]]:
    squares = {item.name: [np.zeros(size) for size in item.shape] for item in structure.variables}
    for inequality, column in zip(structure.inequalities, columns, strict=True):
        for term in inequality.terms:
            for total, factor in zip(squares[str(term.variable)], (term.left, term.other), strict=True):
                np.maximum(total, abs(term.weight) * ((factor * column) ** 2).sum(axis=1), out=total)
    for item in structure.variables:
        if item.symmetric:
            both = np.maximum(*squares[item.name])
            squares[item.name] = [np.full_like(both, both.max()) if item.tied else both] * 2
    return {name: (_inverse_root(rows), _inverse_root(cols)) for name, (rows, cols) in squares.items()}


def _diagonal(inequality: Inequality, sides: Mapping[str, tuple[Floats, Floats]]) -> Floats:
    total = np.zeros(inequality.size)
    for term in inequality.terms:
        for axis, factor in enumerate((term.left, term.other)):
            side = sides[str(term.variable)][axis][:, None]
            total += abs(term.weight) / 2 * ((side * factor) ** 2).sum(axis=0)
    return total

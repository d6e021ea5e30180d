"""The scales in a set of inequalities: removing those that come from units, and measuring those that remain."""

from collections import defaultdict
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..base.numbers import Exact, Floats
from .equilibration import Scaling, SideIndex, equilibrated
from .structure import Inequality, Structure, Term

WELL_SCALED = 3e3
"""Up to this `spread`, a solver in floating point sees every margin that matters."""

_ROUNDING = 1e-13
"""A number that is this much smaller than the largest of its matrix is taken for a rounded zero."""


def unit_free(structure: Structure) -> Scaling:
    """A scaling whose result is the same in whatever units the time, the states, the inputs and the outputs came.

    A change of units multiplies rows of the variables, columns of the inequalities and whole factors by constants. So
    it only shifts the solution of a least-squares problem that brings the logarithms of all nonzero coefficients near 0
    (Curtis and Reid 1972). No knowledge of the criterion is needed, nor of which matrix has which unit.
    """
    index = SideIndex(structure.variables)
    count = index.count
    column_places, equations, logarithms = [], [], []
    for inequality in structure.inequalities:
        columns = count + np.arange(inequality.size)
        column_places.append(columns)
        count += inequality.size
        for term in filter(_is_present, inequality.terms):
            # Each term has one more unknown, for a constant that moves from its left factor to its right one.
            left_places, right_places = index.places[str(term.variable)]
            for factor, places, sign in ((term.left, left_places, 1), (term.other, right_places, -1)):
                rows, cols = np.nonzero(factor)
                equations.append([places[rows], columns[cols], np.full(len(rows), count), np.full(len(rows), sign)])
                logarithms.append(np.log2(np.abs(factor[rows, cols])) + np.log2(abs(term.weight)) / 2)
            count += 1
    scales = np.exp2(_least_squares(np.hstack(equations), np.concatenate(logarithms), count))
    by_logarithms = Scaling(index.named(scales), [scales[columns] for columns in column_places])
    # That brought the typical coefficient to 1. A solver needs the largest there.
    return by_logarithms.then(equilibrated(with_even_factors(by_logarithms.apply(structure))))


def _least_squares(equations: NDArray[np.intp], logarithms: Floats, count: int) -> Floats:
    """The x that comes nearest to x[side] + x[column] + sign x[term] + logarithm = 0 for all coefficients."""
    sides, columns, terms, signs = equations
    values = np.concatenate([np.ones(2 * len(signs)), signs])
    places = np.tile(np.arange(len(signs)), 3), np.concatenate([sides, columns, terms])
    matrix = sparse.csc_array((values, places), shape=(len(signs), count))
    ridge = 1e-9 * sparse.identity(count, format="csc")  # some combinations of scales change nothing
    solution: Floats = spsolve((matrix.T @ matrix + ridge).tocsc(), -(matrix.T @ logarithms))
    return solution


def _is_present(term: Term) -> bool:
    return bool(term.weight and term.left.any() and term.other.any())


def with_even_factors(structure: Structure) -> Structure:
    """The same inequalities, with both factors of each term equally large, and those of a zero term zero."""

    def even(term: Term) -> Term:
        if not _is_present(term):
            return term._replace(weight=0.0)
        if term.right is None:
            return term
        shift = np.sqrt(np.linalg.norm(term.right) / np.linalg.norm(term.left))
        return term._replace(left=term.left * shift, right=term.right / shift)

    inequalities = [item._replace(terms=[even(term) for term in item.terms]) for item in structure.inequalities]
    return structure._replace(inequalities=inequalities)


def spread(structure: Structure) -> float:
    """The ratio of the strongest to the weakest direction in which a term acts.

    It is about the ratio of the plant's time scales, the delay among them, whether or not its modes are aligned with
    the coordinates. The best margin of inequalities that have a solution may be smaller by the square of it.
    """
    terms = [term for item in structure.inequalities for term in (*item.terms, *_differences(item))]
    # A term L' X L has one factor, which is analysed once.
    factors: list[Floats] = []
    places = []
    for term in terms:
        first = len(factors)
        factors += [term.left] if term.right is None else [term.left, term.right]
        places.append((first, len(factors) - 1))
    largest, least = (values[np.array(places)] for values in _extreme_singular_values(factors))  # [term, side]
    sizes = np.sqrt(np.abs([term.weight for term in terms])) * np.sqrt(largest).prod(axis=1)
    present = sizes > 0
    weakest = sizes[present] * (least[present] / largest[present]).min(axis=1)
    return float(sizes.max() / weakest.min()) if present.any() else 1.0


def slowest_time_constant(stacks: list[Exact], scale: Floats) -> float:
    """About how many steps the slowest mode of x(k+1) = A x(k) + Ad x(k-h) + ... takes, in the units x = diag(scale) z.

    `stacks` holds each of these matrices at all vertices. Under fine sampling, A or the sum of them all is near the
    identity. `spread` misses that in a criterion with multipliers, where no term is a difference of the two.
    """
    if not stacks:
        return 1.0
    unit = np.eye(stacks[0].shape[-1], dtype=int)
    # The difference is taken before rounding, which would make 1 - 1e-20 the same as 1.
    changes = [(stack - unit).astype(float) * scale / scale[:, None] for stack in (*stacks, sum(stacks))]
    _, least = _extreme_singular_values([matrix for stack in changes for matrix in stack])
    return float(1 / least.min())


def _differences(inequality: Inequality) -> list[Term]:
    """A' X A - B' X B is half of He((A - B)' X (A + B)). Where A is near B, as under fine sampling, that is small."""
    alike = defaultdict(list)
    for term in inequality.terms:
        if term.right is None:
            alike[term.variable, abs(term.weight)].append(term)
    return [
        Term(first.weight, first.left - second.left, first.variable, first.left + second.left)
        for terms in alike.values()
        for first, second in combinations(terms, 2)
        if first.weight == -second.weight
    ]


def _extreme_singular_values(matrices: list[Floats]) -> tuple[Floats, Floats]:
    """For each matrix, the largest and the least that is not a rounded zero. Matrices of one shape go together."""
    by_shape = defaultdict(list)
    for place, matrix in enumerate(matrices):
        by_shape[matrix.shape].append(place)
    largest, least = np.zeros((2, len(matrices)))
    for places in by_shape.values():
        values = np.linalg.svd(np.array([matrices[place] for place in places]), compute_uv=False)
        largest[places] = values[:, 0]
        least[places] = np.where(values > _ROUNDING * values[:, :1], values, np.inf).min(axis=1)
    return largest, least

"""Exact tests for a root on the boundary of stability, where no witness of growth can exist."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from ..base.numbers import Exact, rational_matrix
from ..systems.lags import Delays
from ..systems.terms import Term, tap_matrices

_LARGEST_COMPANION = 40


def provably_does_not_decay(terms: Sequence[Term], delays: Delays, time: str) -> bool:
    """True proves a root on or beyond the boundary, for terms with one vertex. False proves nothing."""
    if time == "discrete":
        return _on_unit_circle({lag: stack[0] for lag, stack in tap_matrices(terms, delays).items()})
    return _on_imaginary_axis(terms, delays)


def _on_unit_circle(taps: Mapping[int, Exact]) -> bool:
    states, depth = len(next(iter(taps.values()))), max(taps) + 1
    identity = np.eye(states, dtype=object)
    if states * depth > _LARGEST_COMPANION:  # only z = 1 and z = -1 are tried
        matrices = (identity * z - sum(matrix * z**lag for lag, matrix in taps.items()) for z in (1, -1))
        return any(_is_singular(matrix) for matrix in matrices)
    companion = np.eye(states * depth, k=-states, dtype=object) * Fraction(1)
    for lag, matrix in taps.items():
        companion[:states, lag * states : (lag + 1) * states] = matrix
    coefficients = rational_matrix(companion).charpoly().coeffs()
    # The reversed polynomial has the roots 1/z. If z and 1/z are both roots, one of them is not inside the circle.
    return _share_a_root(coefficients, coefficients[::-1])


def _on_imaginary_axis(terms: Sequence[Term], delays: Delays) -> bool:
    summands = [(term.matrices[0], summand) for term in terms for summand in term.transform(delays)]
    if any(summand.power < 0 for _, summand in summands):  # a window, whose transform is a limit at s = 0
        return False
    parts = (matrix * summand.coefficient for matrix, summand in summands if summand.power == 0)
    at_zero = sum(parts, terms[0].matrices[0] * 0)
    if any(summand.lag or summand.power for _, summand in summands):
        return _is_singular(at_zero)
    # With no delay, the mirrored polynomial has the roots -s. Of s and -s, one is not in the left half-plane.
    coefficients = rational_matrix(at_zero).charpoly().coeffs()
    return _share_a_root(coefficients, [value * (-1) ** power for power, value in enumerate(coefficients)])


def _is_singular(matrix: Any) -> bool:
    return bool(rational_matrix(matrix).det() == 0)


def _share_a_root(first: Sequence[Any], second: Sequence[Any]) -> bool:
    return bool(flint.fmpq_poly(list(first)).gcd(flint.fmpq_poly(list(second))).degree() > 0)

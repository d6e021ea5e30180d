"""The determinant of the characteristic matrix as an exact polynomial p(s, z), where z = exp(-s * unit * h).

This form exists if every lag is a multiple of one delay h, and h enters in no other way. Its irreducible factors have
no repeated roots, however the states are mixed, and exact arithmetic knows neither stiffness nor a unit of time.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import flint

from ..base.numbers import rational, rational_matrix
from ..systems.terms import Term

RING = flint.fmpq_mpoly_ctx.get(("s", "z"), "lex")

_LARGEST_RESULTANT = 170
"""The degree in s times the degree in z. The work grows with about its fourth power."""

_MOST_STATES = 25


class Quasipolynomial(NamedTuple):
    """An integral has 1/s in its transform. Clearing that gives p so many `spurious` roots at s = 0, for every h."""

    p: Any
    unit: Fraction
    spurious: int


def quasipolynomial(terms: Sequence[Term], delay: str) -> Quasipolynomial | None:
    """The polynomial of terms at one point of the polytope. None if there is none, or if it is too large."""
    for term in terms:
        if term.delays - {delay} or not term.has_fixed_coefficients or any(lag.constant for lag in term.lags):
            return None
    summands = [
        (rational_matrix(term.matrices[0]) * rational(coefficient), power, lag)
        for term in terms
        for coefficient, power, lag in term.transform({delay: Fraction(1)})
    ]
    size, lags = len(terms[0].matrices[0]), [lag for _, _, lag in summands]
    unit = Fraction(math.gcd(*(lag.numerator for lag in lags)) or 1, math.lcm(*(lag.denominator for lag in lags)))
    cleared = max(0, -min(power for _, power, _ in summands))
    s_degree = size * (1 + cleared)
    z_degree = min(size * int(max(lags) / unit), sum(matrix.rank() * int(lag / unit) for matrix, _, lag in summands))
    if size > _MOST_STATES or s_degree * z_degree > _LARGEST_RESULTANT:
        return None
    identity = flint.fmpq_mat([[int(row == column) for column in range(size)] for row in range(size)])

    def determinant(s: int, z: int) -> Any:
        parts = (matrix * -(s ** (power + cleared) * z ** int(lag / unit)) for matrix, power, lag in summands)
        return sum(parts, identity * s ** (1 + cleared)).det()

    values = flint.fmpq_mat([[determinant(s, z) for z in range(z_degree + 1)] for s in range(s_degree + 1)])
    coefficients = _interpolated(_interpolated(values).transpose())
    powers = product(range(s_degree + 1), range(z_degree + 1))
    return Quasipolynomial(RING.from_dict({(i, j): coefficients[j, i] for i, j in powers}), unit, size * cleared)


def _interpolated(values: Any) -> Any:
    """The coefficients of the polynomials that take each column of values at 0, 1, 2 and so on."""
    count = values.nrows()
    return flint.fmpq_mat([[node**power for power in range(count)] for node in range(count)]).solve(values)


def in_powers_of_z(p: Any) -> list[Any]:
    """For each power of z, its coefficient as a polynomial in s."""
    s_degree, z_degree = map(int, p.degrees())
    table = p.to_dict()
    return [flint.fmpq_poly([table.get((i, j), 0) for i in range(s_degree + 1)]) for j in range(z_degree + 1)]


def in_powers_of_s(p: Any) -> list[Any]:
    """For each power of s, its coefficient as a polynomial in z."""
    s, z = RING.gens()
    return in_powers_of_z(p.compose(z, s))

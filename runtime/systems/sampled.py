"""A polytope that holds a sampled-data loop for every sampling period in a range.

With G(T) the integral of exp(A s) over [0, T], the loop is x(k+1) = (I + A G) x(k) + G B K x(k - h(k)), affine in G.
If A has a minimal polynomial of degree r, then G = sum of g_j(T) A^j over j < r, so one curve g in r dimensions has to
be enclosed. Its Taylor polynomial lies in the convex hull of its Bernstein coefficients. The remainder and all
rounding are bounded in ball arithmetic, and covered by a small simplex around each of those points.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from ..base.errors import InputError
from ..base.numbers import Exact, decimal, plain, rational, rational_matrix
from .expressions import number_from
from .system import System

MAX_DEGREE = 60


@dataclass(frozen=True, repr=False)
class Enclosure:
    """`system` holds the exact loop for every period in `periods`, which may change at each step.

    `padding` bounds how far any entry of a vertex was moved to cover truncation and rounding.
    """

    system: System
    periods: tuple[float, float]
    padding: float

    def __repr__(self) -> str:
        return (
            f"A polytope of {len(self.system.model().vertices)} vertices that holds the exact sampled loop for every "
            f"period in [{self.periods[0]}, {self.periods[1]}]; its entries are padded by at most {self.padding:.1e}."
        )


def sampled_data(A: Any, B: Any, K: Any, periods: tuple[Any, Any], *, tolerance: float = 1e-5) -> Enclosure:
    """Enclose dx/dt = A x + B u, where u = K x(t_{k - h(k)}) is held from t_k to t_{k+1}.

    Parameters
    ----------
    periods
        The least and the greatest sampling period t_{k+1} - t_k.
    tolerance
        The padding allowed, relative to the largest entry. A smaller one gives more vertices.

    Returns
    -------
    Enclosure
        Its `system` is a polytope in discrete time, which `check` and `search` take.

    Examples
    --------
    >>> sampled_data("[0 1; 0 -0.1]", "[0; 0.1]", "[-3.75 -11.5]", (0.1, 0.2))
    A polytope of ... vertices that holds the exact sampled loop for every period in [0.1, 0.2]; ...
    """
    model = System(A=A, B=B, K=K).model()
    first, last = map(number_from, periods)
    if not 0 < first <= last or not 0 < tolerance < 1:
        raise InputError("the periods must satisfy 0 < first <= last, and the tolerance must lie between 0 and 1")
    if model.rounded:
        raise InputError("an enclosure needs exact data; write irrational entries, such as pi, as decimals")
    plant, feedback = model.matrices["A"], model.matrices["B"] @ model.gains["K"]
    polynomial = rational_matrix(plant).minpoly().coeffs()
    powers = [np.linalg.matrix_power(plant, power) for power in range(len(polynomial))]
    directions = np.array([np.hstack([powers[j + 1], powers[j] @ feedback]) for j in range(len(polynomial) - 1)])
    base = np.hstack([powers[0], 0 * plant])
    for degree in range(min(2, math.ceil(last - first) * 2), MAX_DEGREE + 1):
        with flint.ctx.workprec(256):
            centres, radii = _control_points(polynomial, first, last, degree)
        points = [base + np.tensordot(centre, directions, 1) for centre in centres]
        shifts = [np.tensordot(corner, directions, 1) for corner in _simplex(radii)]
        padding = max(abs(shift).max() for shift in shifts)
        if padding <= Fraction(tolerance) * max(1, min(abs(point).max() for point in (points[0], points[-1]))):
            vertices = [np.hsplit(point + shift, 2) for point in points for shift in shifts]
            system = System(vertex=[{"A": left, "Ad": right} for left, right in vertices])
            return Enclosure(system, (plain(first), plain(last)), float(padding) * (1 + 1e-12))
    raise InputError(
        f"the range of periods is too wide for this plant: no polynomial of degree {MAX_DEGREE} follows it"
    )


def _control_points(polynomial: list[Any], first: Fraction, last: Fraction, degree: int) -> tuple[list[Exact], Exact]:
    """Points, and radii such that g(T) lies within those radii of the points' convex hull."""
    size = len(polynomial) - 1
    middle, half = flint.arb(rational((first + last) / 2)), flint.arb(rational((last - first) / 2))
    flow = flint.arb_mat(size + 1, size + 1)  # z = (g, 1) solves z' = flow z: a companion matrix, and a constant input
    flow[0, size] = 1
    for row in range(size):
        flow[row, size - 1] = -flint.arb(polynomial[row])
        if row:
            flow[row, row - 1] = 1
    taylor = [(flow * middle).exp() * flint.arb_mat([[0]] * size + [[1]])]
    for power in range(1, degree + 2):
        taylor.append(flow * taylor[-1] * (half / power))
    remainder = (_absolute(flow) * half).exp() * _absolute(taylor.pop())
    balls = [
        sum((term * _blossom(power, place, degree) for power, term in enumerate(taylor)), taylor[0] * 0)
        for place in range(degree + 1)
    ]
    if not all(entry.is_finite() and abs(entry) < 1e40 for ball in (*balls, remainder) for entry in ball.entries()):
        raise InputError("the plant grows too fast over these periods to be enclosed")
    centres = [np.array([decimal(float(ball[row, 0])) for row in range(size)]) for ball in balls]
    errors = [
        sum(
            (abs(ball[row, 0] - rational(centre[row])) for ball, centre in zip(balls, centres, strict=True)),
            remainder[row, 0],
        )
        for row in range(size)
    ]
    return centres, np.array([decimal(float(f"{float(error.upper()) * 1.02 + 1e-300:.2e}")) for error in errors])


def _absolute(matrix: Any) -> Any:
    return flint.arb_mat([[abs(entry).upper() for entry in row] for row in matrix.tolist()])


def _blossom(power: int, place: int, degree: int) -> Any:
    """The Bernstein coefficient at `place` of t^power on [-1, 1]."""
    total = sum(
        (-1) ** (power - q) * math.comb(place, q) * math.comb(degree - place, power - q) for q in range(power + 1)
    )
    return flint.arb(flint.fmpq(total, math.comb(degree, power)))


def _simplex(radii: Exact) -> list[Exact]:
    """A simplex that holds the box with these radii."""
    return [-radii, *(-radii + np.diag(2 * len(radii) * radii))]

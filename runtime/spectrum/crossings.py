"""The constant delays for which a continuous-time system is stable, from where its roots cross the imaginary axis.

A root i w exists at some delay exactly if p(i w, z) = 0 for a z on the unit circle, and then at every delay with
exp(-i w h) = z. Such a z is also a root of the mirrored polynomial, so w is a root of their resultant (Walton, Marshall
1987). As h grows, the root moves to the right if z leaves the unit disc as w grows (Li, Niculescu, Cela 2015).

The polynomials are exact and their roots have hundreds of bits, but roots are matched by tolerances. So the result
is numerical, and no proof.
"""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import flint

from ..base.errors import InputError
from ..base.intervals import Intervals, common
from ..base.numbers import rational
from .quasipolynomial import RING, Quasipolynomial, in_powers_of_s, in_powers_of_z

MAX_CROSSINGS = 100_000

_BITS = 640
_NUDGE = Fraction(1, 2**80)
"""The relative distance on either side of a crossing at which the roots are compared."""

_SAME_POINT = 1e-7
_ON_THE_AXIS = Fraction(1, 2**150)


class Crossing(NamedTuple):
    """At the delays first + k * spacing, the roots to the right grow by `change`, which is 0 for a touch."""

    first: float
    spacing: float
    change: int
    frequency: float


def crossing_analysis(form: Quasipolynomial, limit: float) -> tuple[Intervals, list[float]]:
    """The open intervals of stable delays that start below the limit, and the frequencies at which roots cross."""
    factors = form.p.factor()[1]
    if sum(_order_at_origin(factor) * int(power) for factor, power in factors) > form.spurious:
        return [], []  # 0 is a root for every delay
    stable: Intervals = [(0.0, math.inf)]
    frequencies: list[float] = []
    with flint.ctx.workprec(_BITS):
        for factor, _ in factors:
            if not _neutral_part_is_stable(factor):
                return [], []
            crossings = [*_crossings_at_origin(factor), *_crossings_in_pairs(factor)]
            frequencies += [crossing.frequency for crossing in crossings]
            stable = common(stable, _stable_runs(factor, crossings, limit * form.unit))
    return [(low / form.unit, high / form.unit) for low, high in stable if low < high], frequencies


def stable_without_delay(form: Quasipolynomial) -> bool:
    """Whether the system is stable at h = 0."""
    undelayed: Any = sum(in_powers_of_z(form.p))
    if undelayed.degree() < form.p.degrees()[0]:
        return False  # the equation cannot be solved for dx/dt
    with flint.ctx.workprec(_BITS):
        return not _not_to_the_left(undelayed.right_shift(form.spurious))


def _stable_runs(p: Any, crossings: list[Crossing], limit: float) -> Intervals:
    """Count the roots to the right from one crossing to the next."""
    unstable = _unstable_at_short_delays(p, crossings)
    # Each series of crossings is within one change of its mean rate, and the mean rates add up to a rise.
    hopeless = 2 * sum(abs(crossing.change) for crossing in crossings)
    runs: Intervals = []
    start = 0.0
    for number, (delay, change) in enumerate(heapq.merge(*map(_events, crossings))):
        if start > limit or unstable > hopeless:
            return runs
        if number > MAX_CROSSINGS:
            raise InputError(f"more than {MAX_CROSSINGS} roots cross the imaginary axis; give a smaller delay")
        if unstable == 0 and delay > start * (1 + 1e-13):
            runs.append((start, delay))
        unstable, start = unstable + change, delay
    return [*runs, (start, math.inf)] if unstable == 0 else runs


def _events(crossing: Crossing) -> Iterator[tuple[float, int]]:
    yield crossing.first, crossing.change
    if crossing.spacing < math.inf:
        for turn in count(1):
            yield crossing.first + turn * crossing.spacing, crossing.change


def _unstable_at_short_delays(p: Any, crossings: list[Crossing]) -> int:
    """The number of roots that are not to the left, for delays between 0 and the first crossing.

    With z = (1 - T s) / (1 + T s), roots meet the axis at the same points as with the exponential (Rekasius 1980), and
    not before T is half the first delay. So a polynomial has the same count, even if h = 0 has roots on the axis.
    """
    T = rational(Fraction(min((crossing.first for crossing in crossings), default=1.0)) / 4)
    rows = in_powers_of_z(p)
    above, below = flint.fmpq_poly([1, -T]), flint.fmpq_poly([1, T])
    polynomial: Any = sum(row * above**power * below ** (len(rows) - 1 - power) for power, row in enumerate(rows))
    return _not_to_the_left(polynomial.right_shift(_order_at_origin(p)))


def _not_to_the_left(polynomial: Any) -> int:
    roots = polynomial.complex_roots()
    return sum(times for root, times in roots if not root.real < -abs(root) * rational(_ON_THE_AXIS))


def _neutral_part_is_stable(p: Any) -> bool:
    """Far from the origin the roots s follow the roots z of the leading coefficient, which must be outside the disc."""
    return all(abs(root) > 1 + rational(_ON_THE_AXIS) for root, _ in in_powers_of_s(p)[-1].complex_roots())


def _near_origin(p: Any) -> dict[tuple[int, int], Any]:
    """The coefficients of p in powers of s and of 1 - z, which is about s h there."""
    s, z = RING.gens()
    return {(int(i), int(j)): value for (i, j), value in p.compose(s, 1 - z).to_dict().items()}


def _order_at_origin(p: Any) -> int:
    """The multiplicity of the root s = 0 at all but a few delays."""
    return min(map(sum, _near_origin(p))) if p(0, 1) == 0 else 0


def _crossings_at_origin(p: Any) -> Iterator[Crossing]:
    """With an integral, a real root passes through 0 where the first coefficient of the series in s vanishes."""
    if not (order := _order_at_origin(p)):
        return
    table = _near_origin(p)
    first_coefficient = flint.fmpq_poly([table.get((order - j, j), 0) for j in range(order + 1)])
    for root, _ in first_coefficient.complex_roots():
        if root.imag == 0 and root.real > 0:
            before, after = (_small_roots_to_the_right(p, order, _exact(root.real) * side) for side in _sides())
            yield Crossing(float(root.real), math.inf, after - before, 0.0)


def _small_roots_to_the_right(p: Any, order: int, delay: Any) -> int:
    """Near the origin, the roots are those of a Taylor polynomial. Its other roots are the same on both sides."""
    terms = order + 8
    z = flint.fmpq_poly([(-delay) ** k / math.factorial(k) for k in range(terms)])
    series = flint.fmpq_poly()
    for row in reversed(in_powers_of_z(p)):
        series = (series * z + row).truncate(terms)
    return _not_to_the_left(series.right_shift(order))


def _crossings_in_pairs(p: Any) -> Iterator[Crossing]:
    """The crossings at +-i w. Roots z that meet in one point of the circle are counted together."""
    rows = in_powers_of_z(p)
    for frequency in _frequencies(rows):
        before, after = (_roots_near_circle(rows, frequency * side) for side in _sides())
        while before:
            point = before[0]
            old, new = ([z for z in roots if abs(z - point) < 10 * _SAME_POINT] for roots in (before, after))
            before = [z for z in before if not abs(z - point) < 10 * _SAME_POINT]
            leaving = sum(abs(z) < 1 for z in old) - sum(abs(z) < 1 for z in new)
            angle = -float(sum(old + new, flint.acb(0)).mid().arg())
            # A root on the axis at h = 0 is part of the first count, and crosses next after a whole turn.
            if angle < 1e-18:
                angle += 2 * math.pi
            yield Crossing(angle / float(frequency), 2 * math.pi / float(frequency), 2 * leaving, float(frequency))


def _sides() -> list[Any]:
    return [rational(1 - _NUDGE), rational(1 + _NUDGE)]


def _exact(ball: Any) -> Any:
    """The leading bits of a ball, as a rational."""
    with flint.ctx.workprec(160):
        mantissa, exponent = (+ball).mid().man_exp()
    return mantissa * flint.fmpq(2) ** int(exponent)


def _roots_near_circle(rows: list[Any], frequency: Any) -> list[Any]:
    s = flint.acb(0, frequency)
    polynomial = flint.acb_poly([flint.acb_poly(row.coeffs())(s).mid() for row in rows])
    roots = polynomial.roots(tol=flint.arb(2) ** -360, maxprec=16 * _BITS)
    return [root.mid() for root in roots if abs(abs(root) - 1) < _SAME_POINT]


def _frequencies(rows: list[Any]) -> list[Any]:
    """The w > 0 at which p(i w, z) and its mirror image z^r p(-i w, 1/z) have a common root."""
    if len(rows) == 1:
        return []
    with flint.ctx.workprec(160):
        squares = [root.real for root, _ in _resultant(rows).complex_roots() if root.imag == 0 and root.real < 0]
    return [_exact((-square).sqrt()) for square in squares]


def _resultant(rows: list[Any]) -> Any:
    """The resultant in z is even in s. As a polynomial in s^2, it is interpolated from whole numbers s."""
    denominator = math.lcm(*(int(row.denom()) for row in rows))
    rows = [(row * denominator).numer() for row in rows]
    degree = (len(rows) - 1) * max(row.degree() for row in rows)
    nodes, values = [], []
    for s in count(1):
        if rows[-1](s) and rows[0](-s):  # both polynomials must keep their degree
            mirrored = flint.fmpz_poly([row(-s) for row in reversed(rows)])
            nodes.append(s * s)
            values.append(flint.fmpz_poly([row(s) for row in rows]).resultant(mirrored))
        if len(nodes) > degree:
            break
    # Newton's divided differences, which are whole numbers here.
    for gap in range(1, len(nodes)):
        values[gap:] = [(values[k] - values[k - 1]) // (nodes[k] - nodes[k - gap]) for k in range(gap, len(nodes))]
    polynomial = flint.fmpz_poly()
    for node, value in zip(reversed(nodes), reversed(values), strict=True):
        polynomial = polynomial * flint.fmpz_poly([-node, 1]) + value
    return polynomial

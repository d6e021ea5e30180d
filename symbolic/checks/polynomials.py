"""Functionals of continuous time, evaluated from their definition on all polynomial trajectories at once.

Integrals are done in closed form, with the time t kept to first order, so that dV/dt needs no Leibniz rule.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import comb
from typing import Any

import sympy as sp
from sympy import QQ

from ..algebra.matrix import Matrix
from ..algebra.scalars import ONE, ZERO, Scalar, by_exponent
from ..dynamics.systems import System
from ..errors import DerivationError
from ..language.functional import Functional, Quadratic
from ..language.signals import Range, Signal, Vector, dx, t, x
from .exact import Exact, Values, exponential, sparse

_RING, _T, *_VARIABLES = sp.ring("T v0 v1 v2 v3", QQ)
_WIDTH = 1 << 20


class PolynomialTrajectory:
    """Each signal is a polynomial with free coefficients, except that x obeys the dynamics at t = 0."""

    def __init__(self, system: System, values: Values, degree: int) -> None:
        self._system, self._values, self._unknowns = system, values, 0
        free = self._fresh(x, max(degree, len(system.delays) + 1))
        self._coefficients = {x: free}
        missing = self.vector(system.successor, values) - free[1]
        bump = _T  # it has slope 1 at t = 0, and is zero wherever the dynamics look
        for delay in filter(None, (values.scalar(item.value) for item in system.delays)):
            bump *= 1 + _T / delay
        state = [row + missing * bump.coeff(_T**power) for power, row in enumerate(free)]
        self._coefficients |= {x: state, dx: [row * QQ(power) for power, row in enumerate(state)][1:]}

    def _fresh(self, signal: Signal, degree: int) -> list[Exact]:
        size, start = self._values.edges((signal.size,))[-1], self._unknowns
        self._unknowns += size * (degree + 1)
        places = range(start, self._unknowns, size)
        return [sparse({(row, place + row): 1 for row in range(size)}, size, _WIDTH) for place in places]

    def _rows(self, signal: Signal) -> list[Exact]:
        if signal not in self._coefficients:
            self._coefficients[signal] = self._fresh(signal, 0)
        return self._coefficients[signal]

    def described(self) -> Iterator[tuple[str, Exact]]:
        for signal, rows in self._coefficients.items():
            if signal != dx:
                yield from ((f"coefficient of t^{power} in {signal.name}(t)", row) for power, row in enumerate(rows))

    def change(self, functional: Functional, values: Values) -> Exact:
        """dV/dt + 2 decay V - supply."""
        system = self._system
        total = self.form(functional, values) * (2 * values.scalar(system.decay)) - self.form(system.supply, values)
        for term in functional:
            total += self._integral(term, values, 1) if term.ranges else self._rate_of_form(term, values)
        return total

    def form(self, functional: Functional, values: Values) -> Exact:
        total = sparse({}, _WIDTH, _WIDTH)
        for term in functional:
            if term.ranges:
                total += self._integral(term, values, 0)
            else:
                vector = self.vector(term.vector, values)
                total += vector.transpose() * (values.matrix(term.weight) * vector * values.scalar(term.coefficient))
        return total

    def vector(self, vector: Vector, values: Values, order: int = 0) -> Exact:
        """Its value at t = 0, or with order 1 its derivative there."""
        total = sparse({}, values.edges(vector.rows)[-1], _WIDTH)
        for sample, matrix in vector.parts.items():
            rows = self._rows(sample.signal)
            for weight, part in _by_factor(
                matrix, {t, *self._system.moving, *(item.variable for item in sample.ranges)}
            ):
                shares = self._moments(weight, sample.time, sample.ranges, len(rows), values, order)
                total += values.matrix(part) * _combined(rows, shares)
        return total

    def _rate_of_form(self, term: Quadratic, values: Values) -> Exact:
        weight = term.weight * term.coefficient
        vector, rate = (self.vector(term.vector, values, order) for order in (0, 1))
        half = vector.transpose() * (values.matrix(weight) * rate)
        moved = values.matrix(weight.map(lambda value: self._in_time(value).diff(t).xreplace({t: ZERO})))
        return half + half.transpose() + vector.transpose() * (moved * vector)

    def _integral(self, term: Quadratic, values: Values, order: int) -> Exact:
        """The integrand is written in powers of the time of its first sample."""
        time, size = next(iter(term.vector.parts)).time, values.edges(term.vector.rows)[-1]
        changing = {t, *self._system.moving, *(limits.variable for limits in term.ranges)}
        count = len(self._rows(x))
        sides: dict[Scalar, list[Exact]] = defaultdict(lambda: [sparse({}, size, _WIDTH) for _ in range(count)])
        for sample, matrix in term.vector.parts.items():
            offset, own = sp.expand(sample.time - time), self._rows(sample.signal)
            if sample.ranges or offset.has(*changing):
                raise DerivationError(f"the samples in {term} do not move together")
            for (factor, part), power in product(_by_factor(matrix, changing), range(len(own))):
                shares = [comb(power + more, more) * values.scalar(offset) ** more for more in range(len(own) - power)]
                sides[factor][power] += values.matrix(part) * _combined(own[power:], shares)
        total = sparse({}, _WIDTH, _WIDTH)
        for left, (factor, part), right in product(sides, _by_factor(term.weight, changing), sides):
            scalar, weight = term.coefficient * left * factor * right, values.matrix(part)
            moments = self._moments(scalar, time, term.ranges, 2 * count - 1, values, order)
            for power, row in enumerate(sides[left]):
                total += row.transpose() * (weight * _combined(sides[right], moments[power:]))
        return total

    def _in_time(self, value: Scalar) -> Scalar:
        return value.xreplace({delay: delay + rate * t for delay, rate in self._system.following.items()})

    def _moments(
        self, weight: Scalar, time: Scalar, ranges: Sequence[Range], count: int, values: Values, order: int
    ) -> list[Any]:
        """For each power below `count`, the integral of ``weight * time^power`` at t = 0, or its derivative there."""
        if len(ranges) > len(_VARIABLES):
            raise DerivationError(f"at most {len(_VARIABLES)} integrals may be nested")
        names = {limits.variable: name for limits, name in zip(ranges, _RING.symbols[1:], strict=False)}

        def concrete(value: Scalar) -> Scalar:
            slope = self._in_time(value).diff(t) if order else ZERO
            return (value + _RING.symbols[0] * slope).xreplace(values.scalars | names | {t: ZERO})

        function = {_polynomial(key): _polynomial(part) for key, part in by_exponent(concrete(weight)).items()}
        limits = [[_polynomial(concrete(end)) for end in (first, last)] for _, first, last in ranges]
        base, found = _polynomial(concrete(time)), []
        for _ in range(count):
            integral = function
            for variable, (first, last) in zip(_VARIABLES, limits, strict=False):
                integral = _integrated(integral, variable, first, last)
            parts = (exponential(key.coeff(1)) * part.coeff(_T**order) for key, part in integral.items())
            found.append(sum(parts, QQ(0)))
            function = {key: _first_order(part * base) for key, part in function.items()}
        return found


def _by_factor(matrix: Matrix, changing: set[Scalar]) -> list[tuple[Scalar, Matrix]]:
    """The matrix as a sum of scalars that change times matrices that do not."""
    parts = defaultdict(list)
    for position, value in matrix.entries.items():
        factor, rest = (value, ONE) if value.free_symbols & changing else (ONE, value)
        parts[factor].append((position, rest))
    return [(factor, Matrix.collect(matrix.rows, matrix.cols, found)) for factor, found in parts.items()]


def _combined(rows: Sequence[Exact], shares: Sequence[Any]) -> Exact:
    return sum((row * share for row, share in zip(rows, shares, strict=False) if share), rows[0] * QQ(0))


def _polynomial(value: Scalar) -> Any:
    try:
        return _RING.from_expr(value)
    except ValueError:
        raise DerivationError(f"{value} is not a polynomial, so it cannot be integrated exactly") from None


def _first_order(polynomial: Any) -> Any:
    return _RING({powers: value for powers, value in polynomial.items() if powers[0] < 2})


def _integrated(function: dict[Any, Any], variable: Any, first: Any, last: Any) -> dict[Any, Any]:
    """The integral of the sum of ``polynomial * exp(exponent)`` over the items, in the same form."""
    result: dict[Any, Any] = defaultdict(lambda: _RING.zero)
    place = _RING.gens.index(variable)
    for exponent, polynomial in function.items():
        if any(sum(powers) > 1 for powers in exponent):
            raise DerivationError("an exponent must be linear in time")
        if slope := exponent.coeff(variable):
            primitive, term = _RING.zero, polynomial / slope
            while term:
                primitive, term = primitive + term, -term.diff(variable) / slope
        else:
            primitive = variable * _RING({powers: value / (powers[place] + 1) for powers, value in polynomial.items()})
        for end, sign in ((last, 1), (first, -1)):
            at_end, value = exponent.compose(variable, end), _RING.zero
            for power in range(max(primitive.degree(variable), 0), -1, -1):  # Horner's scheme
                value = _first_order(value * end) + primitive.coeff_wrt(variable, power)
            drift = at_end.coeff(_T) * _T
            result[at_end - drift] += _first_order(value * (1 + drift)) * sign
    return result

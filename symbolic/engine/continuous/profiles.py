"""Nested integrals in a normal form.

Write f(u) for an integrand at the lag u, and F(a; w) for the integral of w(u) f(u) from u = 0 to a. Any nest of
integrals with linear limits is a combination of single values f(a) and such primitives. A backward integral counts
negatively, so the identities hold for any order of the lags.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from ...algebra.scalars import ZERO, Scalar, canonical
from ...errors import DerivationError
from ...language.signals import Range, t
from ..order import Order

u = sp.Dummy("u", real=True)
"""The lag inside a primitive."""

Pairs = list[tuple[Scalar, Scalar]]


def rate_of(value: Scalar, rates: Mapping[Scalar, Scalar]) -> Scalar:
    """The time derivative of a scalar, given that of each moving delay."""
    return sum((value.diff(delay) * rate for delay, rate in rates.items()), ZERO)


@dataclass(frozen=True)
class Profile:
    """The sum of ``points[a] * f(a)`` and of ``F(a; primitives[a])``, over the lags a."""

    points: Mapping[Scalar, Scalar]
    primitives: Mapping[Scalar, Scalar]

    @staticmethod
    def collect(points: Pairs, primitives: Pairs) -> Profile:
        return Profile(_added(points), {lag: weight for lag, weight in _added(primitives).items() if lag != 0})

    @staticmethod
    def of(weight: Scalar, time: Scalar, ranges: Sequence[Range]) -> Profile:
        """The nested integral of ``weight * f(t - time)``."""
        profile = Profile.collect([(t - time, weight)], [])
        for limits in ranges:
            profile = profile._integrated(limits)
        if any(part.has(t) for item in (*profile.points.items(), *profile.primitives.items()) for part in item):
            raise DerivationError("its limits and weights must move with t, as in (s, t - h1, t)")
        return profile

    @staticmethod
    def total(profiles: Iterable[Profile]) -> Profile:
        parts = [(list(item.points.items()), list(item.primitives.items())) for item in profiles]
        return Profile.collect(*([pair for part in parts for pair in part[side]] for side in (0, 1)))

    def leibniz(self, rates: Mapping[Scalar, Scalar]) -> Profile:
        """The time derivative of the primitives. With no rates, this is also integration by parts of f'."""
        points, primitives = [], []
        for lag, weight in self.primitives.items():
            points += [(ZERO, weight.xreplace({u: ZERO})), (lag, (rate_of(lag, rates) - 1) * weight.xreplace({u: lag}))]
            primitives.append((lag, weight.diff(u) + rate_of(weight, rates)))
        return Profile.collect(points, primitives)

    def windows(self, order: Order) -> Iterator[tuple[Scalar, Scalar, Scalar]]:
        """The integrals as (near, far, weight), one between each two neighbouring lags."""
        return order.cut(self.primitives)

    def _integrated(self, limits: Range) -> Profile:
        variable, first, last = limits
        points, primitives = [], []
        for lag, weight in self.points.items():
            if lag.has(variable):
                density = _per_lag(weight, lag, variable, u)
                primitives += [
                    (lag.xreplace({variable: end}), sign * density) for end, sign in ((last, 1), (first, -1))
                ]
            else:
                points.append((lag, _polynomial_integral(weight, limits)))
        for lag, weight in self.primitives.items():
            if lag.has(variable):  # exchange the two integrals
                outer = sp.Dummy("outer", real=True)
                density = _per_lag(weight, lag, variable, outer)
                for end, sign in ((lag.xreplace({variable: last}), 1), (lag.xreplace({variable: first}), -1)):
                    primitives.append((end, sign * _polynomial_integral(density, Range(outer, u, end))))
            else:
                primitives.append((lag, _polynomial_integral(weight, limits)))
        return Profile.collect(points, primitives)


def _added(pairs: Pairs) -> dict[Scalar, Scalar]:
    totals: dict[Scalar, Scalar] = {}
    for lag, weight in pairs:
        totals[canonical(lag)] = totals.get(canonical(lag), ZERO) + weight
    return {lag: canonical(weight) for lag, weight in totals.items() if canonical(weight) != 0}


def _per_lag(weight: Scalar, lag: Scalar, variable: Scalar, new: Scalar) -> Scalar:
    """The weight after the change from the variable to the lag, which is called `new`."""
    slope = canonical(lag.diff(variable))
    if slope.has(variable):
        raise DerivationError(f"times and limits must be linear in {variable}")
    return weight.xreplace({variable: (new - lag.xreplace({variable: ZERO})) / slope}) / slope


def _polynomial_integral(weight: Scalar, limits: Range) -> Scalar:
    variable, first, last = limits
    if not (weight := canonical(weight)).is_polynomial(variable):
        raise DerivationError(f"the weight {weight} must be a polynomial in the outer variable")
    terms = sp.Poly(weight, variable).terms()
    return sp.Add(*(value * (last ** (power + 1) - first ** (power + 1)) / (power + 1) for (power,), value in terms))

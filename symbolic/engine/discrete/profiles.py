"""Nested sums in a normal form.

Write f(s) for a summand s steps in the past, and F(a; w) for the sum of w(s) f(s) over s = 0 .. a-1. Any nest of sums
whose limits move with unit slope is a combination of single values f(a) and such primitives. The identities used here
hold for all integers, with a backward sum counting negatively (Karr 1981), so empty windows need no special case.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from ...algebra.scalars import ZERO, Scalar, canonical
from ...errors import DerivationError
from ...language.signals import Range, k
from ..order import Order

s = sp.Dummy("s", integer=True)
"""The lag inside a primitive."""


def anchor(lag: Scalar) -> tuple[Scalar, int]:
    """Split a lag into its symbolic part and its constant: h1 + 1 is (h1, 1)."""
    constant, rest = lag.as_coeff_Add()
    return rest, int(constant)


def _table() -> dict[Scalar, Scalar]:
    return defaultdict(lambda: ZERO)


@dataclass
class Profile:
    """The sum of ``points[a] * f(a)`` and of ``F(a; primitives[a])``, over the lags a."""

    points: dict[Scalar, Scalar] = field(default_factory=_table)
    primitives: dict[Scalar, Scalar] = field(default_factory=_table)

    @staticmethod
    def of(weight: Scalar, time: Scalar, ranges: Sequence[Range]) -> Profile:
        """The nested sum of ``weight * f(k - time)``."""
        profile = Profile()
        profile.points[canonical(k - time)] = weight
        for limits in ranges:
            profile = profile._summed(limits)
        profile.primitives[ZERO] -= sum(profile.primitives.values())  # F(0; w) is 0; now the weights add up to zero
        profile = Profile(_clean(profile.points), _clean(profile.primitives))
        if any(
            part.has(k) for table in (profile.points, profile.primitives) for item in table.items() for part in item
        ):
            raise DerivationError("its limits and weights must move with k, as in (i, k - h1, k - 1)")
        return profile

    def add(self, other: Profile) -> None:
        for mine, theirs in ((self.points, other.points), (self.primitives, other.primitives)):
            for lag, weight in theirs.items():
                mine[lag] += weight

    def aligned(self, offset: int = 0) -> Profile:
        """The same sum with every primitive at an anchor plus `offset`. This is where sums telescope."""
        result = Profile()
        result.points.update(self.points)
        for lag, weight in self.primitives.items():
            base, constant = anchor(lag)
            result.primitives[base + offset] += weight
            for step in range(min(constant, offset), max(constant, offset)):
                result.points[base + step] += weight.xreplace({s: base + step}) * (1 if constant > offset else -1)
        return Profile(_clean(result.points), _clean(result.primitives))

    def windows(self, order: Order) -> Iterator[tuple[Scalar, Scalar, Scalar]]:
        """An aligned profile's sums as (near, far, weight), one between each two neighbouring anchors."""
        return order.cut({anchor(lag)[0]: weight for lag, weight in self.primitives.items()})

    def _summed(self, limits: Range) -> Profile:
        variable, result = limits.variable, Profile()
        for lag, weight in self.points.items():
            if lag.has(variable):
                near, far, position = _as_lags(lag, limits, s)
                result.primitives[canonical(far + 1)] += weight.xreplace({variable: position})
                result.primitives[near] -= weight.xreplace({variable: position})
            else:
                result.points[lag] += _polynomial_sum(weight, limits)
        for lag, weight in self.primitives.items():
            if lag.has(variable):  # exchange the two sums
                end = sp.Dummy("end", integer=True)
                near, far, position = _as_lags(lag, limits, end)
                moved = weight.xreplace({variable: position})
                result.primitives[far] += _polynomial_sum(moved, Range(end, s + 1, far))
                result.primitives[near] -= _polynomial_sum(moved, Range(end, s + 1, near - 1))
            else:
                result.primitives[lag] += _polynomial_sum(weight, limits)
        return result


def _clean(table: dict[Scalar, Scalar]) -> dict[Scalar, Scalar]:
    result = _table()
    result.update({lag: canonical(weight) for lag, weight in table.items() if canonical(weight) != 0})
    return result


def _as_lags(lag: Scalar, limits: Range, new: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """The least and the greatest lag over the range, and the index as a function of the lag `new`."""
    variable, first, last = limits
    slope = lag.coeff(variable)
    rest = canonical(lag - slope * variable)
    if slope not in (1, -1) or rest.has(variable):
        raise DerivationError(f"times and limits must move by one step with the index {variable}")
    near, far = (canonical(slope * end + rest) for end in ((first, last) if slope == 1 else (last, first)))
    return near, far, slope * (new - rest)


def _polynomial_sum(weight: Scalar, limits: Range) -> Scalar:
    """Faulhaber's formula. sympy's general summation is slow, and splits into cases."""
    variable, first, last = limits
    weight = canonical(weight)
    if not weight.is_polynomial(variable):
        raise DerivationError(f"the weight {weight} must be a polynomial in the outer index")
    total, end = ZERO, sp.Dummy()
    for (power,), coefficient in sp.Poly(weight, variable).terms():
        primitive = sp.bernoulli(power + 1, end) / (power + 1)
        total += coefficient * (primitive.xreplace({end: last + 1}) - primitive.xreplace({end: first}))
    return canonical(total)

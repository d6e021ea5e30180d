"""Discrete Legendre polynomials, and the moments of a signal that they define."""

from math import comb

import sympy as sp

from ..algebra.scalars import ONE, Scalar, canonical
from ..errors import DerivationError
from ..functional import Sum
from ..signals import Signal, Vector, index

MAX_ORDER = 8


def require_order(order: int) -> None:
    if order not in range(MAX_ORDER + 1):
        raise DerivationError(f"the order must be a whole number from 0 to {MAX_ORDER}, not {order}")


def product(start: Scalar, step: int, count: int) -> Scalar:
    """start (start + step) (start + 2 step) ..., with `count` factors."""
    return sp.prod([start + step * place for place in range(count)], start=ONE)


def legendre(degree: int, t: Scalar, length: Scalar) -> Scalar:
    """The polynomials that are orthogonal over t = 0 .. L-1. All their values there are zero if L <= degree.

    With d for the degree, the sum of their squares is (L + d) (L + d - 1) ... (L - d) / (2 d + 1).
    """
    return canonical(
        sum(
            (-1) ** (degree - q)
            * comb(degree, q)
            * comb(degree + q, q)
            * product(t, -1, q)
            * product(length - 1 - q, -1, degree - q)
            for q in range(degree + 1)
        )
    )


def moments(signal: Signal, first: Scalar, last: Scalar, count: int) -> list[Vector]:
    """The sums of a signal from `first` to `last`, weighted by the Legendre polynomials of degree 0 .. count - 1.

    These are the terms that ``Bessel(count)`` can use in the vector of a functional.
    """
    require_order(count)
    time = index("l")
    weights = (legendre(degree, time - first, last - first + 1) for degree in range(count))
    return [Sum(signal(time).__rmul__(weight), (time, first, last)) for weight in weights]

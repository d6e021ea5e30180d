"""Legendre polynomials on [0, 1], and the moments of a signal that they define."""

from math import comb

from ..algebra.scalars import Operand, Scalar, canonical
from .signals import Range, Vector, index

r = index("r", real=True)
"""The position in a window, from 0 at its oldest time to 1 at its latest."""


def legendre(degree: int, time: Scalar, length: Operand = 1) -> Scalar:
    """``length^degree L(time / length)``. On [0, 1], L has the mean square 1 / (2 degree + 1), and L(1) = 1."""
    powers = (comb(degree, q) * comb(degree + q, q) * time**q * (-length) ** (degree - q) for q in range(degree + 1))
    return canonical(sum(powers))


def mean_along(degree: int, vector: Vector, limits: Range) -> Vector:
    """The mean of ``L(r) vector`` over a window. It is an integral over r, so an empty window needs no division."""
    weighted: Vector = vector.subs({limits.variable: limits.first + r * limits.length}) * legendre(degree, r)
    return weighted.summed(Range(r, r * 0, r**0))

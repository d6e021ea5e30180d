"""Discrete Legendre polynomials."""

from math import comb

import sympy as sp

from ..algebra.scalars import ONE, Scalar, canonical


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

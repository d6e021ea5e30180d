"""The letters of the field: the state x, its increment y, the time k, the indices i and j, the sizes n and m."""

from .algebra.scalars import Scalar
from .algebra.variables import m, n
from .signals import Vector, i, j, k, x

__all__ = ["i", "j", "k", "m", "n", "x", "y"]


def y(time: Scalar) -> Vector:
    """The increment y(i) = x(i) - x(i-1)."""
    return x(time) - x(time - 1)

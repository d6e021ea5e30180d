"""The letters of the field: the state x, and the sizes n, m and p of the state, the input and the output.

Discrete time has the step k, the indices i and j, and the increment y.
Continuous time has t, the variables s and theta, and the derivative dx.
"""

from .algebra.scalars import Scalar
from .algebra.variables import m, n, p
from .language.signals import Vector, dx, i, j, k, s, t, theta, x

__all__ = ["dx", "i", "j", "k", "m", "n", "p", "s", "t", "theta", "x", "y"]


def y(time: Scalar) -> Vector:
    """The increment y(i) = x(i) - x(i-1)."""
    return x(time) - x(time - 1)

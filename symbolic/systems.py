"""The classes of systems that a functional is differenced along."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from .algebra.matrix import Matrix
from .algebra.scalars import Scalar, parameter
from .algebra.variables import data
from .domain import Domain
from .errors import DerivationError
from .signals import Vector, k, x

h1, h2 = parameter("h1", integer=True), parameter("h2", integer=True)

delay = parameter("h", integer=True)
"""The delay at time k."""

next_delay = sp.Symbol("h(k+1)", integer=True, nonnegative=True)


@dataclass(frozen=True)
class System:
    """x(k+1) = `successor`, for all values of the scalars in `domain`."""

    successor: Vector
    matrices: tuple[Matrix, ...]
    settings: tuple[Scalar, ...]
    domain: Domain
    delay_kind: Literal["varying", "constant"]

    @property
    def varies(self) -> bool:
        """Whether the delay may change from one step to the next."""
        return self.delay_kind == "varying"

    def __str__(self) -> str:
        text = f"x(k+1) = {self.successor}"
        return f"{text}, where h = h(k) is any sequence with h1 <= h(k) <= h2" if self.varies else text


class _DelaySystem(System):
    A, Ad = data("A"), data("Ad")


class VaryingDelay(_DelaySystem):
    """x(k+1) = A x(k) + Ad x(k - h(k)), with 0 <= h1 <= h(k) <= h2 and no limit on how fast h(k) changes."""

    h1, h2 = h1, h2

    def __init__(self) -> None:
        domain = Domain().given(h2 - h1, delay - h1, h2 - delay)
        super().__init__(self.A * x(k) + self.Ad * x(k - delay), (self.A, self.Ad), (h1, h2), domain, "varying")

    @staticmethod
    def h(time: Scalar) -> Scalar:
        """The delay h(k)."""
        if time != k:
            raise DerivationError(f"a functional may depend on the present delay h(k) only, not on h({time})")
        return delay


class ConstantDelay(_DelaySystem):
    """x(k+1) = A x(k) + Ad x(k - h), with a known constant delay h >= 0."""

    h = delay

    def __init__(self) -> None:
        super().__init__(self.A * x(k) + self.Ad * x(k - delay), (self.A, self.Ad), (delay,), Domain(), "constant")

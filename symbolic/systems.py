"""The classes of systems that a functional is differenced along."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import sympy as sp

from .algebra.matrix import Matrix, zeros
from .algebra.scalars import Scalar, parameter
from .algebra.variables import data, m, n
from .domain import Domain
from .errors import DerivationError
from .functional import Functional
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
    gains: Mapping[str, Matrix] = field(default_factory=dict)
    transposed: bool = False

    @property
    def varies(self) -> bool:
        """Whether the delay may change from one step to the next."""
        return self.delay_kind == "varying"

    def difference(self, functional: Functional) -> Functional:
        """V(k+1) - V(k), with nothing cancelled yet."""
        return functional.subs({k: k + 1, delay: next_delay} if self.varies else {k: k + 1}) - functional

    def closed_loop(self, K: Matrix, Kd: Matrix | None = None) -> System:
        """The system under the input B u(k), with u(k) = K x(k) + Kd x(k - h) and gains that are to be found."""
        if self.transposed or self.gains:
            raise DerivationError("close the loop once, and before taking the dual")
        B, Kd = data("B", n, m), zeros(m, n) if Kd is None else Kd
        successor = self.successor + B * K * x(k) + B * Kd * x(k - delay)
        return self._changed(successor=successor, matrices=(*self.matrices, B), gains={"K": K, "Kd": Kd})

    def dual(self) -> System:
        """The system with its matrices transposed. `derive` accepts it only where its stability carries over."""
        parts = {sample: matrix.T for sample, matrix in self.successor.parts.items()}
        return self._changed(successor=Vector(self.successor.rows, parts), transposed=not self.transposed)

    def _changed(self, **changes: Any) -> System:
        return System(**{item.name: getattr(self, item.name) for item in fields(System)} | changes)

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

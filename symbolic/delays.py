"""The delays of a system: h with the matrix Ad, and then g, f and d with Ad2, Ad3 and Ad4."""

from dataclasses import dataclass

import sympy as sp

from .algebra.matrix import Matrix
from .algebra.scalars import Scalar, parameter
from .algebra.variables import data
from .errors import DerivationError
from .signals import k


@dataclass(frozen=True)
class Delay:
    """`value` is the delay at time k. If it varies, it stays between `low` and `high`; call it as ``h(k)``."""

    value: Scalar
    low: Scalar
    high: Scalar
    matrix: Matrix

    @staticmethod
    def named(letter: str, matrix: str) -> "Delay":
        value, low, high = (parameter(letter + ending, integer=True) for ending in ("", "1", "2"))
        return Delay(value, low, high, data(matrix))

    @property
    def following(self) -> Scalar:
        """The delay at time k + 1."""
        return sp.Symbol(f"{self.value}(k+1)", integer=True, nonnegative=True)

    def __call__(self, time: Scalar) -> Scalar:
        if time != k:
            raise DerivationError(
                f"a functional may depend on the present delay {self.value}(k) only, not on {self.value}({time})"
            )
        return self.value


DELAYS = tuple(map(Delay.named, "hgfd", ("Ad", "Ad2", "Ad3", "Ad4")))

delay, h1, h2 = DELAYS[0].value, DELAYS[0].low, DELAYS[0].high
"""The first delay and its bounds."""


def first_delays(count: int) -> tuple[Delay, ...]:
    if count not in range(1, len(DELAYS) + 1):
        raise DerivationError(f"a system has 1 to {len(DELAYS)} delays, not {count}")
    return DELAYS[:count]
